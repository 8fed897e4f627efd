"""Where a job or a home is."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from trptw_cp.basics import fields


@dataclass(frozen=True)
class Place:
    """`x` and `y`, `lat` and `lon`, or an `index` into the travel matrices, beside which either pair may stand."""

    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    index: int | None = None


def _degrees(limit: int) -> fields.Cleaner:
    def clean(value: Any) -> float:
        if abs(degrees := fields.finite(value)) > limit:
            raise fields.FieldError(f"{degrees} is outside -{limit} to {limit}. Are latitude and longitude swapped?")
        return degrees

    return fields.optional(clean)


_PARTS = {
    "x": fields.optional(fields.finite),
    "y": fields.optional(fields.finite),
    "lat": _degrees(90),
    "lon": _degrees(180),
    "index": fields.optional(fields.count),
}


def clean_place(value: Any) -> Place:
    """A valid `Place` from a `Place`, a mapping with its keys, or an (x, y) tuple."""
    if isinstance(value, tuple) and len(value) == 2:
        value = Place(*value)
    given = vars(value) if isinstance(value, Place) else value
    if not isinstance(given, Mapping):
        raise fields.FieldError(f'{fields.shown(value)} is not a place. Write it like {{"x": 3, "y": 4}}.')
    place = Place(**fields.parts(given, _PARTS))
    if (place.x is None) != (place.y is None) or (place.lat is None) != (place.lon is None):
        raise fields.FieldError('a coordinate is missing. Give both "x" and "y", or both "lat" and "lon".')
    if place.x is None and place.lat is None and place.index is None:
        raise fields.FieldError('the place is empty. Give "x" and "y", "lat" and "lon", or "index".')
    if place.x is not None and place.lat is not None:
        raise fields.FieldError('the place is given twice. Keep "x" and "y", or "lat" and "lon".')
    return place
