"""The HTTP service: it turns a request into one library call, made in a worker process."""
