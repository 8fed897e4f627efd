"""Greedy constructions, VND, and ruin and recreate."""
