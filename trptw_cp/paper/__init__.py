"""The methods of Dupin, Parize and Talbi (2021)."""
