"""Running many solves and comparing them."""
