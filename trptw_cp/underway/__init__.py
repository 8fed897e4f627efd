"""What has happened, and where that leaves each shift."""
