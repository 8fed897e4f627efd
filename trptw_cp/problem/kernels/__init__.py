"""The compiled code that the search and the proof share."""
