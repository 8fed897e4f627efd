"""Two boards, either of which may be behind, and the vans, in any order. The service is held to a plain model."""

import tempfile
from contextlib import ExitStack
from itertools import count
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from tests.service.board.street import ANN, BOB, FAR, LATE, MIDDLE, NEAR, solved, street
from tests.service.in_process import in_process

DESKS = st.sampled_from("AB")
JOBS = st.sampled_from([NEAR, MIDDLE, FAR])
EDITS = st.sampled_from(
    [
        *(("move", {"move": {"job": job, "shift": shift}}) for job in (MIDDLE, FAR) for shift in (None, 0, 1)),
        *(("lock", {"key": "locked_jobs", "name": NEAR, "locked": locked}) for locked in (True, False)),
        ("clock", {"now": 570}),
        ("book", {"job": {"id": "urgent", "duration": 20}, "beside": FAR, "windows": [[840, 960]]}),
    ]
)
NEWS = st.sampled_from([{}, {"absent": [BOB]}, {"absent": [ANN]}, {"cancelled": [LATE]}])
TIMES = {NEAR: (490, 550), MIDDLE: (720, 790), FAR: (545, 600)}


class Office(RuleBasedStateMachine):
    """`done` and `undone` hold (version, desk). `plans` has each version that was ever current, as it then was."""

    def __init__(self):
        super().__init__()
        self.cleaning, self.running = ExitStack(), ExitStack()
        self.folder = Path(self.cleaning.enter_context(tempfile.TemporaryDirectory()))
        self.cleaning.enter_context(self.running)
        self.server = self.running.enter_context(in_process(self.folder))
        self.id, self.names = solved(self.server, street()), count()
        self.done, self.undone, self.steps = [(1, "")], [], 0
        self.plans, self.previews, self.reports, self.answered = {1: self.get("plans")["plan"]}, {}, {}, []
        self.seen = {}
        for desk in "AB":
            self.look(desk)

    def teardown(self):
        self.cleaning.close()

    @property
    def current(self):
        return self.done[-1][0]

    def get(self, area, path="", **params):
        return self.server.client.get(f"/v1/{area}/{self.id}{path}", params=params).raise_for_status().json()

    def send(self, desk, route, body):
        """The version that it led to, or None and the status."""
        body = {**body, "author": desk, "request": str(next(self.names))}
        answer = self.server.client.post(f"/v1/board/{self.id}/{route}", json=body)
        assert answer.status_code in (200, 409, 422), answer.text
        if answer.is_success:
            self.answered.append((route, body, answer.json()["version"]))
        return answer.json().get("version"), answer.status_code

    def stepped(self, desk, version=None):
        if version:
            self.done.append((version, desk))
            self.undone.clear()
            self.plans.setdefault(version, self.get("plans", version=version)["plan"])
        self.steps += 1
        self.look(desk)

    @rule(desk=DESKS)
    def look(self, desk):
        self.seen[desk] = self.get("board") | {"steps": self.steps}

    @rule(desk=DESKS, edit=EDITS)
    def edit(self, desk, edit):
        seen = self.seen[desk]["version"]
        version, status = self.send(desk, edit[0], edit[1] | {"version": seen})
        assert status == 409 or seen == self.current
        if version:
            assert version not in {*self.plans, *self.previews}
            self.stepped(desk, version)

    @rule(desk=DESKS, news=NEWS)
    def preview(self, desk, news):
        seen = self.seen[desk]["version"]
        version, status = self.send(desk, "replan?work_limit=0.02", news | {"version": seen})
        assert (status == 409) == (seen != self.current)
        if version:
            assert self.server.finished(self.id, version=version)["error"] is None
            self.previews[version] = seen

    @precondition(lambda self: self.previews)
    @rule(desk=DESKS, data=st.data())
    def accept(self, desk, data):
        number = data.draw(st.sampled_from(sorted(self.previews)))
        is_overruled = self.get("board", version=number)["view"]["overruled"]
        version, _ = self.send(desk, "accept", {"version": number})
        assert version == (number if self.previews[number] == self.current and not is_overruled else None)
        if version:
            del self.previews[number]
            self.stepped(desk, version)

    @rule(desk=DESKS, kind=st.sampled_from(["undo", "redo"]))
    def retrace(self, desk, kind):
        seen = self.seen[desk]
        version, _ = self.send(desk, "retrace", {"kind": kind, "turn": seen["last"]["turn"]})
        source, target = (self.done, self.undone) if kind == "undo" else (self.undone, self.done)
        assert bool(version) == (seen["steps"] == self.steps and len(source) > (kind == "undo"))
        if version:
            number, author = source.pop()
            assert (seen[kind]["version"], seen[kind]["author"]) == (number, author)  # which the board asks by
            target.append((number, desk))
            assert version == self.current
            self.stepped(desk)

    @rule(desk=DESKS, data=st.data())
    def restore(self, desk, data):
        seen, to = self.seen[desk], data.draw(st.sampled_from(sorted({*self.plans, *self.previews})))
        version, _ = self.send(desk, "retrace", {"kind": "restore", "to": to, "turn": seen["last"]["turn"]})
        assert version == (to if seen["steps"] == self.steps and to in self.plans else None)
        if version and to != self.current:
            self.stepped(desk, version)

    @precondition(lambda self: self.answered)
    @rule(data=st.data())
    def send_again(self, data):
        route, body, version = data.draw(st.sampled_from(self.answered))
        if body.get("kind") != "restore":  # to the current version it takes no step, and so leaves no trace
            assert self.server.client.post(f"/v1/board/{self.id}/{route}", json=body).json()["version"] == version

    @rule(job=JOBS, event=st.sampled_from(["started", "done"]))
    def report(self, job, event):
        """Where it is there already, this sends it again."""
        name = self.reports.setdefault((job, event), f"report {next(self.names)}")
        told = {"id": name, "job": job, "event": event, "at": TIMES[job][event == "done"]}
        self.server.client.post(f"/v1/plans/{self.id}/reports", json=told).raise_for_status()

    @precondition(lambda self: self.reports)
    @rule(data=st.data())
    def take_back(self, data):
        name = self.reports.pop(data.draw(st.sampled_from(sorted(self.reports))))
        self.server.client.delete(f"/v1/plans/{self.id}/reports/{name}").raise_for_status()

    @rule(desk=DESKS)
    def download(self, desk):
        seen = self.seen[desk]["version"]
        for version in (seen, *self.previews):
            answer = self.server.client.get(f"/v1/board/{self.id}/files/day.json?version={version}")
            assert answer.status_code == (200 if version == self.current else 409), answer.text
            if answer.is_success:
                self.require_the_reports_in(answer.json())

    @rule()
    def restart(self):
        self.running.close()
        self.server = self.running.enter_context(in_process(self.folder))

    @invariant()
    def what_was_acknowledged_stands_and_nothing_else(self):
        assert (self.get("board")["version"], self.get("plans")["plan"]) == (self.current, self.plans[self.current])
        assert [own["version"] for own in self.get("board", "/versions")["versions"]] == sorted(self.plans)
        listed = self.get("plans", "/versions")["versions"]
        assert [own["version"] for own in listed if own.get("preview")] == sorted(self.previews)
        assert {own["id"] for own in self.get("plans", "/reports")["reports"]} == set(self.reports.values())
        self.require_the_reports_in(self.get("plans", "/day"))

    def require_the_reports_in(self, day):
        events = {"start": "started", "end": "done"}
        found = {(job["id"], events[key]) for job in day["jobs"] for key in job.get("actual", {}) if key in events}
        assert found == set(self.reports)


TestOffice = Office.TestCase
# Shrinking would start hundreds of services, and 25 steps can be read as they are.
TestOffice.settings = settings(
    max_examples=max(1, settings().max_examples // 6), stateful_step_count=25, phases=[Phase.generate]
)
