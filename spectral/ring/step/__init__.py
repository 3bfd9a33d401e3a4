"""The step of a ring, as a sparse matrix and without one."""
