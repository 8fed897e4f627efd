"""What the instance and plan JSON files share: their version, their keys' checks and their layout."""

import json
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from trptw_cp.basics.errors import Fault, InputError, unknown
from trptw_cp.basics.fields import shown
from trptw_cp.formats.source import Source

FORMAT = 1
HEADER_KEYS = ("format", "$schema")


def top_object(source: Source, kind: str) -> dict[str, Any]:
    """The file's object, if it is of a format that this version reads."""
    if not isinstance(source.json, dict):
        raise source.error(f"{kind} is a JSON object, in {{ }}, and this is not.")
    version = source.json.get("format", FORMAT)
    if type(version) in (int, float) and version > FORMAT:
        message = f"format {shown(version)} is newer than format {FORMAT}, which this version reads. Upgrade trptw."
        raise InputError(Fault(message, field="format"))
    if version != FORMAT or version is True:
        source.faults.append(Fault(f"{shown(version)} is no format. Write {FORMAT}.", "", "format", source.name))
    return source.json


def key_faults(given: Mapping[str, Any], valid: Collection[str], owner: str = "") -> Iterator[Fault]:
    return (Fault(unknown("key", key, valid), owner) for key in given if key not in valid)


def dumps(document: Mapping[str, Any]) -> str:
    """JSON that a person can edit: a line for each job, stop or matrix row."""
    return _laid_out(document, "") + "\n"


def _laid_out(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, list) and _is_table(value):
        return "[\n" + ",\n".join(inner + _laid_out(entry, inner) for entry in value) + f"\n{indent}]"
    if isinstance(value, dict) and (not indent or any(_is_table(value[key]) for key in value if key != "windows")):
        lines = (f"{inner}{_compact(str(key))}: {_laid_out(entry, inner)}" for key, entry in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return _compact(value)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)


def _compact(value: Any) -> str:
    # A method's statistics may hold NumPy's numbers.
    return json.dumps(value, ensure_ascii=False, default=lambda number: number.tolist())
