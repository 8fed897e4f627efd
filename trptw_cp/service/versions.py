"""One version of a stored plan, and when it may be built on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from trptw_cp.service.errors import Refusal

State = Literal["queued", "solving", "done", "failed"]


@dataclass(frozen=True)
class Task:
    """The library call that makes a version's plan. If it has an `aim`, what comes of that is the version's label."""

    kind: Literal["solve", "replan"]
    keywords: Mapping[str, Any]
    aim: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Version:
    """`day` and `plan` are JSON text. Until the state is "done", the plan is the best so far, if there is one.

    A `preview` has never been current. It is None where a store of the first layout did not say.
    """

    id: str
    number: int
    parent: int | None
    current: int
    state: State
    preview: bool | None
    day: str
    plan: str | None
    board: dict[str, Any]
    label: str
    task: Task | None
    stopped: bool
    deaths: int
    error: str | None
    warnings: list[str]
    progress: dict[str, Any] | None


def require_editable(version: Version) -> None:
    require_current(version.current, version.number)
    require_done(version)


def require_current(current: int, seen: int) -> None:
    if current != seen:
        raise Refusal(409, f"the plan is at version {current} now, not {seen}. Load it again, and repeat the change.")


def require_done(version: Version) -> None:
    if version.state != "done":
        mend = "Undo it." if version.state == "failed" else "Wait for it, or stop it."
        raise Refusal(409, f"version {version.number} is {version.state}. {mend}")
