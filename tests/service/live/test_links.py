"""What a link opens, on a service that has a token."""

import sqlite3
from contextlib import closing, contextmanager

import httpx
import pytest

from tests.service.live.office import TODAY, Office, jobs_on, lane
from tests.service.serving import PATIENCE, running


@contextmanager
def guarded(folder):
    with running(folder, "--workers", "1", "--token", "sesame", "--public-url", "https://plan.example/go/") as server:
        server.client.headers["Authorization"] = "Bearer sesame"
        with httpx.Client(base_url=server.url, trust_env=False, timeout=PATIENCE) as server.phone:
            yield server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with guarded(tmp_path_factory.mktemp("links")) as started:
        yield started


def tap(server, link, job, event="done", id="tap"):
    return server.phone.post(f"{link}/reports", json={"id": id, "job": job, "event": event, "at": "10:00"})


def test_a_technician_sees_their_own_jobs_and_nothing_else(server, office):
    link = office.link("Ann")
    page = server.phone.get(link)
    assert jobs_on(page) == ["boiler", "meter"] and page.headers["referrer-policy"] == "no-referrer"
    for text in (page.text, server.phone.get(f"{link}/day").text):
        assert "1 Mill Lane" in text and "tel:07700900123" in text
        assert not any(word in text for word in ("drain", "Quay", "Bob", office.id))
    assert server.phone.get(f"/v1/plans/{office.id}/links").status_code == 401


def test_a_customer_sees_their_own_visit_alone(server, office):
    text = server.phone.get(office.link("meter")).text
    assert "on Mon 2 Mar between 10:10 and 11:10" in text
    assert not any(word in text for word in ("boiler", "drain", "Ann", "900456", office.id))


def test_a_link_reports_and_takes_back_only_its_own(server, office):
    ann, bob = office.link("Ann"), office.link("Bob")
    refusals = [tap(server, ann, job) for job in ("drain", "drai")]
    assert [(own.status_code, "not one of your jobs" in own.text) for own in refusals] == [(422, True)] * 2
    assert tap(server, ann, "boiler").status_code == 200
    server.phone.post(f"{bob}/take-back", json={"id": "tap"})
    assert office.reports("job", "technician") == [("boiler", "Ann")]
    server.phone.post(f"{ann}/take-back", json={"id": "tap"})
    assert office.reports() == []


def test_a_job_that_was_taken_away_out_of_reach_is_still_reported(server, office):
    link = office.link("Bob")
    office.replan(cancelled=["drain"])
    assert jobs_on(server.phone.get(link)) == []
    assert tap(server, link, "drain").status_code == 200
    assert office.reports("job", "technician") == [("drain", "Bob")]


def test_a_link_that_is_altered_withdrawn_or_of_another_kind_shows_nothing(server, office):
    ann, bob, meter = map(office.link, ("Ann", "Bob", "meter"))
    assert office.call("DELETE", "links").status_code == 422
    assert office.call("DELETE", "links?technician=Ann").json() == {"withdrawn": 1}
    for link in (
        ann,
        bob[:-1],
        bob.swapcase().replace("/T/", "/t/"),
        bob.replace("/t/", "/c/"),
        meter.replace("/c/", "/t/"),
    ):
        answers = [server.phone.get(link), server.phone.get(f"{link}/day"), tap(server, link, "meter")]
        assert [answer.status_code for answer in answers] == [404] * 3
        assert not any(word in answer.text for answer in answers for word in ("meter", "drain", "Ann", "Bob"))
    assert jobs_on(server.phone.get(office.link("Ann"))) == ["boiler", "meter"] and office.link("Bob") == bob
    office.call("DELETE", "")
    assert server.phone.get(bob).status_code == 404


def test_a_link_is_shared_at_the_public_address(office):
    shared = office.get("links/share", technician="Ann")
    assert shared["url"] == f"https://plan.example/go{office.link('Ann')}" and shared["qr"].startswith("<svg")
    assert shared["message"].startswith("Ann, here are your jobs for Mon 2 Mar.") and shared["message"].endswith(
        shared["url"]
    )
    assert office.get("links/share", job="drain")["message"].startswith(
        "We will come on Mon 2 Mar between 09:00 and 09:20."
    )


def test_links_and_reports_outlive_a_kill_and_links_expire_after_their_dates(tmp_path):
    days = {"today": lane(date=str(TODAY)), "past": lane(date="2020-01-06"), "undated": lane()}
    with guarded(tmp_path) as server:
        offices = {name: Office(server, day) for name, day in days.items()}
        links = {name: office.link("Ann") for name, office in offices.items()}
        assert [server.phone.get(link).status_code for link in links.values()] == [200] * 3
        tap(server, links["today"], "boiler").raise_for_status()
        server.process.kill()
    with closing(sqlite3.connect(tmp_path / "plans.sqlite3")) as store, store:
        store.execute("UPDATE links SET made = made - 5 * 24 * 3600")
    with guarded(tmp_path) as server:
        assert [server.phone.get(link).status_code for link in links.values()] == [200, 404, 404]
        assert Office(server, id=offices["today"].id).reports() == [("boiler", "done", 600)]
