"""What Undo and Redo would do to a plan, worked out from the steps that it has taken."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Kind = Literal["edit", "restore", "undo", "redo", "preview"]


class Sender(NamedTuple):
    """Who asks for a step, and their own name for the request, by which it counts once however often it is sent."""

    author: str = ""
    request: str | None = None


NOBODY = Sender()


class Step(NamedTuple):
    """It made `version` the current one or, if it is a preview, only proposed it. `label` is the version's."""

    turn: int
    kind: Kind
    version: int
    author: str
    label: str


class History:
    """One line of changes that all dispatchers share. A new change ends what could be redone.

    The author of one that is `done` is whoever last put it in force, and of one that is `undone` whoever undid it.
    """

    def __init__(self, steps: Iterable[Step]) -> None:
        self.done: list[Step] = []
        self.undone: list[Step] = []
        for step in steps:
            match step.kind:
                case "preview":
                    continue
                case "undo":
                    self.undone.append(self.done.pop()._replace(author=step.author))
                case "redo":
                    self.done.append(self.undone.pop()._replace(author=step.author))
                case _:
                    self.done.append(step)
                    self.undone.clear()
            self.last = step

    def target(self, kind: Kind) -> int | None:
        """The version to which an undo or a redo leads."""
        changes = self.done[:-1] if kind == "undo" else self.undone
        return changes[-1].version if changes else None
