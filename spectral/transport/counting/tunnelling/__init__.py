"""The statistics of the transferred charge when particles can pass each other."""
