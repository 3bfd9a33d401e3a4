"""The projected step on the coefficients of strings, and its spectrum."""
