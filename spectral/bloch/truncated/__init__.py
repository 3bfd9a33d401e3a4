"""From a gate to blocks: the step, projected on the observables of a few sites."""

from spectral.common.moved import old_names

__getattr__ = old_names(__name__)
