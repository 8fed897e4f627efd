"""The HTML page in a browser."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import trptw_cp as trptw
from bench.browser import offline_tab
from bench.days import Day, generated
from bench.lab import Lab
from bench.solvers import TRPTW
from bench.tables import at_most, targets
from trptw_cp.batch.indicators import Score

_REPEATS = 3
_PAINTED = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def opening(lab: Lab) -> Iterator[str]:
    """Opening the page of a generated 1,000-job day until it is painted, as the median of three fresh browsers"""
    day = generated(1000, 803, "lat_lon", "breaks")
    if score := lab.measure(day, TRPTW, "page", 12, partial(_open, day, 2 * lab.time_scale)):
        yield targets(at_most(f"Its {score.stats['megabytes']:.1f} MB open in", [score.seconds], 3, "{:.2f} s"))


def _open(day: Day, limit: float) -> Score:
    with tempfile.TemporaryDirectory() as folder:
        trptw.write(trptw.solve(day.instance, time_limit=limit), html := Path(folder, "plan.html"))
        seconds = statistics.median(_seconds_to_paint(html) for _ in range(_REPEATS))
        return Score("", TRPTW, seconds=seconds, stats={"megabytes": html.stat().st_size / 2**20})


def _seconds_to_paint(html: Path) -> float:
    with offline_tab() as page:
        page.wait_for_timeout(1000)  # the browser is still starting its own processes
        began = time.perf_counter()
        page.goto(html.as_uri())
        for view in ("#map", "#timeline"):
            page.locator(f"{view} .trace").first.wait_for(state="attached")
        page.evaluate(_PAINTED)
        return time.perf_counter() - began
