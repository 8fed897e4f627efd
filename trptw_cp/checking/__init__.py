"""The checker, timetables and reasons."""
