"""Exact correlations and quenches of any gate, by contracting all gates of the light cone."""

from spectral.cone.means import correlation, quench

__all__ = ["correlation", "quench"]
