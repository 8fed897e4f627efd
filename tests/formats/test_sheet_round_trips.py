"""A day written as a spreadsheet reads back the same, or is refused by name."""

import warnings
from dataclasses import replace

import pytest

import trptw_cp as trptw
from tests.formats.files import refusal
from tests.rich_days import rich_day
from trptw_cp.formats.sheets.writing import csv_files
from trptw_cp.model.roster import roster_of
from trptw_cp.rules.breaks import break_windows, breaks_of

EVERY_FEATURE = ("breaks", "hourly_pay", "overtime", "lateness", "limits", "profiles", "setup", "priorities")


def on_a_plane(value):
    """A sheet holds no matrices, so each index becomes a point. Nor does it hold a break of no length."""
    if isinstance(value, list):
        return [*map(on_a_plane, value)]
    if not isinstance(value, dict):
        return value
    if "index" in value:
        return {"x": 300 + value["index"], "y": 300}
    own = {key: on_a_plane(part) for key, part in value.items()}
    if "breaks" in own:
        own["breaks"] = [pause | {"duration": pause["duration"] or 5} for pause in own["breaks"]]
    return own | {"travel": {"profiles": {"bike": {"speed": 15}}}} if "travel" in own else own


def shifts(day):
    return [
        (replace(own, break_=None, breaks=(), extra={}), [(break_windows(b), b.duration) for b in breaks_of(own)])
        for own in roster_of(day).shifts
    ]


def ties(day):
    """What the links ask for. A sheet may state one link in two columns."""
    pairs = {(frozenset((link.first, link.then)), link.technician) for link in day.links if link.technician != "any"}
    return pairs | {
        (link.first, link.then, link.lag, link.lag and link.from_, link.served)
        for link in day.links
        if link.lag or link.served != "independently"
    }


def through_csv(day, folder):
    with warnings.catch_warnings(action="ignore"):
        for name, text in csv_files(day).items():
            (folder / name).write_text(text, encoding="utf-8")
        return trptw.read(folder)


@pytest.mark.parametrize("seed", range(40))
def test_a_day_that_mixes_every_rule_reads_back_the_same(tmp_path, seed):
    day = trptw.read(on_a_plane(rich_day(seed, links=seed % 2, share=0.6)))
    back = through_csv(day, tmp_path)
    assert (shifts(back), back.jobs, ties(back)) == (shifts(day), day.jobs, ties(day))


@pytest.mark.filterwarnings("ignore")
def test_a_week_keeps_its_date_in_a_workbook(tmp_path):
    week = trptw.generate(30, features=("week", "links", "two_person_jobs", *EVERY_FEATURE))
    trptw.write(week, tmp_path / "week.xlsx")
    back = trptw.read(tmp_path / "week.xlsx")
    assert (shifts(back), back.jobs, ties(back)) == (shifts(week), week.jobs, ties(week))
    assert back.extra["date"] == week.extra["date"]


def test_what_no_cell_holds_is_refused_by_name(tmp_path):
    """A job's row has nine sets of link columns, and here ten lags."""
    jobs = [{"id": f"J{n}", "place": {"x": n, "y": 300}, "duration": 30} for n in range(11)]
    links = [{"first": f"J{n}", "then": "J0", "lag": [n, None]} for n in range(1, 11)]
    crew = [{"id": "Ana", "start": {"x": 0, "y": 300}, "shift": [480, 1020]}]
    day = trptw.read({"technicians": crew, "jobs": jobs, "links": links})
    assert 'would not keep the "links" of job "J0"' in refusal(day, tmp_path / "day.xlsx", read=trptw.write)
    assert not list(tmp_path.iterdir())
