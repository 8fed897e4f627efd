"""The three handouts, from the library and from the command."""

import datetime as dt
import re
from dataclasses import replace

import pytest
from icalendar import Calendar

import trptw_cp as trptw
from tests.cli.running import run
from tests.report.plans import SHOWN_NAMES, awkward, odd_plans, tuesday

DATE = "2027-03-02"


def events(content):
    return Calendar.from_ical(content).walk("VEVENT")


def with_extra(plan, **extra):
    return replace(plan, instance=replace(plan.instance, extra=extra))


def test_the_message_tells_the_day():
    files = trptw.handouts(tuesday(), date=DATE)
    assert list(files) == [f"T{n}.{extension}" for n in (1, 2, 3) for extension in ("html", "txt", "ics")]
    *told, issued = files["T1.txt"].decode().split("\n\n")
    assert re.fullmatch(r"Issued \w{3} \d+ \w{3} \d\d:\d\d", issued) and issued in files["T1.html"].decode()
    assert told == [
        "T1, Tuesday 2 March 2027\n2 jobs, shift 08:00–17:00",
        "08:30 Leave",
        "09:00–10:00 Job 1: A\n1 Mill Lane\nDrive 30 min. Window 08:00–09:00. No slack.\nphone: 007\n"
        "https://www.google.com/maps/dir/?api=1&destination=1+Mill+Lane",
        "12:00–12:30 Break",
        "13:00–13:30 Job 2: B\n2 Kiln Road\n"
        "Drive 40 min. Arrive 10:40. Window 06:00–07:00 or 13:00–15:00. Slack 2 h 00.\n"
        "https://www.google.com/maps/dir/?api=1&destination=2+Kiln+Road",
        "14:20 Finish. Drive 50 min",
    ]


def test_nobody_gets_another_s_jobs_and_those_at_home_are_told():
    files = trptw.handouts(tuesday(), date=DATE)
    assert [name for name, content in files.items() if b"Mill" in content] == ["T1.html", "T1.txt", "T1.ics"]
    assert [name for name, content in files.items() if b"No jobs" in content] == ["T3.html", "T3.txt", "T3.ics"]


def test_the_calendar_has_the_jobs_and_the_break_in_local_time():
    content = trptw.handouts(with_extra(tuesday(), date=DATE))["T1.ics"]
    assert [(e["summary"], f"{e.start:%H:%M}", f"{e.end:%H:%M}", e.get("location")) for e in events(content)] == [
        ("A", "09:00", "10:00", "1 Mill Lane"),
        ("Break", "12:00", "12:30", None),
        ("B", "13:00", "13:30", "2 Kiln Road"),
    ]
    assert b"\r\nDTSTART:20270302T090000\r\n" in content


def test_an_event_keeps_its_id_for_its_date_only():
    def ids(date):
        files = trptw.handouts(with_extra(tuesday(), date=DATE), date=date)
        return {str(event["uid"]) for name in files if name.endswith(".ics") for event in events(files[name])}

    assert len(ids(None)) == 5 and ids(None) == ids(dt.datetime(2027, 3, 2, 8)) and not ids(None) & ids("2027-03-03")


def test_work_past_midnight_and_in_timestamps_falls_on_its_own_date():
    (night,) = events(trptw.handouts(odd_plans()["night"], date="2027-12-31")["T1.ics"])
    assert (night.start.date(), night.end.date()) == (dt.date(2027, 12, 31), dt.date(2028, 1, 1))
    plan = odd_plans()["seconds"]
    assert events(trptw.handouts(plan)["T1.ics"])[0].start.timestamp() == round(plan.routes[0].stops[0].start / 60) * 60
    with pytest.raises(trptw.InputError, match="timestamps on 2023-11-14"):
        trptw.handouts(plan, date=DATE)


def test_no_date_is_guessed():
    with pytest.warns(UserWarning, match="no calendars.*--date"):
        assert {name.partition(".")[2] for name in trptw.handouts(tuesday())} == {"html", "txt"}


@pytest.mark.parametrize("date", ["02/03/2027", "2027-02-30", "", 20270302])
def test_a_wrong_date_is_refused(date):
    with pytest.raises(trptw.InputError, match="is not a date"):
        trptw.handouts(tuesday(), date=date)


def test_text_stays_text_in_calendars_and_messages():
    files = trptw.handouts(awkward(), date=DATE)
    assert [events(files[name])[0]["summary"] for name in files if name.endswith(".ics")] == SHOWN_NAMES
    assert [files[name].decode().partition(",")[0] for name in files if name.endswith(".txt")] == SHOWN_NAMES
    plan, note = tuesday(), "C:\\New\\n; a,b\nEND:VEVENT\nBEGIN:VEVENT"
    jobs = [replace(job, extra={"note": note}) for job in plan.instance.jobs]
    plan = replace(plan, instance=replace(plan.instance, jobs=jobs))
    (event,) = events(trptw.handouts(plan, date=DATE)["T2.ics"])
    assert event["description"].endswith(f"\nnote: {note}")


def test_odd_plans_are_handed_out():
    for plan in odd_plans().values():
        assert len(trptw.handouts(with_extra(plan, date=DATE))) == 3 * len(plan.instance.technicians)


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trptw.write(tuesday().instance, "day.json")
    trptw.write(tuesday(), "plan.json")
    return tmp_path


def test_the_command_fills_a_folder_and_names_what_an_earlier_run_left(saved):
    result = run("handouts", "day.json", "plan.json", "-o", "out/tue", "--date", DATE)
    assert (result.exit_code, result.stderr) == (0, "Wrote 9 files for 3 technicians to out/tue\n")
    assert (saved / "out/tue/T1.txt").read_bytes() == trptw.handouts(tuesday(), date=DATE)["T1.txt"]
    assert "hand these out: T1.ics, T2.ics, T3.ics" in run("handouts", "day.json", "plan.json", "-o", "out/tue").stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("T2.txt plan.json -o .", "T2.txt: it is the input"),
        ("day.json plan.json -o day.json", "day.json: it is not a folder"),
        ("day.json plan.json --date tomorrow", "date"),
        ("day.json plan.json --speed 10", "plan.json: the plan does not belong to this day"),
    ],
)
def test_a_refused_command_writes_nothing(saved, line, message):
    (saved / "T2.txt").write_bytes((saved / "day.json").read_bytes())
    before = {file: file.read_bytes() for file in saved.iterdir()}
    result = run("handouts", *line.split())
    assert result.exit_code == 2 and message in result.stderr
    assert {file: file.read_bytes() for file in saved.iterdir()} == before
