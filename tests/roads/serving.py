import threading
from contextlib import contextmanager
from http.server import HTTPServer


@contextmanager
def serving(handler):
    """A server on a free port of this machine. It gives its host and port."""
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
