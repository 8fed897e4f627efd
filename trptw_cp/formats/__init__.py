"""Files to and from `Instance` and `Plan`."""
