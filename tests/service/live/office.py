"""A small day, and an office that works it through the service."""

import datetime as dt
import itertools
import json
import re

from tests.service.board.street import solved

TODAY = dt.date.today()
_IDS = itertools.count()


def lane(**more):
    """A unit takes a minute. Ann does the boiler at 09:00 and the meter at 10:10, and Bob the drain at 09:00."""

    def job(name, x, window, **extra):
        return {
            "id": name,
            "place": {"x": x, "y": 0},
            "duration": 60,
            "windows": [window],
            "penalty": 900,
            "extra": extra,
        }

    return {
        "travel": {"speed": 60},
        "technicians": [
            {"id": "Ann", "start": {"x": 0, "y": 0}, "shift": [480, 1020]},
            {"id": "Bob", "start": {"x": 100, "y": 0}, "shift": [480, 1020]},
        ],
        "jobs": [
            job("boiler", 10, [540, 540], address="1 Mill Lane", phone="07700 900123", note="Side gate"),
            job("meter", 20, [610, 700], address="2 Kiln Road", phone="07700 900456"),
            job("drain", 90, [540, 560], address="9 Quay Street"),
        ],
        **more,
    }


class Office:
    """The plan is dated long ahead unless told otherwise, so that the wall clock has no part in it."""

    def __init__(self, server, day=None, id=None):
        self.server, self.id = server, id or solved(server, day or lane(date="2099-03-02"))

    def call(self, method, route, **options):
        return self.server.client.request(method, f"/v1/plans/{self.id}/{route}".rstrip("/"), **options)

    def get(self, route, **params):
        return self.call("GET", route, params=params).raise_for_status().json()

    def tell(self, job, event, at, **more):
        return self.call("POST", "reports", json={"id": f"r{next(_IDS)}", "job": job, "event": event, "at": at, **more})

    def report(self, job, event, at, **more):
        return self.tell(job, event, at, **more).raise_for_status().json()["id"]

    def reports(self, *keys):
        return [tuple(own[key] for key in keys or ("job", "event", "at")) for own in self.get("reports")["reports"]]

    def replan(self, now="07:00", **news):
        answer = self.call("POST", "replan", json={"now": now, **news}, params={"time_limit": 1, "workers": 1})
        version = answer.raise_for_status().json()["version"]
        assert self.server.finished(self.id, version=version)["state"] == "done"
        return version

    def roll(self, to):
        asked = {"version": self.get("")["current"], "to": to}
        answer = self.server.client.post(f"/v1/board/{self.id}/roll?time_limit=1&workers=1", json=asked)
        version = answer.raise_for_status().json()["version"]
        assert self.server.finished(self.id, version=version)["state"] == "done"
        self.call("POST", "accept", json={"version": version}).raise_for_status()

    def undo(self):
        self.call("POST", "undo", json={"version": self.get("")["current"]}).raise_for_status()

    def link(self, name):
        links = self.get("links")
        return (links["technicians"] | links["customers"])[name]

    def news(self):
        """The job and kind of each message since this was last asked."""
        messages = self.get("messages", after=getattr(self, "_read", 0))["messages"]
        self._read = max((message["number"] for message in messages), default=getattr(self, "_read", 0))
        return sorted((message["job"], message["kind"]) for message in messages)


def two_days():
    """The lane on Monday 2 and Tuesday 3 March. The boiler may wait until Tuesday, and the meter must."""
    week = lane(date="2099-03-02")
    for technician in week["technicians"]:
        technician["shifts"] = [{"shift": technician.pop("shift")}, {"shift": [1920, 2460]}]
    week["jobs"][0] |= {"windows": [[540, 540], [2300, 2300]], "cost_per_day": 100}
    week["jobs"][1]["windows"] = [[2000, 2100]]
    return week


def jobs_on(page):
    view = json.loads(re.search(r'type="application/json">(.*?)</script>', page.text)[1])["view"]
    return [step["job"] for day in view["days"] for step in day["steps"] if "job" in step]
