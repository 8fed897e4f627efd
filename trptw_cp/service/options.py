"""The query parameters that say how to solve and how to read. None of them names a file or a URL."""

from typing import Annotated, Any

from fastapi import Query
from pydantic import BaseModel, ConfigDict, Field

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.runtime.session import DEFAULT_TIME_LIMIT
from trptw_cp.service.config import Limits


class Strict(BaseModel):
    """A misspelt name is refused, and not passed over."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Effort(Strict):
    time_limit: float | None = Field(None, ge=0, description="Seconds: 30 for a solve, and 3 for a replanning.")
    work_limit: float | None = Field(None, gt=0, description="Counted work in place of seconds, so a run repeats.")
    workers: int | None = Field(None, ge=1, le=256, description="Threads. By default, a fair share of the cores.")
    seed: int = Field(0, ge=0)
    gap: float = Field(0, ge=0, lt=1, description="Stop once the plan is proven within this share of its cost.")

    def keywords(self, limits: Limits, default_seconds: float = DEFAULT_TIME_LIMIT) -> dict[str, Any]:
        given = self.model_dump(include={*Effort.model_fields, "method"}, exclude_none=True)
        for name in ("time_limit", "work_limit"):
            if given.get(name, 0) > limits.seconds:
                message = f"{given[name]:g} is over the limit of {limits.seconds:g}. Ask for less, or raise --max-time."
                raise InputError(Fault(message, field=name))
        return given if "work_limit" in given else {"time_limit": min(default_seconds, limits.seconds), **given}


class Reading(Strict):
    column: list[str] = Field([], description='What a header means, as "Time needed=duration".')
    sheet: list[str] = Field([], description="The sheet to read, where several would do.")
    date: str | None = Field(None, description="The day to plan, where the rows are for several.")
    week: bool = Field(False, description="Plan all the dates together, or the seven days from `date`.")
    strict: bool = Field(False, description="Refuse a spreadsheet if there is any doubt about a column.")
    zone: str | None = Field(None, description="The day's time zone, such as Europe/Paris.")
    am: str | None = Field(None, description="What AM means as a window, such as 08:00-13:00.")
    pm: str | None = None
    encoding: str | None = Field(None, pattern=r"^[A-Za-z0-9_-]{1,30}$")
    speed: float | None = None
    detour: float | None = None
    windows_bound_finish: bool = False

    def for_read(self) -> dict[str, Any]:
        given = self.model_dump(include=set(Reading.model_fields), exclude_defaults=True)
        return {{"column": "columns", "sheet": "sheets"}.get(name, name): value for name, value in given.items()}


class SolveOptions(Reading, Effort):
    method: str = Field("auto", description='"NAME" or "NAME:key=value,...", as `trptw methods` lists them.')


EffortQuery = Annotated[Effort, Query()]
SolveQuery = Annotated[SolveOptions, Query()]
