"""Kronecker products of small matrices: as sparse matrices, and applied to vectors."""
