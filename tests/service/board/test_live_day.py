"""The board's routes on a day under way. A unit of distance takes a minute and costs 1."""

import datetime as dt
import io
import zipfile

import pytest

import trptw_cp as trptw
from tests.service.board.test_routes import Board
from tests.service.in_process import in_process
from trptw_cp.service.live import wall_clock


def job(name, x, *window, duration=60, **more):
    return {"id": name, "place": {"x": x, "y": 0}, "duration": duration, "windows": [window] * bool(window), **more}


def monday(*more):
    """Ann, at 0, does "boiler" from 08:10 and "tap" from 09:20. Bob, at 100, does "fuse" from 08:10 to 10:10."""
    crew = [{"id": name, "start": {"x": x, "y": 0}, "shift": [480, 780]} for name, x in (("Ann", 0), ("Bob", 100))]
    jobs = [job("boiler", 10, 490, 490), job("tap", 20, 560, 690), job("fuse", 90, 490, 490, duration=120), *more]
    return {"date": "2027-03-01", "zone": "UTC", "travel": {"speed": 60}, "technicians": crew, "jobs": jobs}


def week(*more):
    """Ann works on Monday, Tuesday and Wednesday, and has a job at 09:00 on each."""
    shifts = [{"shift": [480 + 1440 * day, 1020 + 1440 * day]} for day in range(3)]
    jobs = [job(name, 10, *[540 + 1440 * day] * 2) for day, name in enumerate(("mon", "tue", "wed"))]
    crew = [{"id": "Ann", "start": {"x": 0, "y": 0}, "shifts": shifts}]
    return {"date": "2027-03-01", "travel": {"speed": 60}, "technicians": crew, "jobs": [*jobs, *more]}


class Desk(Board):
    def view(self, **params):
        return self.get(**params).raise_for_status().json()["view"]

    def stops(self, **params):
        rows = self.view(**params)["rows"]
        return {stop["job"]: stop for key in ("failed", "stops") for row in rows for stop in row[key]}

    def hear(self, name, event, at, **more):
        told = {"id": f"{name} {event}", "job": name, "event": event, "at": at, **more}
        self.server.client.post(f"/v1/plans/{self.id}/reports", json=told).raise_for_status()

    def preview(self, route, **body):
        answer = self.post(route, **body)
        assert answer.status_code == 200, answer.text
        assert self.server.finished(self.id, version=(version := answer.json()["version"]))["error"] is None
        return self.get(version=version).json()

    def accept(self, preview):
        path = f"/v1/board/{self.id}/accept"
        return self.server.client.post(path, json={"version": preview["version"]}).json()["label"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with in_process(tmp_path_factory.mktemp("store")) as started:
        yield started


@pytest.fixture
def desk(server):
    return Desk(server, monday())


def changes(preview):
    return {own["job"]: (own["kind"], own["after"]) for own in preview["view"]["changes"]["jobs"]}


def test_board_follows_the_wall_clock_and_saves_no_version(desk, monkeypatch):
    def states_at(hour, minute):
        monkeypatch.setattr(wall_clock, "now", lambda: dt.datetime(2027, 3, 1, hour, minute, tzinfo=dt.UTC))
        return [(stop["state"], stop["reported"]) for stop in list(desk.stops(follow=True).values())[:2]]

    assert states_at(8, 30) == [("under_way", False), ("ahead", False)]
    assert states_at(9, 15) == [("done", False), ("on_the_way", False)]
    assert (desk.view(follow=True)["now"], desk.view()["now"], desk.get().json()["version"]) == (555, None, 1)
    (verdict,) = desk.post("verdicts", now=555, moves=[{"job": "boiler", "shift": None}]).json()
    assert "already begun" in verdict["violations"][0]["message"]


@pytest.mark.parametrize(("hour", "kinds"), [(11, ["promised", "late"]), (14, ["promised"])])
def test_no_customer_is_told_to_expect_us_at_a_time_that_has_passed(desk, monkeypatch, hour, kinds):
    def told():
        messages = desk.server.client.get(f"/v1/plans/{desk.id}/messages").json()["messages"]
        return [own["kind"] for own in messages if own["job"] == "tap"]

    monkeypatch.setattr(wall_clock, "now", lambda: dt.datetime(2027, 3, 1, hour, tzinfo=dt.UTC))
    assert told() == ["promised"]
    desk.hear("boiler", "done", "11:00")
    assert told() == kinds


def test_overrun_marks_the_job_and_the_shift_and_a_mend_gives_the_job_away(server):
    """Ann is free at 12:00, too late for "tap" by 40 minutes. Bob, home since 10:20, is too far. Cy is near."""
    day = monday()
    day["technicians"].append({"id": "Cy", "start": {"x": 25, "y": 0}, "shift": [600, 900], "fixed_cost": 50})
    desk = Desk(server, day)
    desk.hear("boiler", "started", 660)
    view, tap = desk.view(), desk.stops()["tap"]
    assert (view["now"], tap["promised"], tap["start"], tap["late"]) == (660, 560, 730, 40)
    assert [(own["kind"], own["job"], own["minutes"]) for own in view["troubles"]] == [
        ("late", "tap", 40),
        ("over", None, 30),
    ]
    assert view["verdict"] == "1 job will be late, 1 shift will run over"
    assert {own["id"]: own["state"] for own in view["jobs"]} == {"boiler": "under_way", "tap": "ahead", "fuse": "ahead"}
    mend = desk.preview("mend")
    assert (changes(mend), mend["view"]["troubles"]) == ({"tap": ("moved", "Cy 11:05")}, [])
    assert desk.accept(mend) == "Replanned at 11:00: 1 job moved"


def test_job_not_done_waits_in_the_tray_with_its_note(desk):
    desk.hear("tap", "not_done", 570, note="nobody home")
    view = desk.view()
    assert [(own["job"], own["title"]) for own in view["tray"]] == [("tap", "Not done")]
    assert (desk.stops()["tap"]["state"], view["jobs"][1]["reports"][0]["note"]) == ("not_done", "nobody home")
    assert ([own["kind"] for own in view["troubles"]], view["figures"][0]["value"]) == (["not_done"], "2 of 3")
    (remedy,) = desk.post("remedies", job="tap").json()
    assert (remedy["change"].endswith("Ann can then do it at 09:30"), remedy["added_money"]) == (True, 0), remedy
    desk.post("move", move={"job": "tap", "shift": 0}).raise_for_status()
    assert (desk.routes[0], desk.view()["troubles"]) == (["boiler", "tap"], [])


def test_figures_call_no_failed_job_outsourced_and_no_pay_hours(server):
    day = monday()
    day["technicians"][1]["cost_per_hour"] = 60
    desk = Desk(server, day)
    desk.hear("tap", "not_done", 570)
    served, _, _, cost = (list(own.values())[2] for own in desk.view()["figures"])
    assert (served, cost) == ("1 left out", "60 travel + 140 pay")


def test_report_that_no_road_explains_leaves_the_board_open(server):
    """There is no road between the two towns, and yet Bob has been to Ann's."""
    roads = [[0, None, 5], [None, 0, None], [5, None, 0]]
    crew = [{"id": name, "start": {"index": at}, "shift": [480, 780]} for at, name in enumerate(("Ann", "Bob"))]
    jobs = [{"id": "boiler", "place": {"index": 2}, "duration": 30}]
    desk = Desk(server, {"travel": {"durations": roads, "distances": roads}, "technicians": crew, "jobs": jobs})
    desk.hear("boiler", "done", 600, technician="Bob")
    assert (desk.routes, "no road" in desk.view()["broken"][0]) == ([[], ["boiler"]], True)


def test_going_by_reports_presumes_nothing(desk):
    desk.post("clock", now=520)
    desk.post("trust", by_reports=True).raise_for_status()
    assert [(stop["state"], stop["late"] > 0) for stop in desk.stops().values()] == [
        ("ahead", True),
        ("ahead", False),
        ("ahead", True),
    ]
    desk.post("trust", by_reports=False)
    assert (desk.stops()["boiler"]["state"], desk.view()["troubles"]) == ("under_way", [])


def test_time_is_not_set_back_past_a_report(desk):
    desk.hear("boiler", "done", 550)
    assert "already 09:10" in desk.post("clock", now=500).json()["error"]


@pytest.mark.parametrize(("people", "crew", "start"), [(1, "Ann", 555), (2, "Ann and Bob", 685)])
def test_gas_leak_starts_when_someone_is_first_free(server, people, crew, start):
    """It is at 15. Ann is free at 10 from 09:10, and Bob at 90 from 10:10."""
    day = monday()
    desk = Desk(server, day | {"jobs": day["jobs"][::2]})
    extra = {"Address": "4 Mill Lane", "Phone": "0161 496 0000"}
    leak = job("leak", 15, duration=10, asap=True, people=people, extra=extra)
    preview = desk.preview("room", now=510, job=leak)
    assert desk.accept(preview).startswith(f"Booked leak with {crew}")
    assert (desk.stops()["leak"]["start"], preview["warnings"]) == (start, [])
    handouts = zipfile.ZipFile(io.BytesIO(desk.get("/files/handouts.zip", version=2).content))
    page = handouts.read(next(name for name in handouts.namelist() if name.endswith("Ann.html"))).decode()
    assert ("4 Mill Lane" in page, "tel:01614960000" in page) == (True, True)


def test_label_does_not_claim_room_that_was_not_found(desk):
    preview = desk.preview("room", job=job("U2", 50), windows=[[480, 485]])
    assert (preview["label"], desk.accept(preview)) == ("Added U2, which is left out",) * 2
    assert (preview["view"]["changes"]["added_money"], preview["view"]["changes"]["added_jobs"]) == (0, 0)


def test_room_is_made_at_the_price_of_another_job(desk):
    preview = desk.preview("room", job=job("U2", 10), windows=[[490, 490]])
    assert preview["label"] == "Booked U2 with Ann: 1 job left out"


def test_job_cancelled_under_way_is_a_change_and_is_not_served(desk):
    preview = desk.preview("replan", now=520, cancelled=["fuse"])
    assert (changes(preview), preview["view"]["changes"]["added_jobs"]) == ({"fuse": ("cancelled", "cut short")}, -1)
    assert desk.accept(preview) == "fuse is cancelled"
    assert (desk.stops()["fuse"]["state"], desk.view()["figures"][0]["value"]) == ("cancelled", "2 of 2")
    assert "is over" in desk.post("replan", now=600, cancelled=["boiler"]).json()["error"]


@pytest.mark.parametrize("name", ["tap", "fuse"])
@pytest.mark.parametrize("route", ["book", "room"])
def test_id_of_a_cancelled_job_is_booked_again(desk, name, route):
    """At 08:40 "tap" is still to come, and "fuse" is under way."""
    desk.accept(desk.preview("replan", now=520, cancelled=[name]))
    again = {"job": job(name, 30, duration=15), "windows": [[680, 700]]}
    desk.accept(desk.preview(route, **again)) if route == "room" else desk.post(route, **again).raise_for_status()
    stop = desk.stops()[name]
    assert (stop["state"], stop["end"] - stop["start"], desk.view()["figures"][0]["value"]) == ("ahead", 15, "3 of 3")


def test_stand_in_penalty_is_never_shown_as_money(desk):
    (verdict,) = desk.post("verdicts", moves=[{"job": "fuse", "shift": None}]).json()
    assert verdict["added_money"] == -20
    away = desk.preview("replan", absent=["Bob"])["view"]["changes"]
    assert (away["added_money"], away["added_jobs"]) == (-20, -1)


def test_progress_tells_the_stand_ins_within_its_cost():
    """Ann drives 40 and Bob 20. Without Bob, nobody is in time for "fuse"."""
    day, told = trptw.read(monday(job("never", 900, 480, 481))), []
    plan = trptw.solve(day, workers=1, progress=told.append)
    assert told[-1].cost - told[-1].stand_ins == 60
    trptw.replan(day, plan, 0, absent=["Bob"], workers=1, progress=told.append)
    assert told[-1].cost - told[-1].stand_ins == 40


def test_panel_has_what_a_move_may_be_refused_for(server):
    day = monday(job("pump", 5, duration=5, load=3, excluded=["Bob"], finish_by=720), job("lift", 50, team=[[], ["x"]]))
    day["technicians"][0] |= {"capacity": 4, "max_jobs": 5}
    view = Desk(server, day).view()
    ann, pump, lift = (dict(own["facts"]) for own in (view["rows"][0], *view["jobs"][3:]))
    assert (ann["Load and capacity"], ann["Jobs"]) == ("3 of 4", "3 of 5")
    assert (pump["Load"], pump["Excluded"], pump["Finish by"], lift["Team"]) == ("3", "Bob", "12:00", "anyone; x")


def test_each_date_has_its_own_left_out_jobs_and_one_with_no_shift_has_a_tab(server):
    view = Desk(server, week(job("far", 900, 1980, 2000), job("friday", 5, 6300, 6400))).view()
    trays = {day["title"]: day["tray"] for day in view["days"]}
    assert trays == {"Mon 1 Mar": [], "Tue 2 Mar": ["far"], "Wed 3 Mar": [], "Fri 5 Mar": ["friday"]}
    assert "Fri 5 Mar" in view["tray"][1]["detail"]


def test_later_absence_leaves_the_clock_and_other_absences_alone_and_is_taken_back(server):
    desk = Desk(server, week())
    desk.accept(desk.preview("replan", now=630, absent=["Ann"], shift=2))
    desk.accept(desk.preview("replan", absent=["Ann"], shift=1))
    assert (desk.view()["now"], desk.routes) == (630, [["mon"], [], []])
    desk.post("back", technician="Ann", shift=2).raise_for_status()
    assert [row["absent"] for row in desk.view()["rows"]] == [False, True, False]
    desk.accept(desk.preview("mend"))
    assert desk.routes == [["mon"], [], ["wed"]]


@pytest.mark.parametrize("by_reports", [False, True])
def test_roll_keeps_promises_and_links_and_carries_what_was_not_done(server, by_reports):
    desk = Desk(server, week(job("missed", 10, 660, 700), job("silent", 10, 800, 820)))
    link = server.client.get(f"/v1/plans/{desk.id}/links").json()["technicians"]["Ann"]
    desk.hear("mon", "done", 600)
    desk.hear("missed", "not_done", 670)
    desk.post("trust", by_reports=by_reports)
    preview = desk.preview("roll", to="2027-03-02")
    assert (desk.accept(preview), "carried job" in preview["warnings"][0]) == ("Rolled to Tue 2 Mar", True)
    assert any("lose 1 job not yet begun" in text for text in preview["warnings"]) != by_reports
    assert desk.routes == [["tue", "missed", *["silent"] * by_reports], ["wed"]]
    assert (desk.stops()["wed"]["start"], desk.view()["now"], desk.view()["date"]) == (1980, None, "2027-03-02")
    assert server.client.get(f"/v1/plans/{desk.id}/links").json()["technicians"]["Ann"] == link
    assert server.client.get(link).status_code == 200


def test_one_day_rolls_to_the_next_and_is_found_by_that_date(server, desk):
    desk.hear("tap", "not_done", 570)
    desk.accept(desk.preview("roll", to="2027-03-09"))
    assert desk.routes == [["tap"], []]
    assert desk.id in [own["id"] for own in server.client.get("/v1/plans?date=2027-03-09").json()["plans"]]
    assert "later date" in desk.post("roll", to="2027-03-09").json()["error"]
