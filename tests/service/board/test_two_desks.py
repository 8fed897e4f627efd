"""Two dispatchers at one plan, each in a browser of their own, and a technician's phone."""

import datetime as dt
import re

import pytest

from tests.report.conftest import browser as browser
from tests.service.board.street import BOB, FAR, LATE, MIDDLE, NEAR, solved, street
from tests.service.serving import PATIENCE, running

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=1000 * PATIENCE)

NEWS = re.compile(r"/v1/board/\w+\?.*seen=")
AT_FIRST = [[NEAR, MIDDLE], [FAR]]


class Desk:
    def __init__(self, browser):
        self.context = browser.new_context(viewport={"width": 1300, "height": 800})
        self.context.set_default_timeout(1000 * PATIENCE)
        self.page, self.errors = self.context.new_page(), []
        self.page.on("pageerror", lambda error: self.errors.append(error))

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def open(self, server, id):
        self.id = id
        self.page.goto(f"{server.url}/#plan={id}")
        expect(self["#board"]).to_be_visible()
        self.sees(AT_FIRST)

    def job(self, name):
        return self[".job, .waiting"].filter(has=self.page.get_by_text(name, exact=True))

    def press(self, *names):
        for name in names:
            self.page.get_by_role("button", name=name, exact=True).click()

    def leave_out(self, name):
        self.job(name).click()
        self.press("Leave out")

    def mark_bob_absent(self):
        self[".name"].nth(1).click()
        self.press("Mark absent", "See what changes")
        expect(self[".changes"]).to_be_visible()

    def sees(self, routes):
        for row, jobs in enumerate(routes):
            expect(self[".row"].nth(row).locator(".job")).to_have_text(jobs)
        expect(self["body"]).not_to_have_attribute("aria-busy", "true")

    def reads(self, selector, text):
        expect(self[selector]).to_contain_text(text)

    def fall_behind(self):
        self.page.route(NEWS, lambda route: route.fulfill(json={}))


@pytest.fixture(scope="module")
def desks(browser):
    """The same two for all tests, since loading Plotly takes longer than any of them."""
    yield (both := (Desk(browser), Desk(browser)))
    for desk in both:
        desk.context.close()


@pytest.fixture
def both(desks, server):
    id = solved(server, street())
    for desk in desks:
        desk.open(server, id)
    yield desks
    for desk in desks:
        desk.context.set_offline(False)
        desk.page.unroute_all(behavior="ignoreErrors")
        desk.page.keyboard.press("Escape")
        desk.page.evaluate("location.hash = ''")
        expect(desk["#board"]).to_be_hidden()
        assert desk.errors == []


def versions(server, desk):
    return [own["label"] for own in server.client.get(f"/v1/board/{desk.id}/versions").json()["versions"]]


def test_undo_and_redo_take_away_a_colleagues_change_only_when_told_to(both):
    a, b = both
    a.leave_out(FAR)
    a.press("Undo")
    b.reads("#status", f"Undid “Left out {FAR}”")
    b.leave_out(MIDDLE)
    a.sees([[NEAR], [FAR]])
    expect(a["#redo"]).to_be_disabled()
    a.press("Undo")
    a.reads("#dialog", f"Left out {MIDDLE}")
    a.page.keyboard.press("Enter")
    a.sees([[NEAR], [FAR]])
    a.press("Undo", "Undo their change")
    b.sees(AT_FIRST)
    b.reads("#status", "Somebody else")
    b.press("Redo", "Bring it back")
    a.sees([[NEAR], [FAR]])


def test_an_undo_from_a_board_that_is_behind_is_refused(both):
    a, b = both
    a.leave_out(FAR)
    b.sees([[NEAR, MIDDLE], []])
    a.sees([[NEAR, MIDDLE], []])
    a.fall_behind()
    b.leave_out(MIDDLE)
    b.sees([[NEAR], []])
    a.press("Undo")
    a.reads("#alert", f"your change was not made. Theirs: Left out {MIDDLE}")
    a.sees([[NEAR], []])


def test_an_overtaken_preview_says_so_and_is_never_listed_or_downloaded(both, server):
    a, b = both
    a.mark_bob_absent()
    expect(a["#download"]).to_be_disabled()
    b.leave_out(MIDDLE)
    a.reads("#panel", f"has not been applied. Somebody else changed the plan meanwhile: Left out {MIDDLE}")
    a.press("Work it out again")
    expect(a[".changes"]).to_be_visible()
    assert server.client.get(f"/v1/board/{a.id}/files/plan.json?version=4").status_code == 409
    a.press("Discard", "Versions")
    expect(a["#dialog .offers b"]).to_have_text([f"Left out {MIDDLE}", "First plan"])


def test_going_to_a_version_is_a_change_that_undo_takes_back(both):
    a, b = both
    a.leave_out(FAR)
    a.sees([[NEAR, MIDDLE], []])
    a.leave_out(MIDDLE)
    a.press("Undo")
    a.reads("#status", "Undone")
    a.sees([[NEAR, MIDDLE], []])
    a.press("Versions")
    a.page.get_by_role("button", name="First plan").click()
    for desk in both:
        desk.reads("#status", "Went to version 1 (First plan)")
        expect(desk["#redo"]).to_be_disabled()
    a.press("Undo")
    b.sees([[NEAR, MIDDLE], []])


def test_news_wipes_neither_a_form_nor_a_drag(both):
    a, b = both
    a.press("Urgent job")
    a["#panel input"].first.fill("gas leak")
    b.job(NEAR).press("l")
    expect(a[".job.locked"]).to_have_text([NEAR])
    expect(a["#panel input"].first).to_have_value("gas leak")
    expect(a["#panel input"].first).to_be_focused()
    a.job(MIDDLE).hover()
    a.page.mouse.down()
    box = a["#rows .track"].nth(1).bounding_box()
    a.page.mouse.move(box["x"] + 0.9 * box["width"], box["y"] + box["height"] / 2, steps=2)
    a.reads("#verdict", f"after {FAR}")
    b.leave_out(FAR)
    a.reads("#verdict", "first")
    a.page.mouse.up()
    b.sees([[NEAR], [MIDDLE]])


def test_a_board_that_is_behind_gets_no_old_handouts(both):
    a, b = both
    a.fall_behind()
    b.leave_out(FAR)
    b.sees([[NEAR, MIDDLE], []])
    a.press("Download")
    a.page.get_by_role("button", name="handouts.zip").click()
    a.reads("#dialog", f"not downloaded, because the plan has changed: Left out {FAR}")
    with a.page.expect_download() as download:
        a.page.get_by_role("button", name="plan.csv").click()
    assert download.value.suggested_filename == "plan.csv"
    a.reads("#dialog-title", "version 2")


def test_a_save_whose_answer_is_lost_is_made_once_and_not_denied(both, server):
    a, b = both
    a.page.route("**/move", lambda route: (route.fetch(), route.abort()))
    a.leave_out(FAR)
    a.reads("#alert", "not yet known whether your change was saved")
    b.sees([[NEAR, MIDDLE], []])
    a.page.unroute_all(behavior="ignoreErrors")
    a.reads("#status", f"Left out {FAR}. Saved as version 2")
    expect(a["#alert"]).to_be_hidden()
    assert versions(server, a) == ["", f"Left out {FAR}"]


def test_a_board_says_when_it_is_cut_off_and_catches_up_afterwards(both):
    a, b = both
    a.context.set_offline(True)
    a.reads("#line", "Not up to date since")
    b.leave_out(FAR)
    b.sees([[NEAR, MIDDLE], []])
    a.leave_out(MIDDLE)
    a.reads("#alert", "not yet known")
    a.context.set_offline(False)
    a.reads("#alert", "your change was not made")
    expect(a["#line"]).to_be_hidden()
    expect(a[".waiting b"]).to_have_text([FAR, LATE])


def test_a_report_from_a_phone_that_was_cut_off_reaches_both_boards_and_survives_undo(both, server, browser):
    a, b = both
    link = server.client.get(f"/v1/plans/{a.id}/links").json()["technicians"][BOB]
    with browser.new_context(viewport={"width": 320, "height": 640}) as van:
        van.set_default_timeout(1000 * PATIENCE)
        (phone := van.new_page()).goto(server.url + link)
        phone.clock.set_fixed_time(dt.datetime.combine(dt.date.today(), dt.time(9, 5)).astimezone())
        for cut_off in (van, b.context):
            cut_off.set_offline(True)
        phone.get_by_role("button", name="Started", exact=True).click()
        expect(phone.locator("#signal")).to_contain_text("kept on this phone")
        a.leave_out(FAR)
        a.sees([[NEAR, MIDDLE], []])
        van.set_offline(False)
        expect(phone.locator("#signal")).to_be_hidden()
        a.press("Undo")
        a.reads("#status", "Undone")
        b.context.set_offline(False)
        for desk in both:
            expect(desk.job(FAR)).to_have_class(re.compile("begun|under_way"))
        assert server.client.get(f"/v1/plans/{a.id}/day").json()["jobs"][2]["actual"]["start"] == 545


def test_quick_keys_are_carried_out_in_turn(both, server):
    a, _ = both
    a.job(FAR).focus()
    for key in ("l", "l", "l", "Control+z", "Control+z", "Control+Shift+z"):
        a.page.keyboard.press(key)
    a.reads("#status", f"Redone: Unlocked {FAR}")
    assert versions(server, a) == ["", f"Locked {FAR}", f"Unlocked {FAR}", f"Locked {FAR}"]


def test_a_link_outlasts_the_token_dialog_and_a_board_outlasts_a_restart(desks, tmp_path):
    a, flags = desks[0], ("--workers", "1", "--token", "sesame")
    with running(tmp_path, *flags) as server:
        server.client.headers["Authorization"] = "Bearer sesame"
        a.page.goto(f"{server.url}/#plan={(id := solved(server, street()))}")
        a.press("Cancel", "Enter the token")
        a.page.get_by_label("Token", exact=True).fill("sesame")
        a.press("Go on")
        a.sees(AT_FIRST)
    a.reads("#line", "no connection")
    with running(tmp_path, *flags, "--port", server.url.rpartition(":")[2]) as server:
        move = {"version": 1, "move": {"job": FAR, "shift": None}}
        server.client.post(f"/v1/board/{id}/move", json=move, headers={"Authorization": "Bearer sesame"})
        a.sees([[NEAR, MIDDLE], []])
        expect(a["#line"]).to_be_hidden()
        a.page.goto("about:blank")
