"""Solomon and VRPLIB text to the `vrplib` package's tables.

That package drops each row's number, and reads a word or a decimal in a Solomon file as some integer. So the rows
are looked over first, which also lets an error give its line.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

from vrplib.parse import parse_solomon, parse_vrplib

from trptw_cp.basics.errors import Fault, InputError, raise_faults

Tables = dict[str, Any]

_SOLOMON_HEADER_LINES = 6
_UNNUMBERED_SECTIONS = ("DEPOT_SECTION", "EDGE_WEIGHT_SECTION")
_WHOLE = re.compile(r"[-+]?\d{1,12}", re.ASCII)


def solomon_tables(text: str, file: str) -> Tables:
    lines = _lines(text, file)
    if len(lines) < _SOLOMON_HEADER_LINES + 2:
        raise InputError(Fault("the file ends before its first customer. Is it cut short?", location=file))
    faults = list(_whole_number_faults(*lines[3], 2, "the number of vehicles and their capacity"))
    for number, (location, words) in enumerate(lines[_SOLOMON_HEADER_LINES:]):
        columns = "number, x, y, demand, ready time, due date and service time"
        faults += list(_whole_number_faults(location, words, 7, columns)) or _order_faults(location, words, number)
    raise_faults(_first_disorder_only(faults))
    try:
        return {"edge_weight_type": "EUC_2D", **parse_solomon(text, compute_edge_weights=False)}
    except RuntimeError as error:
        message = "the header is not Solomon's: a name, VEHICLE, NUMBER CAPACITY, two numbers, CUSTOMER, the columns."
        raise InputError(Fault(message, location=file)) from error


def vrplib_tables(text: str, file: str) -> Tables:
    raise_faults(_first_disorder_only(list(_vrplib_faults(_lines(text, file)))))
    # The package stops at any line with these letters in it, such as a comment on someone called Geoff.
    text = re.sub(r"(?m)^(\s*(?:NAME|COMMENT)\s*:.*)$", lambda line: line[0].replace("EOF", "eof"), text)
    try:
        return parse_vrplib(text, compute_edge_weights=False)
    except (RuntimeError, ValueError, TypeError) as error:
        reason = str(error) if "Edge weight" in str(error) else "The EDGE_WEIGHT_SECTION or a keyword does not fit."
        message = f"{reason} An explicit matrix needs EDGE_WEIGHT_FORMAT FULL_MATRIX, a row a line, or LOWER_ROW."
        raise InputError(Fault(message, location=file)) from error


def _lines(text: str, file: str) -> list[tuple[str, list[str]]]:
    numbered = enumerate(map(str.split, text.splitlines()), start=1)
    return [(f"{file}, line {number}", words) for number, words in numbered if words and words[0][0] != "#"]


def _whole_number_faults(location: str, words: list[str], count: int, meaning: str) -> Iterator[Fault]:
    if len(words) != count or not all(map(_WHOLE.fullmatch, words)):
        yield Fault(f"the line must hold {count} whole numbers: {meaning}.", location=location)


def _order_faults(location: str, words: list[str], expected: int) -> list[Fault]:
    if _WHOLE.fullmatch(words[0]) and int(words[0]) == expected:
        return []
    return [Fault(f"row {expected} is due here, not {words[0]}. Number the rows in order.", "", "number", location)]


def _first_disorder_only(faults: list[Fault]) -> list[Fault]:
    """One missing row puts all later ones out of order."""
    disorder = [fault for fault in faults if fault.field == "number"]
    return [fault for fault in faults if fault.field != "number"] + disorder[:1]


def _vrplib_faults(lines: list[tuple[str, list[str]]]) -> Iterator[Fault]:
    section, rows = "", 0
    for location, words in lines:
        if words[0] == "EOF":
            return
        if words[0].rstrip(":").endswith("_SECTION"):
            section, rows = words[0].rstrip(":"), 0
        elif not section and ":" not in "".join(words):
            yield Fault('the line is neither "KEYWORD : value" nor the start of a section.', location=location)
        elif section and (unfit := next((word for word in words if not _is_number(word)), None)):
            yield Fault(f'"{unfit[:40]}" in {section} is not a number. Write it like 30 or 12.5.', location=location)
            rows += 1
        elif section and section not in _UNNUMBERED_SECTIONS:
            rows += 1
            yield from _order_faults(location, words, rows)


def _is_number(word: str) -> bool:
    try:
        return math.isfinite(float(word))
    except ValueError:
        return False
