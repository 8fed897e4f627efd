"""The kinds of value that fields hold, and the arithmetic that rules share."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import is_dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from trptw_cp.basics import fields
from trptw_cp.basics.terms import Rate
from trptw_cp.basics.units import MOST_WINDOWS, UNLIMITED, from_thousandths, plain, to_thousandths
from trptw_cp.rules.rule import Kind, Trip


def ref(name: str) -> dict[str, str]:
    return {"$ref": f"#/$defs/{name}"}


def nullable(schema: Mapping[str, Any]) -> dict[str, Any]:
    return {"anyOf": [schema, {"type": "null"}]}


AMOUNT = Kind(fields.amount, ref("amount"), "amount")
MINUTES = Kind(fields.duration, ref("amount"), "duration")
COUNT = Kind(fields.count, {"type": "integer", "minimum": 0}, "count")
NAME = Kind(fields.name, ref("name"), "text")
NAMES = Kind(fields.names, {"type": "array", "items": ref("name")}, "list")
WINDOW = Kind(fields.window, ref("window"))
WINDOWS = Kind(fields.windows, {"type": "array", "items": ref("window"), "maxItems": MOST_WINDOWS})


def choice(*values: str) -> Kind:
    return Kind(fields.one_of(*values), {"enum": list(values)}, "text")


def record(make: Callable[..., Any], example: str, parts: Mapping[str, Kind], required: Iterable[str] = ()) -> Kind:
    """An object with these keys, from which `make` builds the value. The key "from" is the argument `from_`."""
    needed = list(required)
    cleaners = {key: kind.clean if key in needed else fields.optional(kind.clean) for key, kind in parts.items()}

    def clean(value: Any) -> Any:
        given = vars(value) if is_dataclass(value) and not isinstance(value, type) else value
        if not isinstance(given, Mapping):
            raise fields.FieldError(f"{fields.shown(value)} is not {example}.")
        keyed = {"from" if key == "from_" else key: part for key, part in given.items()}
        cleaned = fields.parts(keyed, cleaners)
        return make(**{"from_" if key == "from" else key: part for key, part in cleaned.items() if part is not None})

    keys = {key: kind.schema if key in needed else nullable(kind.schema) for key, kind in parts.items()}
    schema = {"type": "object", "additionalProperties": False, "required": needed, "properties": keys}
    return Kind(clean, schema, parts=parts)


def rate(*required: str) -> Kind:
    example = 'minutes and a price. Write it like {"minutes": 60, "cost_per_hour": 45}'
    return record(Rate, example, {"minutes": MINUTES, "cost_per_hour": AMOUNT}, required)


def listed(kind: Kind, noun: str, most: int) -> Kind:
    def clean(value: Any) -> tuple[Any, ...]:
        given, cleaned, messages = fields.items(value, "[{...}, {...}]"), [], []
        if len(given) > most:
            raise fields.FieldError(f"there are {len(given):,} {noun}s. The limit is {most:,}.")
        for number, entry in enumerate(given, 1):
            try:
                cleaned.append(kind.clean(entry))
            except fields.FieldError as error:
                messages += [f"{noun} {number}: {message}" for message in error.args]
        if messages:
            raise fields.FieldError(*messages)
        return tuple(cleaned)

    return Kind(clean, {"type": "array", "items": kind.schema, "maxItems": most})


def named(kind: Kind, example: str) -> Kind:
    """Values under names of the user's choosing."""

    def clean(value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise fields.FieldError(f"{fields.shown(value)} is not a mapping. Write it like {example}.")
        return fields.parts(value, {fields.name(key): kind.clean for key in value})

    return Kind(clean, {"type": "object", "additionalProperties": kind.schema})


def thousandths(values: Any) -> np.ndarray:
    numbers = np.array(values, dtype=np.float64)
    whole = np.floor(numbers)  # apart, since a thousand times a large penalty is past what a float holds exactly
    return whole.astype(np.int64) * 1000 + np.rint((numbers - whole) * 1000).astype(np.int64)


def limits(values: Iterable[float | None], origin: int = 0) -> np.ndarray:
    return np.array([UNLIMITED if value is None else to_thousandths(value) - origin for value in values], np.int64)


def less(limit: float | None, used: int) -> float | None:
    """What is left of a limit once these thousandths of it are used."""
    return None if limit is None else from_thousandths(max(to_thousandths(limit) - used, 0))


def pay(trip: Trip, time: int, cost_per_hour: float) -> Fraction:
    """The exact price of a time, both in thousandths."""
    return Fraction(time * to_thousandths(cost_per_hour), 1000 * trip.hour)


def minutes_over(trip: Trip, spent: int, limit: float) -> str:
    """Words for a time, in thousandths, that is over its limit."""
    minute = trip.calendar.minute
    return f"{plain(spent / 1000 / minute)} minutes, over the limit of {plain(limit / minute)}"


def who(trip: Trip) -> str:
    return f'technician "{trip.technician.id}"'
