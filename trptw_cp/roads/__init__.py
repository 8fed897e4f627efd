"""From places to road matrices, and from addresses to places."""
