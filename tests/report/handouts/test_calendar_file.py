"""What a calendar program makes of one file after another."""

from icalendar import Calendar

import trptw_cp as trptw
from tests.cli.running import run

HOME = {"x": 0, "y": 0}


def week(first, jobs, routes):
    """From that date of March until the 3rd. `jobs` has each one's date, and `routes` who does which."""

    def hours(date):
        return [f"2027-03-0{date} 08:00", f"2027-03-0{date} 17:00"]

    shifts = [{"shift": hours(date)} for date in range(first, 4)]
    day = {
        "date": f"2027-03-0{first}",
        "technicians": [{"id": name, "start": HOME, "shifts": shifts} for name in ("Ann", "Bob")],
        "jobs": [{"id": job, "place": HOME, "duration": 30, "windows": [hours(date)]} for job, date in jobs.items()],
    }
    routes = [{"technician": name, "shift": jobs[job] - first, "stops": [job]} for job, name in routes.items()]
    return trptw.read_plan({"routes": routes}, trptw.read(day))


def imported(*files):
    """An event is replaced only by one with a higher sequence."""
    events = {}
    for event in (event for content in files for event in Calendar.from_ical(content).walk("VEVENT")):
        if event["uid"] not in events or event["sequence"] > events[event["uid"]]["sequence"]:
            events[event["uid"]] = event
    return sorted((str(own["summary"]), own.start.day) for own in events.values() if own["status"] != "CANCELLED")


def test_an_event_is_the_same_when_the_week_begins_a_day_later():
    before = trptw.handouts(week(1, {"tap": 1, "gate": 3}, {"tap": "Ann", "gate": "Ann"}))
    after = trptw.handouts(week(2, {"gate": 3}, {"gate": "Ann"}), earlier=before)
    assert imported(before["Ann.ics"], after["Ann.ics"]) == [("gate", 3), ("tap", 1)]


def test_a_replanning_cancels_what_it_takes_away():
    plan = week(1, {"tap": 2, "gate": 3}, {"tap": "Ann", "gate": "Ann"})
    before = trptw.handouts(plan)
    after = trptw.handouts(
        trptw.replan(plan.instance, plan, 0, absent=["Ann"], absent_until=9999, cancelled=["gate"], work_limit=0.1)
    )
    assert imported(before["Ann.ics"], after["Ann.ics"]) == [("No jobs", 1)]
    assert imported(before["Bob.ics"], after["Bob.ics"]) == [("tap", 2)]


def test_the_command_cancels_what_only_the_folder_has_even_if_a_file_was_missed(tmp_path):
    files = []
    for date, name in ((2, "Ann"), (2, "Bob"), (3, "Ann")):
        plan = week(1, {"tap": date}, {"tap": name})
        trptw.write(plan.instance, tmp_path / "day.json"), trptw.write(plan, tmp_path / "plan.json")
        run("handouts", tmp_path / "day.json", tmp_path / "plan.json", "-o", tmp_path / "out")
        files.append((tmp_path / "out" / "Ann.ics").read_bytes())
    assert imported(*files) == imported(files[0], files[2]) == [("tap", 3)]
