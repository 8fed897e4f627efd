"""Closing the gap: cuts, enumeration and branching."""
