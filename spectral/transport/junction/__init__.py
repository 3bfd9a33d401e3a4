"""Starts with more than one density."""
