import json

import pytest

import trptw_cp as trptw
from tests.service.board.street import ANN, BOB, FAR, LATE, MIDDLE, NEAR, solved, street

URGENT = {"job": {"id": "urgent", "duration": 30}, "beside": FAR, "windows": [[840, 960]]}


class Board:
    def __init__(self, server, day):
        self.server, self.id = server, solved(server, day)

    def get(self, path="", **params):
        return self.server.client.get(f"/v1/board/{self.id}{path}", params=params)

    def post(self, route, **body):
        body = {"version": self.get().json()["version"], **body}
        return self.server.client.post(f"/v1/board/{self.id}/{route}", json=body)

    def accepting(self, route, **body):
        version = self.post(route, **body).json()["version"]
        assert self.server.finished(self.id, version=version)["error"] is None
        self.server.client.post(f"/v1/plans/{self.id}/accept", json={"version": version}).raise_for_status()

    @property
    def routes(self):
        return [[stop["job"] for stop in row["stops"]] for row in self.get().json()["view"]["rows"]]


@pytest.fixture
def board(server):
    return Board(server, street())


def test_sample_is_understood(server):
    files = {"file": ("tuesday.xlsx", server.client.get("/v1/board/sample").content)}
    found = server.client.post("/v1/board/inspect", files=files).json()
    assert (found["size"], found["faults"]) == ({"technicians": 6, "jobs": 40}, [])
    for column in found["columns"]:
        assert column["choice"].rpartition("=")[2] in [entry["value"] for entry in found["menus"][column["table"]]]


def test_every_output_is_of_the_edited_plan(board):
    board.post("move", move={"job": MIDDLE, "shift": 1})
    answers = {name: board.get(f"/files/{name}", version=2) for name in board.get().json()["view"]["outputs"]}
    assert {name: answer.text for name, answer in answers.items() if answer.is_error} == {}
    day = trptw.read(answers["day.json"].json())
    plan = trptw.read_plan(answers["plan.json"].json(), day)
    assert (plan.cost, plan.lower_bound, plan.status, trptw.check(day, plan)) == (660, 580, "feasible", [])
    assert "no calendars" in json.loads(answers["handouts.zip"].headers["X-Warnings"])[0]


def test_slots_and_remedies_go_round_a_locked_route(board):
    assert [slot["technician"] for slot in board.post("slots", **URGENT).json()] == [BOB]
    board.post("lock", key="locked_routes", name=BOB, locked=True)
    assert [slot["technician"] for slot in board.post("slots", **URGENT).json()] == [ANN]
    assert not any(BOB in remedy["detail"] for remedy in board.post("remedies", job=LATE).json())


def test_room_is_made_for_a_job_with_no_slot(board):
    """Only Bob is in time for it, and it outlasts the window of his own job, which goes to Ann."""
    enquiry = URGENT | {"job": {"id": "urgent", "duration": 200}, "windows": [[490, 500]]}
    assert board.post("slots", **enquiry).json() == []
    board.accepting("room", **enquiry)
    assert board.routes == [[NEAR, FAR, MIDDLE], ["urgent"]]


def test_unlocked_job_is_optimised_again_and_someone_back_gets_work(board):
    board.post("move", move={"job": MIDDLE, "shift": 1})
    board.post("lock", key="locked_jobs", name=MIDDLE, locked=True)
    board.accepting("replan")
    assert board.routes == [[NEAR], [FAR, MIDDLE]]
    board.post("lock", key="locked_jobs", name=MIDDLE, locked=False)
    board.accepting("replan", absent=[BOB], cancelled=[LATE])
    board.post("back", technician=BOB)
    board.accepting("replan")
    assert (board.routes, board.get().json()["view"]["tray"]) == ([[NEAR, MIDDLE], [FAR]], [])


@pytest.fixture
def week(server):
    """Ann works from Monday to Wednesday, and has a job at 09:00 on each day. "extra" clashes with Tuesday's."""
    shifts = [{"shift": [480 + 1440 * day, 1020 + 1440 * day]} for day in range(3)]
    starts = {"mon": 540, "tue": 1980, "wed": 3420, "extra": 1990}
    jobs = [
        {"id": name, "place": {"x": 10, "y": 0}, "duration": 60, "windows": [[start, start]], "penalty": 9000 - start}
        for name, start in starts.items()
    ]
    crew = [{"id": "Ann", "start": {"x": 0, "y": 0}, "shifts": shifts}]
    return Board(server, {"technicians": crew, "jobs": jobs, "extra": {"date": "2027-03-01"}})


def test_absence_on_a_later_day_takes_that_day_off_and_no_other(week):
    week.post("lock", key="locked_jobs", name="tue", locked=True)
    week.post("lock", key="locked_jobs", name="wed", locked=True)
    week.accepting("replan", absent=["Ann"], shift=1)
    shown = week.get().json()
    assert (week.routes, shown["view"]["locked_jobs"]) == ([["mon"], [], ["wed"]], ["wed"])
    assert shown["label"] == "Ann is absent on Tue 2 Mar"


def test_absence_today_leaves_the_other_days_to_be_locked(week):
    week.accepting("replan", absent=["Ann"], shift=0)
    week.post("lock", key="locked_jobs", name="wed", locked=True).raise_for_status()
    week.post("move", move={"job": "tue", "shift": None})
    week.post("clock", now=600).raise_for_status()
    assert (week.routes, week.get().json()["view"]["locked_jobs"]) == ([[], [], ["wed"]], ["wed"])


def test_absence_from_a_shift_that_is_over_is_refused(week):
    week.post("clock", now=1500)
    assert "is over" in week.post("replan", absent=["Ann"], shift=0).json()["error"]


def test_times_in_a_week_name_their_day(week):
    (verdict,) = week.post("verdicts", moves=[{"job": "mon", "shift": 1, "position": 1}]).json()
    assert "starts at Tue 2 Mar 10:00, outside its window Mon 1 Mar 09:00" in verdict["violations"][0]["message"]
    remedy = week.post("remedies", job="extra").json()[0]
    assert "at Tue 2 Mar 10:00" in remedy["detail"]
    assert week.post("remedy", job="extra", detail=remedy["detail"]).status_code == 200


def test_date_that_is_only_a_note_does_not_stop_the_board(server):
    board = Board(server, street() | {"extra": {"date": "next Tuesday"}})
    assert [day["title"] for day in board.get().json()["view"]["days"]] == ["Day 1"]


def test_bad_edits_are_refused_and_change_nothing(board):
    for route, body, words in (
        ("move", {"move": {"job": NEAR, "shift": 1}}, "lacks the skill"),
        ("move", {"move": {"job": "nope", "shift": 1}}, "nope"),
        ("lock", {"key": "locked_jobs", "name": LATE, "locked": True}, "nobody's route"),
        ("back", {"technician": BOB}, "not marked absent"),
        ("replan", {"absent": ["nope"]}, "nope"),
        ("clock", {"now": -1}, "now"),
        ("book", URGENT | {"job": {"id": LATE, "duration": 1}}, "already"),
        ("room", URGENT | {"job": {"id": "new"}}, "duration"),
        ("slots", URGENT | {"windows": [[9, 1]]}, "windows"),
    ):
        answer = board.post(route, **body)
        assert (answer.status_code, words in answer.json()["error"]) == (422, True), answer.text
    assert board.get().json()["version"] == 1
