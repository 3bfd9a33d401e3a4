"""The states with fixed numbers of particles, and perhaps a momentum."""

from spectral.common.moved import old_names

__getattr__ = old_names(__name__)
