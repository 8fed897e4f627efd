"""What every solve runs in: a budget, the best plan so far, workers and compilation."""
