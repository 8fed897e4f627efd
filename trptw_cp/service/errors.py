"""How a request is refused, in the server and in its workers alike."""

from collections.abc import Iterable
from dataclasses import asdict
from itertools import islice
from typing import Any

from trptw_cp.basics.errors import Fault

_MOST_FAULTS = 50


class Refusal(Exception):  # noqa: N818
    """An answer with this HTTP status. The message says why, and what to do."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(status, message)
        self.status, self.message = status, message

    def __str__(self) -> str:
        return self.message


def error_body(message: str, faults: Iterable[Fault] = ()) -> dict[str, Any]:
    return {"error": message, "faults": [asdict(fault) for fault in islice(faults or [Fault(message)], _MOST_FAULTS)]}
