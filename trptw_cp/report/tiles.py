"""Where a page gets its street tiles, if the user asks for any."""

import re

from trptw_cp.basics.errors import InputError
from trptw_cp.basics.fields import shown

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


def tile_url(tiles: bool | str) -> str | None:
    """None for False, OpenStreetMap's address for True, and any other server's once it is checked."""
    if not isinstance(tiles, str):
        return OPENSTREETMAP if tiles else None
    if not tiles.startswith(("http://", "https://")) or not all(part in tiles for part in ("{z}", "{x}", "{y}")):
        raise InputError(f"{shown(tiles)} is not an address for tiles. Write it like {OPENSTREETMAP}")
    # As in Leaflet, {s} is one of the subdomains a, b and c, and {r} is empty for tiles of the usual resolution.
    url = tiles.replace("{s}", "a").replace("{r}", "")
    if unfilled := re.search(r"\{(?![zxy]\})[^{}]*\}", url):
        raise InputError(f"{shown(unfilled[0])} in the address for tiles is never filled in. Write its value there.")
    return url
