"""What was said while a day was read. It travels with the day, but is no part of its equality or its JSON."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from trptw_cp.model.entities import Job

if TYPE_CHECKING:
    from trptw_cp.model.instance import Instance

# Python's warning filters belong to the whole process, so only one thread at a time may swap them.
_LISTENING = threading.RLock()


@dataclass(frozen=True)
class Notes:
    """`columns` is one line on which of a spreadsheet's columns are rules, and which are only carried.

    `starting_routes` are technicians and their jobs in order, where the file proposes a plan to start from.
    `closed` are the jobs that a sheet's status keeps off the day. A finished one has an `actual`, a cancelled one none.
    """

    warnings: tuple[str, ...] = ()
    columns: str = ""
    starting_routes: tuple[tuple[str, tuple[str, ...]], ...] = ()
    closed: tuple[Job, ...] = ()


def reading_notes(instance: "Instance") -> tuple[str, ...]:
    """Every warning that was raised while the day was read."""
    return instance.notes.warnings


def attach(instance: "Instance", notes: Notes) -> "Instance":
    """Put the notes on a day that a reader has just made, without the cost of validating it again."""
    object.__setattr__(instance, "notes", notes)
    return instance


@contextmanager
def overheard(*, repeat: bool = True) -> Iterator[list[str]]:
    """Gather this thread's warnings to the user. With `repeat`, they are raised again once the block ends."""
    heard: list[str] = []
    others: list[tuple[Any, ...]] = []
    listener = threading.get_ident()

    def hear(message: Any, category: type[Warning], filename: str, lineno: int, *_: Any, **__: Any) -> None:
        if category is not UserWarning or threading.get_ident() != listener:
            others.append((message, category, filename, lineno))
        elif str(message) not in heard:
            heard.append(str(message))

    try:
        with _LISTENING, warnings.catch_warnings(action="always", category=UserWarning):
            warnings.showwarning = hear
            yield heard
    finally:
        for other in others:
            warnings.warn_explicit(*other)
        for message in heard if repeat else ():
            warnings.warn(message, stacklevel=4)
