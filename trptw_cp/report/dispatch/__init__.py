"""A plan as the dispatcher's board shows it, as plain data."""
