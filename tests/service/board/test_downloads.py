import io
import zipfile

import openpyxl
import pytest

import trptw_cp as trptw
from tests.service.board.street import solved
from tests.service.live.office import lane

LUNCH = {"window": [720, 780], "duration": 30}


class Board:
    def __init__(self, server, day, folder):
        self.server, self.id, self.version, self.folder = server, solved(server, day), 1, folder

    def change(self, route, **body):
        answer = self.server.client.post(f"/v1/board/{self.id}/{route}", json={"version": self.version, **body})
        self.version = answer.raise_for_status().json()["version"]
        if answer.json()["preview"]:
            self.server.finished(self.id, version=self.version)
            self.change("accept")

    def file(self, name):
        answer = self.server.client.get(f"/v1/board/{self.id}/files/{name}?version={self.version}")
        assert answer.is_success, answer.text
        (self.folder / name).write_bytes(answer.content)
        return self.folder / name


@pytest.fixture
def board(server, tmp_path):
    day = lane(date="2099-03-02")
    day["technicians"][0] |= {"break": LUNCH, "overtime": {"minutes": 60, "cost_per_hour": 1}}
    return Board(server, day, tmp_path)


@pytest.mark.parametrize("name", ["day.json", "day.xlsx"])
def test_the_day_as_it_stands_keeps_absences_and_reports(board, name):
    """Ann is taken ill at the boiler, and her route ends with the lunch that it must have. Bob never comes."""
    told = {"id": "tap", "job": "boiler", "event": "started", "at": "09:00"}
    board.change("replan", absent=["Bob"])
    board.server.client.post(f"/v1/plans/{board.id}/reports", json=told).raise_for_status()
    board.change("replan", now=570, absent=["Ann"])
    day = trptw.read(board.file(name), **({"speed": 60} if name == "day.xlsx" else {}))
    assert [(own.shift, own.max_jobs) for own in day.technicians] == [((480, 750), 1), ((480, 481), None)]
    assert "absence from 09:30" in day.technicians[0].extra["note"]
    assert (day.jobs[0].actual.start, day.technicians[0].overtime, day.notes.warnings) == (540, None, ())
    assert trptw.check(day, trptw.read_plan(board.file("plan.json"), day)) == []


@pytest.mark.parametrize("name", ["day.json", "day.xlsx"])
def test_a_day_off_in_a_week_is_kept_and_the_other_days_stay_whole(server, tmp_path, name):
    shifts = [{"shift": [480 + 1440 * day, 1020 + 1440 * day]} for day in range(2)]
    ann = {"id": "Ann", "start": {"x": 0, "y": 0}, "shifts": shifts, "break": LUNCH}
    jobs = [
        {"id": job, "place": {"x": 5, "y": 0}, "duration": 30, "windows": [shift["shift"]], "technicians": ["Ann"]}
        for job, shift in zip(("mon", "tue"), shifts, strict=True)
    ]
    board = Board(server, {"date": "2099-03-02", "technicians": [ann], "jobs": jobs}, tmp_path)
    board.change("replan", absent=["Ann"], shift=1)
    day = trptw.read(board.file(name), **({"week": True} if name == "day.xlsx" else {}))
    assert [entry.job for entry in trptw.solve(day, work_limit=0.1, workers=1).outsourced] == ["tue"]


def test_the_changes_are_all_those_since_the_first_plan(board):
    board.change("move", move={"job": "meter", "shift": None})
    board.change("move", move={"job": "drain", "shift": None})
    assert "Changes since the first plan" in board.file("plan.html").read_text()
    board.change("replan", cancelled=["boiler"])
    board.change("move", move={"job": "drain", "shift": None})
    board.change("lock", key="locked_routes", name="Bob", locked=True)
    rows = openpyxl.load_workbook(board.file("plan.xlsx"))["Changes"].iter_rows(min_row=2, values_only=True)
    assert {row[:2] for row in rows} >= {("boiler", "cancelled"), ("drain", "outsourced")}


def test_a_day_that_is_rolled_on_is_found_by_its_new_date_and_its_changes_begin_there(board):
    board.change("move", move={"job": "drain", "shift": None})
    board.change("roll", to="2099-03-03")
    board.change("move", move={"job": "drain", "shift": None})
    rows = openpyxl.load_workbook(board.file("plan.xlsx"))["Changes"].iter_rows(min_row=2, values_only=True)
    assert [row[:2] for row in rows] == [("drain", "outsourced")]
    for date in ("2099-03-02", "2099-03-03"):
        (found,) = board.server.client.get("/v1/plans", params={"q": board.id, "date": date}).json()["plans"]
        assert found["date"] == "2099-03-03"


def test_handouts_bear_their_version(board):
    board.change("move", move={"job": "meter", "shift": None})
    with zipfile.ZipFile(io.BytesIO(board.file("handouts.zip").read_bytes())) as handouts:
        assert all(b"version 2" in handouts.read(name) for name in ("Ann.txt", "Bob.html"))
