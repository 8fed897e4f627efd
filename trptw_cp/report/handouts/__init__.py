"""For each technician, their own day: a page for the phone, a calendar and a message."""
