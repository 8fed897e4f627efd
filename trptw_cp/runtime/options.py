"""How a method declares its options."""

from dataclasses import field
from typing import Any


def option(default: Any, meaning: str, least: float = 0, most: float = 1_000_000) -> Any:
    """A field of a method's `Options`. Its annotation is bool, int, float or a Literal of the choices."""
    return field(default=default, metadata={"meaning": meaning, "least": least, "most": most})
