"""The statistics of the charge that crosses the wall."""

from spectral.common.moved import old_names

__getattr__ = old_names(__name__)
