"""A relay between a phone and the service, which can be cut. A browser's own offline mode leaks during a reload."""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


@contextmanager
def mast(url):
    """It has a `url` of its own, and passes nothing while `has_signal` is false."""

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            with suppress(OSError), socket.create_connection(("127.0.0.1", int(url.rpartition(":")[2]))) as service:
                other = {self.request: service, service: self.request}
                while True:
                    ready = select.select(list(other), [], [])[0][0]
                    if not (data := ready.recv(65536)) or not relay.has_signal:
                        return
                    other[ready].sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as relay:
        relay.daemon_threads, relay.has_signal = True, True
        relay.url = f"http://127.0.0.1:{relay.server_address[1]}"
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        try:
            yield relay
        finally:
            relay.shutdown()
