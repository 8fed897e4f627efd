"""A day or a plan that is in no file, for the same readers as one that is."""

import json
from collections.abc import Mapping
from typing import Any

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.fields import shown
from trptw_cp.formats.source import Source


class JsonText(Source):
    """JSON as a string or as bytes. It is never taken for a path."""

    def __init__(self, text: str | bytes, name: str = "the JSON") -> None:
        if not isinstance(text, str | bytes):
            raise InputError(f"{shown(text)} is not JSON text. Give a dict or a path to read or read_plan.")
        self._content = text.encode(errors="backslashreplace") if isinstance(text, str) else text
        super().__init__(name, "utf-8")
        if not isinstance(self.json, dict):
            raise self.error("a day or a plan is a JSON object, in { }, and this is not.")

    def _load(self) -> bytes:
        return self._content


InMemory = Mapping[str, Any] | JsonText


def memory_source(document: InMemory, name: str = "the dict") -> JsonText:
    """Going through text gives a dict the checks of a file, and shares nothing with the caller's objects."""
    if isinstance(document, JsonText):
        return document
    try:
        return JsonText(json.dumps(document, default=_as_json), name)
    except (TypeError, ValueError, RecursionError) as error:
        message = f"{error}. Use only dicts, lists, text, numbers and None."
        raise InputError(Fault(message, location=name)) from None


def _as_json(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return value.tolist()
    raise TypeError(f"{shown(value)} has no form in JSON")
