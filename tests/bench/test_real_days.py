"""The suites on real days read their references, and report what one run proved."""

import math

import numpy as np

import trptw_cp as trptw
from bench.lab import Lab
from bench.solvers import Solvers, _solve
from bench.suites.real_days import field, field_moved, jobs_short, travel_gap
from trptw_cp.batch.indicators import Score


class InThisProcess(Solvers):
    def solve(self, solver, instance, seconds, seed):
        self.last = instance
        return _solve(solver, instance, seconds, seed, 0, 1)


def test_a_suite_compares_the_chosen_days_with_their_reference(tmp_path):
    """Both live at 0, and the one job is 100 away: 200, which is 25% over the reference of 160."""
    matrix = 100 * (1 - np.eye(2))
    crew = [trptw.Technician(name, trptw.Place(index=0), (0, 600)) for name in "AB"]
    day = trptw.Instance(crew, [trptw.Job("J", trptw.Place(index=1), 10)], trptw.Travel(40, matrix, matrix))
    (folder := tmp_path / "field").mkdir()
    for name in "one", "two":
        trptw.write(day, folder / f"{name}.json")
    (folder / "reference.csv").write_text("day,unserved,cost,proven\none,0,160,no\ntwo,0,200,yes\n")
    lab = Lab(tmp_path, tmp_path / "results", InThisProcess(1), seeds=1, only=["o*"])
    report = "\n".join(field(lab))
    assert "| one | 0 (0) | proven | 200.0 | 25.00% | 0.0% |" in report
    assert "| Dearer than the reference by at most 0.20% | 25.00% | **no** |" in report
    assert "two" not in report
    list(field_moved(lab))
    moved = lab.solvers.last
    first, second = (moved.travel.distances[technician.start.index, 1] for technician in moved.technicians)
    assert 96 <= min(first, second) < max(first, second) <= 99


def test_a_travel_gap_needs_the_number_served_proven():
    def score(most):
        stats = {"most_jobs_served": most, "most_travel_saved": 5}
        return Score("", "", travel_cost=100, served=8, outsourced=4, stats=stats)

    assert [jobs_short(score(most)) for most in (8, 10, None)] == [0, 2, 4]
    assert [travel_gap(score(most)) for most in (8, 10, None)] == [0.05, math.inf, math.inf]
