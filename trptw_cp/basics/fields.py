"""Turn what a user gave for one field into its canonical value, or say what is wrong with it."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, fields
from numbers import Real
from typing import Any, TypeVar

from trptw_cp.basics.errors import Fault, unknown
from trptw_cp.basics.errors import shown as shown
from trptw_cp.basics.units import LARGEST_NUMBER, MOST_WINDOWS, from_thousandths, to_thousandths

# A record takes a time as "08:00" too, and keeps it as a number. A dataclass has one type for both, and with this one
# a type checker lets the text in, and still checks each use of the field as a float.
Time = float | Any
Window = tuple[Time, Time]
Cleaner = Callable[[Any], Any]
Record = TypeVar("Record")

_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)


class FieldError(ValueError):
    """A value is unfit for its field. Each argument is one message."""


def finite(value: Any) -> float:
    is_number = isinstance(value, int | float | Real) and not isinstance(value, bool)
    if not is_number:
        raise FieldError(f"{shown(value)} is not a number. Write it like 30 or 12.5.")
    if value != value:
        raise FieldError("NaN is not a number. Write it like 30 or 12.5.")
    if abs(value) > LARGEST_NUMBER:
        raise FieldError(f"the number is too large and would overflow. The limit is {LARGEST_NUMBER:,}.")
    return int(value) if value == math.floor(value) else float(value)


def amount(value: Any) -> float:
    """A number that is not negative, rounded to three decimals."""
    number = finite(value)
    if number < 0:
        raise FieldError(f"{number} is negative. Use 0 or more.")
    return from_thousandths(to_thousandths(number))


def positive(value: Any) -> float:
    number = finite(value)
    if number <= 0:
        raise FieldError(f"{number} is not positive. Use a number above 0.")
    return number


def count(value: Any) -> int:
    number = finite(value)
    if not isinstance(number, int) or number < 0:
        raise FieldError(f"{number} is not a whole number of 0 or more.")
    return number


def time(value: Any) -> float:
    if not isinstance(value, str):
        return amount(value)
    match = _CLOCK.fullmatch(value.strip())
    if not match:
        raise FieldError(f'{shown(value)} is not a time. Write it like "14:30", or as minutes from midnight.')
    return amount(60 * int(match[1]) + int(match[2]) + int(match[3] or 0) / 60)


def items(value: Any, example: str) -> list[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise FieldError(f"{shown(value)} is not a list. Write it like {example}.")
    return list(value)


def window(value: Any) -> Window:
    ends = items(value, '["08:00", "17:00"]')
    if len(ends) != 2:
        raise FieldError(f'{shown(value)} is not a pair of times. Write it like ["08:00", "17:00"].')
    opens, closes = time(ends[0]), time(ends[1])
    if opens > closes:
        raise FieldError(
            f"it closes at {shown(ends[1])}, before it opens at {shown(ends[0])}. "
            'Swap the two or, past midnight, count on: 06:00 next day is "30:00" or 1800.'
        )
    return opens, closes


def windows(value: Any) -> tuple[Window, ...]:
    given = items(value, "[[540, 600], [840, 900]]")
    if any(isinstance(entry, str | Real) for entry in given):
        raise FieldError(f"{shown(value)} is not a list of windows. Write it like [[540, 600]].")
    if len(given) > MOST_WINDOWS:
        raise FieldError(f"there are {len(given)} windows. The limit is {MOST_WINDOWS}.")
    return tuple(window(entry) for entry in given)


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise FieldError(f"{shown(value)} is not text. Put it in quotes.")
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        raise FieldError(f"{ascii(value)} holds half of a Unicode surrogate pair. Remove it.")
    return value


def name(value: Any) -> str:
    if not text(value).strip():
        raise FieldError("it is empty. Give it a name.")
    return str(value)


def names(value: Any) -> tuple[str, ...]:
    given = [name(entry) for entry in items(value, '["a", "b"]')]
    return tuple(sorted(given) if isinstance(value, set | frozenset) else dict.fromkeys(given))


def extra(value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise FieldError(f'{shown(value)} is not a mapping. Write it like {{"phone": "555 0100"}}.')
    return {text(key): text(entry) for key, entry in value.items()}


def optional(clean: Cleaner, default: Any = None) -> Cleaner:
    return lambda value: default if value is None else clean(value)


def one_of(*choices: str) -> Cleaner:
    def clean(value: Any) -> str:
        if not isinstance(value, str) or value not in choices:
            raise FieldError(unknown("value", value, choices))
        return value

    return clean


def parts(given: Mapping[str, Any], cleaners: Mapping[str, Cleaner]) -> dict[str, Any]:
    """Clean each part of a nested value, such as a place or a break."""
    messages = [unknown("key", key, cleaners) for key in given if key not in cleaners]
    cleaned = {}
    for key, clean in cleaners.items():
        try:
            cleaned[key] = clean(given.get(key))
        except FieldError as error:
            messages += [f'"{key}": {message}' for message in error.args] if key in given else [f'"{key}" is missing.']
    if messages:
        raise FieldError(*messages)
    return cleaned


def clean_fields(record: Any, owner: str, cleaners: Mapping[str, Cleaner]) -> list[Fault]:
    """Replace each field of a frozen record by its canonical value, or by None where it is at fault."""
    faults = []
    for field, clean in cleaners.items():
        label, cleaned = field.rstrip("_"), None
        try:
            if getattr(record, field) is MISSING:
                raise FieldError("it is missing, and is required.")
            cleaned = clean(getattr(record, field))
        except FieldError as error:
            faults += [Fault(message, owner, label) for message in error.args]
        object.__setattr__(record, field, cleaned)
    return faults


def draft(kind: type[Record], **given: Any) -> tuple[Record, list[Fault]]:
    """Build a `Job`, `Technician` or `Travel` without raising, so that a reader can list all faults in one go.

    A field at fault is None in the draft. A draft without faults is a finished record.
    """
    record: Any = object.__new__(kind)
    for field in fields(record):
        default = field.default if field.default_factory is MISSING else field.default_factory()
        object.__setattr__(record, field.name, given.get(field.name, default))
    return record, record._clean()
