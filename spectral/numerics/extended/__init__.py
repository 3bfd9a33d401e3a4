"""Arithmetic with more digits, or a wider range, than a double has."""
