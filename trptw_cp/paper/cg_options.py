"""The options of the method `cg`."""

from dataclasses import dataclass
from typing import Literal

from trptw_cp.runtime.options import option


@dataclass(frozen=True)
class Options:
    scheme: Literal["cg1", "cg2", "cg3", "cg4", "cg5"] = option(
        "cg5", "cg1 standard, cg2 with tabu search, cg3 groups jointly, cg4 groups in turn, cg5 those with tabu search"
    )
    pricer: Literal["cascade", "cpsat", "routing", "labelling"] = option(
        "cascade", "the cascade is insertion, then routing, then CP-SAT; routing alone gives no LP bound"
    )
    primal: Literal["rmp_int_heur", "lag_heur", "lag_rins", "lag_rins+vnd"] = option(
        "lag_rins+vnd", "how a plan is made from the master's solution"
    )
    group: int = option(2, "technicians in a group, in cg3 to cg5", least=1, most=5)
    k: int = option(3, "tabu search: jobs changed in a step", least=1, most=100)
    m: int = option(5, "tabu search: steps from a route", least=1, most=100)
    columns: Literal["one", "several"] = option("several", "routes taken from each sub-problem")
    warm_start: bool = option(True, "the master begins with a plan's routes, in the cascade after a routing search")
    schedule: Literal["all", "size", "epsilon-greedy"] = option("all", "which sub-problems a round solves first")
    epsilon: float = option(0.2, "the chance of a sub-problem that failed last time, in epsilon-greedy", most=1)
    smoothing: float = option(0.7, "the weight of the best duals so far in those that are priced first", most=0.9)
    near_misses: bool = option(True, "the integer master also gets routes of small reduced cost")
    dives: int = option(4, "lag_rins+vnd begins with dives, which fix the heaviest routes and price again", most=1000)
    parts: bool = option(True, "lag_rins+vnd also solves a few routes at a time as a small day (POPMUSIC)")
    close_gap: bool = option(True, "lag_rins+vnd also gives CP-SAT the arcs that the bound leaves")
