"""The planning board: the page in `static/`, and the routes that only it needs."""
