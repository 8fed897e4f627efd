"""A made-up town for a real OSRM server: a grid of streets, and an island that no bridge reaches."""

import socket
import subprocess
import time
from contextlib import suppress
from itertools import product

from trptw_cp import Instance, Job, Place, Technician

SIDE = 12
ISLAND = Place(lat=9.98, lon=20.0)

# Every street is driven at 36 km/h, and turning takes no time.
PROFILE = """
api_version = 4
local function setup() return { properties = { weight_name = 'duration', u_turn_penalty = 0 } } end
local function process_way(profile, way, result)
  result.forward_mode, result.backward_mode = mode.driving, mode.driving
  result.forward_speed, result.backward_speed = 36, 36
  if way:get_value_by_key('oneway') then result.backward_mode = mode.inaccessible end
end
return { setup = setup, process_way = process_way }
"""


def corner(north, east):
    """A block is 221.2 m to the north and 219.3 m to the east."""
    return Place(lat=round(10 + 0.002 * north, 6), lon=round(20 + 0.002 * east, 6))


def town_map():
    """The southernmost street is one way, to the east."""
    nodes = [corner(*crossing) for crossing in product(range(SIDE), repeat=2)] + [ISLAND, Place(lat=9.98, lon=20.002)]
    streets = [range(north * SIDE, (north + 1) * SIDE) for north in range(SIDE)]
    streets += [range(east, SIDE**2, SIDE) for east in range(SIDE)] + [(SIDE**2, SIDE**2 + 1)]
    lines = [f'<node id="{n + 1}" version="1" lat="{p.lat}" lon="{p.lon}"/>' for n, p in enumerate(nodes)]
    for number, street in enumerate(streets):
        tags = '<tag k="highway" v="residential"/>' + ('<tag k="oneway" v="yes"/>' if number == 0 else "")
        path = "".join(f'<nd ref="{node + 1}"/>' for node in street)
        lines.append(f'<way id="{number + 1}" version="1">{path}{tags}</way>')
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *lines, "</osm>"])


def day_at(*places, home=None):
    jobs = [Job(f"J{number}", place, 30) for number, place in enumerate(places)]
    return Instance([Technician("T1", home or corner(0, 0), ("08:00", "17:00"))], jobs)


class Server:
    def __init__(self, town, *options):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self._port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self._port}"
        self._command = [
            "osrm-routed",
            town,
            "--ip",
            "127.0.0.1",
            "--port",
            str(self._port),
            "--threads",
            "1",
            *options,
        ]

    def __enter__(self):
        self._process = subprocess.Popen(self._command, stdout=subprocess.DEVNULL)
        while self._process.poll() is None:
            with suppress(OSError), socket.create_connection(("127.0.0.1", self._port)):
                return self
            time.sleep(0.02)
        raise RuntimeError("osrm-routed did not start")

    def kill(self):
        self._process.kill()
        self._process.wait()

    def __exit__(self, *_):
        self.kill()
