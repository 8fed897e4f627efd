"""A stored version as it travels to a worker."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from trptw_cp.advice.edits import Editor
from trptw_cp.model.plan import Plan
from trptw_cp.replanning.record import Record
from trptw_cp.service.documents import load_plan


@dataclass(frozen=True)
class Snapshot:
    day_text: str
    plan_text: str
    board: Mapping[str, Any]

    @cached_property
    def plan(self) -> Plan:
        return load_plan(self.day_text, self.plan_text)

    @cached_property
    def editor(self) -> Editor:
        return Editor(self.plan, **self.locks())

    def locks(self) -> dict[str, list[str]]:
        """The board's locks or, where another program made the version, the plan's. Those that have lapsed are out."""
        record = Record.of(self.plan)
        routes = [route for route in self.plan.routes if route.technician not in record.absent]
        crew = self.plan.instance.technicians if self.plan.instance else ()
        lockable = {
            "locked_jobs": dict.fromkeys(stop.job for route in routes for stop in route.stops),
            "locked_routes": [technician.id for technician in crew if technician.id not in record.absent],
        }
        given = {
            key: self.board[key] if isinstance(self.board.get(key), list) else getattr(record, key) for key in lockable
        }
        return {key: [name for name in names if name in given[key]] for key, names in lockable.items()}
