"""Plan the rest of a day that is under way. Times inside this package are whole thousandths."""
