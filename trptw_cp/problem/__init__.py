"""The day in integers, and what a route on it costs."""
