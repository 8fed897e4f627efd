"""Turn what a user gave for one field into its canonical value, or say what is wrong with it."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import MISSING, fields
from functools import cache
from numbers import Real
from typing import Any, TypeVar

from trptw_cp.basics.errors import Fault, unknown
from trptw_cp.basics.errors import shown as shown
from trptw_cp.basics.spellings import DAY, written, written_ends
from trptw_cp.basics.units import LARGEST_NUMBER, MOST_WINDOWS, from_thousandths, to_thousandths

# A record takes a time as "08:00", a `datetime` or a `timedelta` too, and keeps it as a number. A dataclass has one
# type for both, and with this one a type checker lets those in, and still checks each use of the field as a float.
Time = float | Any
Window = tuple[Time, Time]
Cleaner = Callable[[Any], Any]
Record = TypeVar("Record")

_PLAIN = frozenset((int, float, str, bool, type(None)))
_LONGEST_NIGHT = 16 * 60  # beyond it, a window that closes before it opens is likelier a slip


class FieldError(ValueError):
    """A value is unfit for its field. Each argument is one message."""


class Stated(float):
    """A time or a duration that was `given` as no number. It is minutes, until a day lays it on its calendar."""

    given: Any

    @staticmethod
    def of(minutes: float, given: Any) -> "Stated":
        stated = Stated(round(minutes, 3))
        stated.given = given
        return stated

    def __repr__(self) -> str:
        is_clock = (said := written(self.given)) and not said.names_day
        return repr(from_thousandths(to_thousandths(self)) if is_clock else self.given)


def stated_in(value: Any) -> list[Stated]:
    """All those inside a field's value or a record."""
    found, waiting = [], [value]
    for whole in waiting:
        if isinstance(whole, Stated):
            found.append(whole)
            continue
        if isinstance(whole, (dict, tuple)):
            parts: Iterable[Any] = whole.values() if isinstance(whole, dict) else whole
        else:
            parts = vars(whole).values() if hasattr(whole, "__dataclass_fields__") else ()
        waiting += [part for part in parts if type(part) not in _PLAIN and (part or type(part) is Stated)]
    return found


def finite(value: Any) -> float:
    is_number = type(value) in (int, float) or (isinstance(value, Real) and not isinstance(value, bool))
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
    return number if type(number) is int else from_thousandths(to_thousandths(number))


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


def gap(value: Any) -> float:
    """A length of time, which may be negative."""
    if isinstance(value, dt.timedelta):
        return Stated.of(finite(value / dt.timedelta(minutes=1)), value)
    return value if isinstance(value, Stated) else from_thousandths(to_thousandths(finite(value)))


def duration(value: Any) -> float:
    if not isinstance(value, dt.timedelta | Stated):
        return amount(value)
    if (length := gap(value)) < 0:
        raise FieldError(f"{spelled(value)} is negative. Use 0 or more.")
    return length


def time(value: Any) -> float:
    if type(value) in (int, float):
        return amount(value)
    if not isinstance(value, str | dt.date | dt.time):
        return value if isinstance(value, Stated) else duration(value)
    if not (said := written(value)):
        raise not_a_time(value)
    day = said.dates[0].toordinal() if said.dates else said.day or said.weekday or 0
    return Stated.of((day + (said.days or 0)) * DAY + (said.minutes or 0), value)


def not_a_time(value: Any) -> FieldError:
    mend = '"2027-03-01 14:30"' if re.match(r"\s*\d{4}-\d", str(value)) else '"14:30", or as minutes from midnight'
    return FieldError(f"{shown(value)} is not a time. Write it like {mend}.")


def spelled(value: Any) -> str:
    """A time as the user gave it."""
    value = value.given if isinstance(value, Stated) else value
    return str(value) if isinstance(value, dt.date | dt.time | dt.timedelta) else shown(value)


def date(value: Any) -> dt.date:
    said = written(value) if isinstance(value, dt.date) or re.match(r"\s*\d{4}-", str(value)[:20]) else None
    if not said or not said.dates or (isinstance(value, str) and said.minutes is not None):
        raise FieldError(f'{shown(value)} is not a date. Write it like "2027-03-01".')
    return value if type(value) is dt.date else dt.date.fromordinal(said.dates[0].toordinal())


def items(value: Any, example: str) -> list[Any]:
    if type(value) not in (tuple, list) and (
        isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable)
    ):
        raise FieldError(f"{shown(value)} is not a list. Write it like {example}.")
    return list(value)


def ends(value: Any) -> tuple[Any, Any]:
    """Of a window, which is a pair, one text, or a date."""
    if isinstance(value, dt.date) and not isinstance(value, dt.datetime):
        return value, value
    if isinstance(value, str):
        if not (found := written_ends(value)):
            raise FieldError(f'{shown(value)} is not a window. Write it like "09:00-12:00".')
        return found
    pair = items(value, '["08:00", "17:00"]')
    if len(pair) != 2:
        raise FieldError(f'{shown(value)} is not a pair of times. Write it like ["08:00", "17:00"].')
    return pair[0], pair[1]


def window(value: Any) -> Window:
    """Only a day can tell the order of two ends that are written in different ways."""
    given = ends(value)
    opens, closes = time(given[0]), time(given[1])
    if opens <= closes:
        return opens, closes
    said = [written(end.given) for end in (opens, closes) if isinstance(end, Stated)]
    if said and not (len(said) == 2 and all(end and end.is_bare and end.offset is None for end in said)):
        return opens, closes
    if isinstance(closes, Stated) and is_overnight(opens, closes):
        return opens, Stated.of(closes + DAY, closes.given)
    raise backwards(*given)


def is_overnight(opens: float, closes: float) -> bool:
    """Whether hours like 22:00 to 06:00, in minutes on the wall clock, run past midnight."""
    return closes == 0 or closes + DAY - opens <= _LONGEST_NIGHT


def backwards(opens: Any, closes: Any) -> FieldError:
    return FieldError(
        f"it closes at {spelled(closes)}, before it opens at {spelled(opens)}. "
        'Swap the two or, past midnight, count on: 06:00 next day is "06:00+1d", "30:00" or 1800.'
    )


def windows(value: Any) -> tuple[Window, ...]:
    given = items(value, "[[540, 600], [840, 900]]")
    others = (entry for entry in given if type(entry) is not tuple)
    if any(isinstance(e, Real | dt.datetime | dt.time) or (isinstance(e, str) and not written_ends(e)) for e in others):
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
    with suppress(TypeError):  # a sheet has thousands of these, and one look at them all is quicker
        if "".join((*value, *value.values())).isascii():
            return dict(value)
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
    faults, values, (defaults, _) = [], vars(record), _defaults(type(record))
    for field, clean in cleaners.items():
        if (value := values[field]) is defaults.get(field) and value is not MISSING and field in defaults:
            continue  # a sheet has thousands of rows, and most of their fields are left alone
        try:
            if value is MISSING:
                raise FieldError("it is missing, and is required.")
            values[field] = clean(value)
        except FieldError as error:
            faults += [Fault(message, owner, field.rstrip("_")) for message in error.args]
            values[field] = None
    return faults


def _own_defaults(kind: type) -> tuple[dict[str, Any], dict[str, Callable[[], Any]]]:
    """Those of a dataclass's fields, and the factories that some have instead."""
    factories = {own.name: own.default_factory for own in fields(kind) if own.default_factory is not MISSING}
    return {own.name: own.default for own in fields(kind)}, factories


_defaults: Callable[[type], tuple[dict[str, Any], dict[str, Callable[[], Any]]]] = cache(_own_defaults)


def draft(kind: type[Record], **given: Any) -> tuple[Record, list[Fault]]:
    """Build a `Job`, `Technician` or `Travel` without raising, so that a reader can list all faults in one go.

    A field at fault is None in the draft. A draft without faults is a finished record.
    """
    record: Any = object.__new__(kind)
    defaults, factories = _defaults(kind)
    made = {field: make() for field, make in factories.items() if field not in given}
    vars(record).update(defaults | made | {field: given[field] for field in given if field in defaults})
    return record, record._clean()
