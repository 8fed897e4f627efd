import math
from dataclasses import replace

import pytest

from tests.report.plans import odd_plans, on_the_globe, tuesday
from trptw_cp import Place
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.layout import Atlas, progress_chart, time_axis


def test_early_penalties_do_not_flatten_the_progress_chart():
    """The first plan costs 4e9 and the first bound is 0. The rest lie from 600 to 700, and get a tenth to spare."""
    chart = progress_chart(tuesday())
    assert chart["range"] == [590, 710] and chart["clipped"]
    assert chart["seconds"] == [0, 0.1, 0.2, 0.3, 0.5]


@pytest.mark.parametrize("history", [None, [], "soon", [[1, 2]], [["a", 1, 2]], [[0, math.nan, None]], [[0, 1, ""]]])
def test_history_that_makes_no_sense_gives_no_chart(history):
    assert progress_chart(replace(tuesday(), stats={"history": history})) is None


def test_sketch_of_a_day_without_coordinates_keeps_its_proportions():
    """The places are the corners of a 3-4-5 triangle."""
    day = odd_plans()["index_only"].instance
    home, a, b = Atlas(replace(day, jobs=day.jobs[:2])).points([Place(index=n) for n in range(3)])
    assert math.dist(home, b) / math.dist(home, a) == pytest.approx(4 / 3, rel=1e-4)
    assert math.dist(a, b) / math.dist(home, a) == pytest.approx(5 / 3, rel=1e-4)


def test_map_says_how_many_places_it_leaves_off():
    assert Atlas(odd_plans()["partly_located"].instance).note.endswith("coordinates: 3.")


def test_day_across_the_date_line_stays_in_one_piece():
    day = on_the_globe(lon=179.99).instance
    home, job = Atlas(day).points([day.technicians[0].start, day.jobs[0].place])
    assert job[0] - home[0] == pytest.approx(0.02)


def test_clock_on_the_timeline_passes_midnight():
    _, ticks = time_axis(Agenda(odd_plans()["night"]))
    assert ticks[1435] == "23:55" and ticks[1445] == "00:05+1d"


def test_clock_on_the_timeline_reads_seconds():
    """The day runs for an hour from 22:13:20."""
    _, ticks = time_axis(Agenda(odd_plans()["seconds"]))
    assert list(ticks.values()) == ["22:20", "22:30", "22:40", "22:50", "23:00", "23:10"]
