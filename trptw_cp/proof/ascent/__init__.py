"""A bound that starts at once and rises, on a day of any size: Lagrangian ascent over a relaxation of the routes."""
