"""What only the hard core has: its parameters, its local basis, and its open chain."""
