"""The default method, which shares time between the search and the proof."""
