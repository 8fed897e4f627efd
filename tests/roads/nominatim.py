"""A stand-in for a Nominatim server's `/search`, which answers in the `json` format of version 5.3."""

import json
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qsl, urlsplit

from tests.roads.serving import serving


def found(lat, lon, rank=30, **address):
    """One result. Coordinates are strings. Rank 30 is a house, 26 a street and 16 a town."""
    label = ", ".join(address.values())
    return {"lat": str(lat), "lon": str(lon), "place_rank": rank, "display_name": label, "address": address}


@contextmanager
def nominatim(results, failing=()):
    """`results` has a list of `found` for each query. This gives the server's address and the queries that it gets."""
    queries = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            terms = dict(parse_qsl(url.query))
            queries.append(terms["q"])
            if terms["q"] in failing:
                self.send_error(503)
                return
            places = results.get(terms["q"], [])[: int(terms.get("limit", 10))]
            if terms.get("addressdetails") != "1":
                places = [{key: value for key, value in place.items() if key != "address"} for place in places]
            named = self.headers.get("User-Agent", "").startswith("trptw")
            self.send_response(404 if (url.path, terms["format"]) != ("/search", "json") else 200 if named else 403)
            self.end_headers()
            self.wfile.write(json.dumps(places).encode())

        def log_message(self, *_):
            pass

    with serving(Handler) as url:
        yield f"http://{url}", queries
