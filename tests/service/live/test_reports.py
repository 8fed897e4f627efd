"""Reports, as another program sends them."""

import datetime as dt

import pytest

from tests.service.live.office import Office, lane, two_days


def test_a_report_that_was_seen_before_counts_once_and_makes_no_version(office):
    told = {"id": "a", "job": "boiler", "event": "started", "at": "09:05"}
    answers = [office.call("POST", "reports", json=own).json() for own in (told, told, told | {"at": "09:30"})]
    assert [answer["new"] for answer in answers] == [True, False, False]
    assert office.reports("job", "at", "technician") == [("boiler", 545, "Ann")]
    assert len(office.get("versions")["versions"]) == 1


def test_a_time_may_have_any_spelling(server):
    office = Office(server, lane(date="2099-03-02", zone="Europe/Paris"))
    for at in (545, 545.0, "545", "9:05", "9h05", "9.05 am", "2099-03-02 09:05", "2099-03-02T08:05:00Z"):
        office.report("boiler", "left", at)
    assert set(office.reports("at")) == {(545,)}


def test_an_undated_day_takes_a_moment_by_the_clock_of_the_server(server):
    office = Office(server, lane())
    office.report("boiler", "left", dt.datetime(2030, 5, 6, 9, 5).astimezone().isoformat())
    assert office.reports("at") == [(545,)]


def test_in_a_week_an_hour_alone_is_on_the_day_of_the_job(server):
    office = Office(server, two_days())
    for at in ("09:30", "09:30+1d", "Tue 3 Mar 09:30", 2010):
        office.report("meter", "left", at)
    assert set(office.reports("at")) == {(2010,)}
    assert office.get("forecast", now="09:40")["now"] == 2020


def test_a_bad_report_is_refused_with_its_reason_and_not_kept(office):
    office.report("boiler", "started", "09:30")
    office.report("drain", "done", "09:30")
    for told, words in [
        (("boilr", "done", 600), 'unknown job "boilr". The nearest is "boiler"'),
        (("boiler", "done", "09:10"), '"boiler" would end at 09:10, before its start at 09:30'),
        (("boiler", "not_done", "09:10"), '"boiler" would end at 09:10, before its start at 09:30'),
        (("drain", "started", "09:40"), '"drain" would end at 09:30, before its start at 09:40'),
        (("boiler", "finished", 600), "not_done"),
        *((("boiler", "done", at), 'field "at"') for at in ("soon", -5, True, [600], 1.8e9, "2099-03-01 09:00")),
    ]:
        answer = office.tell(*told)
        assert (answer.status_code, words in answer.json()["error"]) == (422, True), answer.text
    assert office.tell("meter", "done", 700, technician="Cy").status_code == 422
    assert len(office.reports()) == 2
    assert Office(office.server, id="nothing").tell("boiler", "done", 600).status_code == 404


def test_a_second_visit_may_be_heard_of_before_the_first_and_ends_after_its_own_start(office):
    for event, at in ("left", 650), ("started", 660), ("not_done", 560), ("started", 540):
        office.report("boiler", event, at)
    assert "before its start at 11:00" in office.tell("boiler", "done", 655).json()["error"]
    office.report("boiler", "done", 700)


def test_a_report_is_taken_back_whichever_comes_first(office):
    office.call("DELETE", "reports/early/1").raise_for_status()
    office.report("boiler", "done", 600, id="early/1")
    office.call("DELETE", f"reports/{office.report('drain', 'done', 500)}").raise_for_status()
    office.report("drain", "started", 540)
    assert office.reports() == [("drain", "started", 540)]


def test_a_report_survives_undo_and_stays_with_who_did_the_work(office):
    office.replan(absent=["Ann"], cancelled=["drain"])
    office.report("meter", "started", 690)
    office.undo()
    office.report("meter", "done", 750)
    assert office.reports("event", "technician") == [("started", "Bob"), ("done", "Bob")]


def test_a_report_on_a_job_that_has_left_the_day_is_kept(office):
    office.get("links")
    day = office.get("day")
    office.replan(day=day | {"jobs": day["jobs"][:2]})
    office.report("drain", "done", 600)
    assert office.reports("job", "technician") == [("drain", "Bob")]


def test_a_report_that_comes_after_its_date_has_left_the_plan_keeps_its_true_time(office):
    link = office.link("Ann")
    office.replan(day=lane(date="2099-03-03"), now=0)
    told = {"id": "late", "job": "boiler", "event": "started", "at": "2099-03-02T16:00"}
    office.server.client.post(f"{link}/reports", json=told).raise_for_status()
    assert office.reports("at") == [(-480,)]
    assert "under_way" not in [stop["state"] for stop in office.get("forecast", now="16:10")["stops"]]
    office.undo()
    assert office.reports("at") == [(960,)]


@pytest.mark.parametrize("now", ["11:40", "700"])
def test_the_forecast_tells_who_will_be_late(office, now):
    """The boiler ends at 11:45. Ten minutes on it is 11:55, and the meter's window closed at 11:40."""
    office.report("boiler", "started", "10:45")
    stops = {
        stop["job"]: (stop["technician"], stop["start"], stop["late"])
        for stop in office.get("forecast", now=now)["stops"]
    }
    assert stops == {"boiler": ("Ann", 645, 105), "meter": ("Ann", 715, 15), "drain": ("Bob", 540, 0)}
    assert office.call("GET", "forecast?now=soon").status_code == 422


def test_a_carried_job_is_ahead_on_the_phone_and_undoing_the_roll_tells_its_customer_alone(office):
    def state():
        (day,) = office.server.client.get(f"{office.link('Ann')}/day").json()["days"]
        return next(step["state"] for step in day["steps"] if step.get("job") == "boiler")

    office.report("boiler", "not_done", 545)
    assert state() == "not_done"
    office.roll("2099-03-03")
    assert state() == "ahead"
    office.news()
    office.undo()
    assert office.news() == [("boiler", "missed")]
