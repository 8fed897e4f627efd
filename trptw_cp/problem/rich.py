"""The rare rules of a day, as `evaluate_route` and the exact models read them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from trptw_cp.rules import every_rule

FIRST, THEN, FROM_END, SERVED, TECHNICIAN = range(5)  # the columns of `ties`

_BY_SHIFT = ("allowed", "capacities", "break_windows", "break_durations")
_BY_JOB = ("windows", "loads")
_BY_PAIR = ("work", "setup", "surcharge")


class Rich(NamedTuple):
    """The whole truth about a day, in the units of its `Problem`. A limit that is absent is `UNLIMITED`.

    `shifts` and `jobs` are records with a field for each table of one dimension that a rule declares for them.
    A rate is the cost of one unit of time or distance.
    """

    shifts: np.ndarray
    jobs: np.ndarray
    distance: np.ndarray  # [profile, node, node]: lengths, not costs
    travel_time: np.ndarray
    allowed: np.ndarray  # [shift, job]
    work: np.ndarray  # [shift, job], or one row for all
    setup: np.ndarray  # likewise; due unless the job's `site` is that of the stop before it
    surcharge: np.ndarray  # likewise
    windows: np.ndarray  # [job, window, (opens, closes)], lateness included
    loads: np.ndarray  # [job, kind]
    capacities: np.ndarray  # [shift, kind]
    break_windows: np.ndarray  # [shift, break, window, (opens, closes)]
    break_durations: np.ndarray  # [shift, break]
    ties: np.ndarray  # [link, column], between the `lead` visits of two jobs
    lags: np.ndarray  # [link, (least, most)]
    first_tie: np.ndarray  # [job]: its links are `tie_numbers[first_tie[job] : first_tie[job + 1]]`
    tie_numbers: np.ndarray
    tied_jobs: np.ndarray  # those with a link or a teammate
    has_plain_times: bool  # whether every job has one window, no price for lateness and no tie
    has_own_prices: bool  # whether the plain matrix fails to hold what driving costs everyone
    most_cost: int  # of the routes of any plan

    @staticmethod
    def of(tables: Mapping[str, np.ndarray], **others: Any) -> "Rich":
        """From the rules' tables, and one for the shifts' `start_node` and `end_node`."""
        axes = {table.name: table.axis for rule in every_rule() for table in rule.tables}
        axes |= {"start_node": "shift", "end_node": "shift"}
        shifts, jobs = (
            _records({name: table for name, table in tables.items() if table.ndim == 1 and axes[name] == axis})
            for axis in ("shift", "job")
        )
        ends = tables["ties"][:, [FIRST, THEN]].ravel()
        order = np.argsort(ends, kind="stable")
        others |= {name: np.ascontiguousarray(table) for name, table in tables.items() if name in Rich._fields}
        tied_jobs = np.ascontiguousarray(np.flatnonzero((jobs["linked"] > 0) | (jobs["people"] > 1)))
        return Rich(
            shifts=shifts,
            jobs=jobs,
            first_tie=np.searchsorted(ends[order], np.arange(len(jobs) + 1)),
            tie_numbers=order // 2,
            tied_jobs=tied_jobs,
            has_plain_times=tables["windows"].shape[1] == 1 and not jobs["late_rate"].any() and not len(tied_jobs),
            **others,
        )

    def by_shift(self) -> list[np.ndarray]:
        """The tables in which two shifts must agree to be interchangeable."""
        tables = [self.shifts, *(getattr(self, name) for name in (*_BY_SHIFT, *_BY_PAIR))]
        return [table for table in tables if len(table) > 1]

    def restrict(
        self, crew: np.ndarray, work: np.ndarray, nodes: np.ndarray, start_node: np.ndarray, end_node: np.ndarray
    ) -> "Rich":
        if len(self.tied_jobs):
            raise ValueError("a linked day cannot be cut into parts")
        shifts, jobs = self.shifts[crew], self.jobs[work]
        shifts["start_node"], shifts["end_node"] = start_node, end_node
        jobs["lead"] = jobs["teammate"] = np.arange(len(work))
        tables = {name: getattr(self, name)[crew] for name in _BY_SHIFT}
        tables |= {name: getattr(self, name)[work] for name in _BY_JOB}
        tables |= {name: (t[crew] if len(t := getattr(self, name)) > 1 else t)[:, work] for name in _BY_PAIR}
        tables |= {name: getattr(self, name)[:, nodes[:, None], nodes] for name in ("distance", "travel_time")}
        tables |= {"allowed": tables["allowed"][:, work], "first_tie": np.zeros(len(work) + 1, dtype=np.int64)}
        contiguous: dict[str, Any] = {name: np.ascontiguousarray(table) for name, table in tables.items()}
        return self._replace(shifts=shifts, jobs=jobs, **contiguous)

    def repriced(self, scale: int) -> "Rich":
        """In a cost unit `scale` times finer."""
        shifts, jobs = self.shifts.copy(), self.jobs.copy()
        for table in (table for rule in every_rule() for table in rule.tables):
            if table.quantity in ("cost", "per_hour", "per_distance") and table.axis in ("shift", "job"):
                (shifts if table.axis == "shift" else jobs)[table.name] *= scale
        return self._replace(
            shifts=shifts, jobs=jobs, surcharge=self.surcharge * scale, most_cost=self.most_cost * scale
        )


def _records(columns: Mapping[str, np.ndarray]) -> np.ndarray:
    dtype = np.dtype([(name, np.int64) for name in columns], align=True)
    return np.ascontiguousarray(np.column_stack(list(columns.values())), dtype=np.int64).view(dtype)[:, 0].copy()
