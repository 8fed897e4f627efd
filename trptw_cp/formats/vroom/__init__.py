"""VROOM's JSON: its problems in, and its solutions out. Times are seconds, and a place is [lon, lat]."""
