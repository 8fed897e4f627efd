"""From an `Instance` to the integer `Problem`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from trptw_cp.basics.errors import InputError
from trptw_cp.basics.units import LARGEST_TOTAL_COST, NO_ROAD, UNLIMITED
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import Roster, roster_of
from trptw_cp.problem.matrices import Network, common_unit, leg_costs
from trptw_cp.problem.problem import Problem
from trptw_cp.problem.rich import Rich
from trptw_cp.problem.support import SURCHARGES
from trptw_cp.rules import every_rule
from trptw_cp.rules.skills import allowed
from trptw_cp.rules.under_way import resumption_of, still_open

Tables = dict[str, np.ndarray]

_AS_THEY_ARE = (
    "load", "penalty", "start_node", "end_node", "shift_open", "shift_close", "break_open", "break_close", "max_jobs",
    "capacity", "fixed_cost",
)  # fmt: skip


@dataclass(frozen=True)
class _Units:
    """How many thousandths of the user's units each of the problem's is."""

    time: int
    distance: int
    cost: Fraction
    hour: int  # in the user's time units

    def scaled(self, table: np.ndarray, quantity: str) -> np.ndarray:
        factor = self.factors[quantity]
        finite = table // factor.denominator * factor.numerator
        return (
            np.where(np.abs(table) > UNLIMITED // 2, np.sign(table) * UNLIMITED, finite)
            if quantity in ("time", "distance")
            else finite
        )

    @cached_property
    def factors(self) -> dict[str, Fraction]:
        return {
            "time": Fraction(1, self.time),
            "distance": Fraction(1, self.distance),
            "cost": 1 / self.cost,
            "per_hour": Fraction(self.time, 1000 * self.hour) / self.cost,
            "per_distance": Fraction(self.distance, 1000) / self.cost,
            "count": Fraction(1),
        }


def compile_problem(instance: Instance, move_costs: np.ndarray | None = None) -> Problem:
    """Scale the day to the coarsest units that hold it exactly, so that bounds can be rounded up.

    `move_costs` are further prices [shift, visit], in thousandths.
    """
    roster = roster_of(instance)
    tables, quantities, named = _tables(roster)
    most_moves = 0
    if move_costs is not None and move_costs.any():
        tables["surcharge"] = tables["surcharge"] + move_costs
        most_moves = int(move_costs.max(axis=0, initial=0).sum())
        named.append("move cost")
    network = Network(roster)
    units = _units(roster, network, tables, quantities)
    tables = {name: units.scaled(table, quantities[name]) for name, table in tables.items()}
    tables |= {
        "start_node": network.start_node,
        "end_node": network.end_node,
        "allowed": still_open(roster, allowed(roster)),
    }
    tables["fixed_cost"] += np.array(
        [resumption_of(own).going_on // units.cost for own in roster.shifts], dtype=np.int64
    )
    lengths, times = network.matrices(units.distance, units.time)
    rates = tables["distance_rate"], tables["driving_rate"] + tables["hour_rate"]
    distance, fits = leg_costs(lengths, times, tables["profile"], *rates)
    has_own_prices = not fits or any(len(set(tables[name].tolist())) > 1 for name in ("distance_rate", "driving_rate"))
    rich, work = None, least_work(*(tables[name] for name in ("work", "setup", "site", "start_site")))
    if has_own_prices or len(tables["work"]) > 1 or set(named) - SURCHARGES:
        most_cost = math.ceil((1000 * instance.default_penalty + most_moves) / units.cost)
        rich = Rich.of(tables, distance=lengths, travel_time=times, has_own_prices=has_own_prices, most_cost=most_cost)
    surcharge = tables["surcharge"]
    if (pay := tables["hour_rate"] + tables["task_rate"]).any():
        surcharge = surcharge + pay[:, None] * work
    as_they_are: dict[str, Any] = {name: tables[name] for name in _AS_THEY_ARE}
    return Problem(
        distance=distance,
        travel_time=times[0] if len(times) == 1 else times.min(axis=0),
        allowed=tables["allowed"],
        duration=_least_by_job(work, tables["allowed"]),
        window_open=np.maximum(tables["windows"][:, :, 0], -1),
        window_close=np.maximum(tables["windows"][:, :, 1], -1),
        break_duration=np.maximum(tables["break_duration"], -1),
        surcharge=np.broadcast_to(surcharge, tables["allowed"].shape).copy() if surcharge.any() else None,
        rich=rich,
        named_rules=tuple(named),
        cost_unit=units.cost if units.cost.denominator > 1 else int(units.cost),
        time_unit=units.time,
        time_origin=roster.origin,
        **as_they_are,
    )


def _tables(roster: Roster) -> tuple[Tables, dict[str, str], list[str]]:
    """Every rule's tables, what each measures, and the rules that have one that is not neutral."""
    tables: Tables = {}
    quantities: dict[str, str] = {}
    named = []
    for rule in every_rule():
        for table in rule.tables:
            values = np.asarray(table.values(roster), dtype=np.int64)
            tables[table.name] = tables[table.name] + values if table.name in tables else values
            quantities[table.name] = table.quantity
            if table.neutral is not None and (values != table.neutral).any() and rule.name not in named:
                named.append(rule.name)
    return tables, quantities, named


def _units(roster: Roster, network: Network, tables: Tables, quantities: Mapping[str, str]) -> _Units:
    def of(quantity: str) -> np.ndarray:
        return np.concatenate([[0], *(table.ravel() for name, table in tables.items() if quantities[name] == quantity)])

    def divisor(quantity: str) -> int:
        return int(np.gcd.reduce(of(quantity)))

    distance, time = network.units(*(common_unit(v[np.abs(v) < UNLIMITED // 2]) for v in (of("distance"), of("time"))))
    fine = 1000 * roster.hour  # every price of one step is a whole number of these parts of a thousandth
    steps = (
        1000 * fine,
        divisor("cost") * fine,
        divisor("per_hour") * time,
        divisor("per_distance") * distance * roster.hour,
        *(int(resumption_of(own).going_on * fine) for own in roster.shifts),
    )
    units = _Units(time, distance, Fraction(math.gcd(*steps), fine), roster.hour)
    if roster.horizon // time > NO_ROAD - 2000:
        raise InputError("the shifts span too long a time to count it in fractions of a second. Use whole seconds.")
    if (
        1000 * roster.instance.default_penalty + int(tables["penalty"].sum())
    ) / units.cost > 2000 * LARGEST_TOTAL_COST and units.cost < 1:
        raise InputError(
            "the day's costs are too large for the decimals of its prices. Round those, or lower the penalties."
        )
    return units


def least_work(work: np.ndarray, setup: np.ndarray, site: np.ndarray, start_site: np.ndarray) -> np.ndarray:
    """[shift or 1, job]: the work, with the setup where no other stop shares the job's place."""
    if not setup.any():
        return work
    return work + setup * (np.bincount(np.concatenate([site, start_site]) + 1)[site + 1] == 1)


def _least_by_job(table: np.ndarray, able: np.ndarray) -> np.ndarray:
    least = table[0] if len(table) == 1 else np.where(able, table, table.max(axis=0)).min(axis=0)
    return np.minimum(least, NO_ROAD - 1)
