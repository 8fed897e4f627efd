"""Plan a day of field-service jobs, with a proof of how good the plan is."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from trptw_cp import moved

__version__ = "1.1.0"

moved.install()

if TYPE_CHECKING:
    from trptw_cp.advice.remedies import Remedy as Remedy
    from trptw_cp.advice.remedies import remedies as remedies
    from trptw_cp.advice.slots import Slot as Slot
    from trptw_cp.advice.slots import slots as slots
    from trptw_cp.backends.routing.public import NoPlanError as NoPlanError
    from trptw_cp.backends.routing.public import RoutingModel as RoutingModel
    from trptw_cp.basics.errors import InputError as InputError
    from trptw_cp.basics.place import Place as Place
    from trptw_cp.basics.terms import Actual as Actual
    from trptw_cp.basics.terms import Link as Link
    from trptw_cp.basics.terms import Preferred as Preferred
    from trptw_cp.basics.terms import Rate as Rate
    from trptw_cp.bounds import lower_bound as lower_bound
    from trptw_cp.checking.checker import Violation as Violation
    from trptw_cp.checking.checker import check as check
    from trptw_cp.formats.reading import read as read
    from trptw_cp.formats.reading import read_plan as read_plan
    from trptw_cp.generation.days import generate as generate
    from trptw_cp.model.changes import Change as Change
    from trptw_cp.model.entities import Break as Break
    from trptw_cp.model.entities import Job as Job
    from trptw_cp.model.entities import Technician as Technician
    from trptw_cp.model.instance import Instance as Instance
    from trptw_cp.model.plan import Detour as Detour
    from trptw_cp.model.plan import Interrupted as Interrupted
    from trptw_cp.model.plan import Outsourced as Outsourced
    from trptw_cp.model.plan import Plan as Plan
    from trptw_cp.model.plan import Route as Route
    from trptw_cp.model.plan import Stop as Stop
    from trptw_cp.model.travel import Travel as Travel
    from trptw_cp.replanning.replan import replan as replan
    from trptw_cp.report.handouts.bundle import handouts as handouts
    from trptw_cp.report.writing import write as write
    from trptw_cp.roads.matrices import with_roads as with_roads
    from trptw_cp.roads.osrm import Osrm as Osrm
    from trptw_cp.runtime.incumbent import Progress as Progress
    from trptw_cp.solving import solve as solve
    from trptw_cp.underway.forecast import Forecast as Forecast
    from trptw_cp.underway.forecast import forecast as forecast
    from trptw_cp.underway.rolling import roll as roll

# Public names load on first use, so that `trptw --help` imports neither NumPy nor a solver.
_HOMES = {
    "Actual": "basics.terms",
    "Break": "model.entities",
    "Change": "model.changes",
    "Detour": "model.plan",
    "Forecast": "underway.forecast",
    "InputError": "basics.errors",
    "Instance": "model.instance",
    "Interrupted": "model.plan",
    "Job": "model.entities",
    "Link": "basics.terms",
    "NoPlanError": "backends.routing.public",
    "Osrm": "roads.osrm",
    "Outsourced": "model.plan",
    "Place": "basics.place",
    "Plan": "model.plan",
    "Preferred": "basics.terms",
    "Progress": "runtime.incumbent",
    "Rate": "basics.terms",
    "Remedy": "advice.remedies",
    "Route": "model.plan",
    "RoutingModel": "backends.routing.public",
    "Slot": "advice.slots",
    "Stop": "model.plan",
    "Technician": "model.entities",
    "Travel": "model.travel",
    "Violation": "checking.checker",
    "check": "checking.checker",
    "forecast": "underway.forecast",
    "generate": "generation.days",
    "handouts": "report.handouts.bundle",
    "lower_bound": "bounds",
    "read": "formats.reading",
    "read_plan": "formats.reading",
    "remedies": "advice.remedies",
    "replan": "replanning.replan",
    "roll": "underway.rolling",
    "slots": "advice.slots",
    "solve": "solving",
    "with_roads": "roads.matrices",
    "write": "report.writing",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
