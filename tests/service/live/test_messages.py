"""What customers are told, and how it is delivered."""

import base64
import csv
import hmac
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import trptw_cp as trptw
from tests.service.live.office import Office, lane, two_days
from tests.service.serving import running, until
from trptw_cp.basics.calendar import Calendar
from trptw_cp.service.config import Config
from trptw_cp.service.live.promises import arrival_window

PROMISES = [("boiler", "promised"), ("drain", "promised"), ("meter", "promised")]


@pytest.mark.parametrize(
    ("windows", "start", "promised"),
    [
        ([], 612, (585, 645)),
        ([(600, 720)], 602, (600, 660)),
        ([(480, 620)], 612, (560, 620)),
        ([(600, 620)], 612, (600, 620)),
    ],
)
def test_an_arrival_window_holds_the_start_and_keeps_inside_what_was_asked_for(windows, start, promised):
    job = trptw.Job("tap", trptw.Place(x=0, y=0), 30, windows)
    assert arrival_window(Calendar(), job, start, 60) == promised


def test_a_change_calls_for_messages_only_to_those_whom_it_touches_and_a_preview_for_none(office):
    assert office.news() == PROMISES
    preview = office.replan(absent=["Ann"], preview=True)
    assert office.news() == []
    office.call("POST", "accept", json={"version": preview}).raise_for_status()
    assert office.news() == [("boiler", "postponed")]  # Bob is at the meter by 11:10, as was promised
    office.replan(cancelled=["drain"])
    assert ("drain", "cancelled") in office.news()
    assert "Your visit is cancelled" in office.server.client.get(office.link("drain")).text
    office.undo()
    assert ("drain", "promised") in office.news()
    day = office.get("day")
    day["jobs"][1]["windows"] = [[840, 960]]
    office.replan(day=day)
    assert office.news() == [("meter", "moved")]
    assert office.get("messages")["messages"][-1]["text"].endswith("on Mon 2 Mar between 14:00 and 15:00.")


def test_reports_call_for_messages_and_a_wrong_one_for_a_correction(office):
    """The meter is promised for 10:10 to 11:10, and comes 70 minutes after the start of the boiler."""
    office.news()
    office.report("boiler", "left", "08:50")
    assert office.news() == [("boiler", "on_the_way")]
    wrong = office.report("boiler", "started", "10:15")
    assert office.news() == [("meter", "late")]
    assert "about 11:25" in office.get("messages")["messages"][-1]["text"]
    office.report("boiler", "started", "09:00")
    office.call("DELETE", f"reports/{wrong}")
    assert office.news() == [("meter", "on_time")]
    office.report("drain", "not_done", "09:05", note="The dog")
    assert office.news() == [("drain", "missed")]
    assert "dog" not in office.server.client.get(office.link("drain")).text + json.dumps(office.get("messages"))


def test_a_roll_keeps_promises_carries_what_was_not_done_and_cancels_nothing(server):
    office = Office(server, two_days())
    link = office.link("drain")
    office.report("boiler", "not_done", "09:05")
    office.news()
    office.roll("2099-03-03")
    assert office.news() == [("boiler", "promised")]
    assert "on Tue 3 Mar at 14:20" in office.get("messages")["messages"][-1]["text"]
    assert "has passed" in server.client.get(link).text


def test_the_table_keeps_text_from_turning_into_a_formula(server):
    day = lane()
    day["jobs"][0]["id"] = "=1+1"
    office = Office(server, day)
    rows = csv.DictReader(office.call("GET", "messages.csv").content.decode("utf-8-sig").splitlines())
    row = next(row for row in rows if row["job"] == "'=1+1")
    assert (row["phone"], row["text"]) == ("07700900123", "We will come at 09:00.")
    assert row["link"] == server.url + office.link("=1+1")


@pytest.mark.parametrize(
    "options", [{"notify": "file:///tmp/x"}, {"notify": "http://"}, {"public_url": "https://a.example"}]
)
def test_a_bad_address_or_a_public_one_without_a_token_is_refused(tmp_path, options):
    with pytest.raises(trptw.InputError, match=r"web address|needs a token"):
        Config(tmp_path, **options)


@contextmanager
def receiver():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            status = mock.status
            mock.heard.append((status, self.path, self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as mock:
        mock.heard, mock.status = [], 307
        threading.Thread(target=mock.serve_forever, daemon=True).start()
        try:
            yield mock
        finally:
            mock.shutdown()


def test_messages_are_signed_and_retried_in_order_through_a_kill_and_follow_no_redirect(tmp_path):
    with receiver() as mock:
        flags = "--workers", "1", "--arrival-window", "20", "--notify", f"http://127.0.0.1:{mock.server_port}/hook"
        with running(tmp_path, *flags) as server:
            assert {own["delivery"] for own in Office(server, lane(date="2020-01-06")).get("messages")["messages"]} == {
                "listed"
            }
            office = Office(server)
            until(lambda: len(mock.heard) > 3)
            office.replan(cancelled=["drain"])
            stored = office.get("messages")["messages"]
            server.process.kill()
        mock.status = 204
        with running(tmp_path, *flags) as server:
            office.server = server
            until(lambda: all(own["delivery"] == "sent" for own in office.get("messages")["messages"]))
    key = base64.b64decode((tmp_path / "notify-secret").read_text().strip().removeprefix("whsec_"))
    for _, path, headers, body in mock.heard:
        signed = hmac.digest(key, f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body, "sha256")
        assert (path, headers["webhook-signature"]) == ("/hook", f"v1,{base64.b64encode(signed).decode()}")
    taken = [json.loads(body) for status, _, _, body in mock.heard if status == 204]
    assert sorted(own["id"] for own in taken) == sorted(own["id"] for own in stored)
    assert [own["kind"] for own in taken if own["job"] == "drain"] == ["promised", "cancelled"]
    assert [own["window"] for own in taken if own["job"] == "meter"] == [[610, 630]]
