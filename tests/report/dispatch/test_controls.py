import re
from importlib.resources import files

import pytest

from trptw_cp.report.dispatch.controls import LABELS, on_screen

ENTRIES = {"jobs.duration:hours": "duration in hours"}


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        (
            "Plan them all with --week, or choose one day, as with --date 2027-03-02.",
            'Plan them all with "Plan all the dates together", or choose one day, as with "Date to plan" set to '
            "2027-03-02.",
        ),
        ("Give --date for one day.", 'Give "Date to plan" for one day.'),
        ("Name it, as in --encoding cp1250.", 'Name it, as in "Encoding" set to cp1250.'),
        ('Give --column "Time=jobs.duration:hours".', 'Give "duration in hours" in the menu of "Time".'),
        ("Give --column 'a \"b\" $=duration:hours'.", 'Give "duration in hours" in the menu of "a "b" $".'),
        ('--column "x=lon" --column "y=lat"', '"lon" in the menu of "x" and "lat" in the menu of "y"'),
        ("Name its columns with --column.", "Name its columns with the menus below."),
        ('Add "lat" and "lon", or look it up with --geocoder URL.', 'Add "lat" and "lon".'),
        ("It is 1.5 km. For road times, name a server with --osrm URL. Or not.", "It is 1.5 km. Or not."),
        ('"see --date or --other" is not a time.', '"see --date or --other" is not a time.'),
        ("jobs--week.csv: it is empty.", "jobs--week.csv: it is empty."),
    ],
)
def test_a_message_names_the_control_and_never_the_flag(said, shown):
    assert on_screen(said, ENTRIES) == shown


def test_each_control_that_a_message_names_is_on_the_screen():
    script = (files("trptw_cp.service.board") / "static" / "opening-options.js").read_text(encoding="utf-8")
    assert set(LABELS.values()) <= set(re.findall('"([^"]*)"', script))
