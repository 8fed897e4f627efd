"""The one error for bad input, which lists every fault found."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches

_MOST_FAULTS_SHOWN = 50


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `message` says what, and how to mend it."""

    message: str
    owner: str = ""  # 'job "A"'
    field: str = ""  # 'duration'
    location: str = ""  # 'day.txt, line 14'

    def at(self, location: str) -> "Fault":
        return replace(self, location=location)

    def __str__(self) -> str:
        field = f'field "{self.field}"' if self.field else ""
        where = ", ".join(part for part in (self.location, self.owner, field) if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """The input cannot be used. `faults` holds everything that is wrong with it."""

    def __init__(self, faults: str | Fault | Iterable[Fault]) -> None:
        if isinstance(faults, str):
            faults = Fault(faults)
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def lines(self) -> list[str]:
        lines = [str(fault) for fault in self.faults[:_MOST_FAULTS_SHOWN]]
        if len(self.faults) > _MOST_FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - _MOST_FAULTS_SHOWN} more.")
        return lines

    def __str__(self) -> str:
        return "\n".join(self.lines())


def raise_faults(faults: Iterable[Fault]) -> None:
    """Raise an `InputError` if there is any fault."""
    if found := tuple(faults):
        raise InputError(found)


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, with the nearest valid name and, where they are few, all of them."""
    choices = list(valid)
    nearest = [c for c in choices if c.casefold() == str(name).casefold()] or get_close_matches(
        str(name), choices, 1, 0
    )
    message = f'unknown {kind} "{name}".'
    if nearest:
        message += f' The nearest is "{nearest[0]}".'
    if 1 < len(choices) <= 20:
        message += f" Valid: {', '.join(choices)}."
    return message


def shown(value: object) -> str:
    text = f'"{value}"' if isinstance(value, str) else "null" if value is None else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def owner_name(kind: str, identifier: object) -> str:
    """How an error refers to a job or a technician."""
    return f"{kind} {shown(identifier)}" if isinstance(identifier, str | int) else kind
