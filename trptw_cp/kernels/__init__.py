"""Numba code on plain arrays."""
