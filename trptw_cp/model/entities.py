"""Jobs and technicians. Times are minutes from midnight; the constructors also take "HH:MM"."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Final, Literal

from trptw_cp.model import fields
from trptw_cp.model.errors import Fault, raise_faults
from trptw_cp.model.fields import Window
from trptw_cp.model.place import Place, clean_place
from trptw_cp.model.units import to_thousandths

LAST_JOB: Final = "last_job"


def owner_name(kind: str, identifier: object) -> str:
    """How an error refers to a job or a technician."""
    return f"{kind} {fields.shown(identifier)}" if isinstance(identifier, str | int) else kind


@dataclass(frozen=True)
class Job:
    """A piece of work, done once or outsourced.

    The work starts inside any one of `windows`, or at any time if there are none. If `technicians` names anyone,
    only they may do it. With no `penalty`, it is served if at all possible. `extra` is carried to the output.
    """

    id: str
    place: Place
    duration: float
    windows: Sequence[Window] = ()
    skills: Sequence[str] = ()
    technicians: Sequence[str] = ()
    load: float = 0
    penalty: float | None = None
    extra: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        raise_faults(self._clean())

    def _clean(self) -> list[Fault]:
        return fields.clean_fields(self, owner_name("job", self.id), _JOB_FIELDS)


@dataclass(frozen=True)
class Break:
    """`duration` minutes off, starting inside `window`."""

    window: Window
    duration: float


@dataclass(frozen=True)
class Technician:
    """Someone who drives at most one route, from `start` to `end`: a place, "last_job", or None for `start` again."""

    id: str
    start: Place
    shift: Window
    end: Place | Literal["last_job"] | None = None
    skills: Sequence[str] = ()
    break_: Break | None = None
    max_jobs: int | None = None
    capacity: float | None = None
    fixed_cost: float = 0
    extra: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        raise_faults(self._clean())

    @property
    def end_place(self) -> Place | None:
        """Where the route ends; None if it ends at the last job."""
        return self.start if self.end is None else self.end if isinstance(self.end, Place) else None

    def _clean(self) -> list[Fault]:
        owner = owner_name("technician", self.id)
        faults = fields.clean_fields(self, owner, _TECHNICIAN_FIELDS)
        if self.break_ and self.shift and not _fits(self.break_, self.shift):
            message = (
                f"a break of {self.break_.duration} starting in {list(self.break_.window)} cannot fit the shift "
                f"{list(self.shift)}. Move or shorten the break."
            )
            faults.append(Fault(message, owner, "break"))
        return faults


def _fits(pause: Break, shift: Window) -> bool:
    start = max(pause.window[0], shift[0])
    end = to_thousandths(start) + to_thousandths(pause.duration)
    return start <= pause.window[1] and end <= to_thousandths(shift[1])


def _clean_break(value: Any) -> Break:
    given = vars(value) if isinstance(value, Break) else value
    if not isinstance(given, Mapping):
        example = '{"window": [720, 780], "duration": 30}'
        raise fields.FieldError(f"{fields.shown(value)} is not a break. Write it like {example}.")
    return Break(**fields.parts(given, {"window": fields.window, "duration": fields.amount}))


def _clean_end(value: Any) -> Place | str:
    if isinstance(value, str) and value != LAST_JOB:
        raise fields.FieldError(f'{fields.shown(value)} is not an end. Give a place, or "{LAST_JOB}".')
    return value if isinstance(value, str) else clean_place(value)


_JOB_FIELDS: dict[str, fields.Cleaner] = {
    "id": fields.name,
    "place": clean_place,
    "duration": fields.amount,
    "windows": fields.optional(fields.windows, ()),
    "skills": fields.optional(fields.names, ()),
    "technicians": fields.optional(fields.names, ()),
    "load": fields.optional(fields.amount, 0),
    "penalty": fields.optional(fields.amount),
    "extra": fields.extra,
}
_TECHNICIAN_FIELDS: dict[str, fields.Cleaner] = {
    "id": fields.name,
    "start": clean_place,
    "shift": fields.window,
    "end": fields.optional(_clean_end),
    "skills": fields.optional(fields.names, ()),
    "break_": fields.optional(_clean_break),
    "max_jobs": fields.optional(fields.count),
    "capacity": fields.optional(fields.amount),
    "fixed_cost": fields.optional(fields.amount, 0),
    "extra": fields.extra,
}
