"""Ruin and recreate."""
