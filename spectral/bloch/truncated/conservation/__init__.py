"""What the projected step conserves, and how that drifts and spreads."""
