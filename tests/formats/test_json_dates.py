"""Dates in a day's JSON. Times count from the first midnight, so 08:00 on the next day is 1920."""

import pytest

import trptw_cp as trptw
from tests.formats.files import refusal

TUESDAY = ["2027-03-02 08:00", "2027-03-02T17:00"]


def day(shift=TUESDAY, window=("2027-03-02", "2027-03-03"), **keys):
    place = {"x": 0, "y": 0}
    job = {"id": "A", "place": place, "duration": 30, "windows": [list(window)]}
    return {"technicians": [{"id": "Ana", "start": place, "shift": shift}], "jobs": [job], **keys}


def test_the_first_shift_gives_the_date_and_a_date_alone_is_the_whole_day():
    read = trptw.read(day())
    assert (read.extra["date"], read.technicians[0].shift) == ("2027-03-02", (480, 1020))
    assert list(read.jobs[0].windows) == [(0, 2879)]


def test_the_days_own_date_comes_first():
    assert trptw.read(day(extra={"date": "2027-03-01"})).technicians[0].shift == (1920, 2460)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (day(shift=[480, 1020]), "does not say on which date it begins"),
        (day(window=["2027-02-30", "2027-03-03"]), 'job "A", field "windows": "2027-02-30" is not a time'),
        (day(window=["2027-02-01", "2027-02-02"]), '"2027-02-02" is before the first day, 2027-03-02'),
    ],
)
def test_a_date_that_cannot_be_placed_is_refused(given, message):
    assert message in refusal(given)
