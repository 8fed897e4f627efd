"""Drawing a plan."""
