"""The service on a day that is being worked."""

from collections.abc import Iterator

from bench.days import generated
from bench.lab import Lab
from bench.solvers import TRPTW
from bench.tables import at_least, at_most, targets
from trptw_cp.batch.indicators import Score

_SECONDS = 180


def working_day(lab: Lab) -> Iterator[str]:
    """A day of 400 jobs in three minutes: 70 phones report, five boards watch, and the server is killed three times"""
    day, seconds = generated(400, 1703, "lat_lon", "breaks", technicians=70), _SECONDS * lab.time_scale

    def measure() -> Score:
        from bench.live_day import work

        return Score("", TRPTW, stats=work(day.instance, seconds))

    if score := lab.measure(day, TRPTW, f"live day in {seconds:g} s", seconds + 60, measure):
        found = score.stats
        yield targets(
            at_most("A report's answer, 95th percentile:", [found["answer"]], 0.1, "{:.3f} s"),
            at_most("From a report to a board that shows it, 95th percentile:", [found["reach"]], 2, "{:.2f} s"),
            at_least(f"Acknowledged reports that are kept through {found['kills']} kills", found["kept"]),
            at_most(f"The store, with {found['versions']} versions:", [found["megabytes"]], 20, "{:.1f} MB"),
        )
