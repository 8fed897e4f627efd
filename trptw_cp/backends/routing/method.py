"""The OR-Tools routing solver with guided local search. It gives no bound."""

from dataclasses import dataclass

from trptw_cp.backends.routing.formulation import MOST_LEGS, MOST_NODES, count_legs
from trptw_cp.backends.routing.search import solve_routing
from trptw_cp.backends.starting import is_too_large, start_by_insertion
from trptw_cp.problem.support import PLAIN, SURCHARGES, Support
from trptw_cp.runtime.run import Run

_OF_WORKING_TIME = {"cost_per_hour", "max_working_time", "workload"}

# A setup depends on the leg before a job, but OR-Tools counts a job's time on the leg after it. And its span of a
# route includes any break between the ends, which working time does not.
RULES = Support(
    honours=PLAIN | SURCHARGES | _OF_WORKING_TIME | {
        "breaks", "cost_per_distance", "cost_per_task_hour", "durations", "finish_by", "kinds of load", "late",
        "links", "max_distance", "max_driving_time", "overtime", "people", "profile",
    },
    apart={(rule, "break") for rule in _OF_WORKING_TIME},
)  # fmt: skip


@dataclass(frozen=True)
class Options:
    pass


def run(run: Run, options: Options) -> None:
    start = start_by_insertion(run)
    sizes = (len(run.problem.distance), MOST_NODES, "places"), (count_legs(run.problem), MOST_LEGS, "legs")
    if not any(is_too_large(run, "routing", *size) for size in sizes):
        solve_routing(run.problem, run.budget, start=start, incumbent=run.incumbent)
