"""The OR-Tools routing model."""
