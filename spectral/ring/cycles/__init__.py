"""The cycles of a reversible gate, and the spectrum that they give."""
