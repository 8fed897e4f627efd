"""Ruin and recreate with annealing. `annealing` has the entry points, and `workspace` the data they work on."""
