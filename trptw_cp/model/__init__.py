"""The user's day and plan, as plain data."""
