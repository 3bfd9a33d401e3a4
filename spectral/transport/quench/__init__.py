"""The profile after a quench at one density, and its limit for long times."""
