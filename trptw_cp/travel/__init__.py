"""Places to matrices."""
