"""Word that a stored plan has changed, for the open boards and for whatever else must follow it."""

import secrets
from collections import Counter
from collections.abc import Callable


class News:
    """`on_current` are called with a plan's id when another version is current, that one is done, or the plan is gone.

    They run in the event loop once the change is on disk, so they only start work, and do not wait for it.
    """

    def __init__(self) -> None:
        self.on_current: list[Callable[[str], None]] = []
        self._start = secrets.token_hex(4)  # so that no mark from before a restart is given out again
        self._told: Counter[str] = Counter()

    def tell(self, id: str) -> None:
        """Something that a board shows of this plan has been stored."""
        self._told[id] += 1

    def tell_current(self, id: str) -> None:
        self.tell(id)
        for listener in self.on_current:
            listener(id)

    def mark(self, id: str) -> str:
        """It differs from any earlier mark if there has been news since."""
        return f"{self._start}-{self._told[id]}"
