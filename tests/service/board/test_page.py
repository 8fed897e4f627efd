"""The board in Chromium, against a real service."""

import re
import zipfile

import pytest

import trptw_cp as trptw
from tests.report.conftest import browser as browser
from tests.service.board.street import ANN, BOB, FAR, LATE, MARKUP, MIDDLE, NEAR, solved, street
from tests.service.serving import PATIENCE
from trptw_cp.formats import instance_json

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=1000 * PATIENCE)

AT_FIRST = [[NEAR, MIDDLE], [FAR]]


@pytest.fixture(scope="module")
def context(browser):
    context = browser.new_context(viewport={"width": 1300, "height": 800})
    context.set_default_timeout(1000 * PATIENCE)
    return context


@pytest.fixture(scope="module")
def tab(context, server):
    """One tab for all tests, since loading Plotly takes longer than any of them."""
    tab = context.new_page()
    tab.troubles = []
    tab.on("pageerror", lambda error: tab.troubles.append(error))
    tab.on("request", lambda sent: sent.url.startswith((server.url, "blob:")) or tab.troubles.append(sent.url))
    return tab


@pytest.fixture
def page(tab, server):
    tab.goto(f"{server.url}/#")
    expect(tab.locator("#opening")).to_be_visible()
    yield tab
    assert (tab.troubles, tab.evaluate("window.hacked"), tab.locator("body img").count()) == ([], None, 0)


def show(page, server, day):
    page.goto(f"{server.url}/#plan={solved(server, day)}")
    expect(page.locator("#optimise")).to_be_enabled()
    return page


@pytest.fixture
def board(page, server):
    return show(page, server, street())


def job(page, name):
    return page.locator(".job, .waiting").filter(has=page.get_by_text(name, exact=True))


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def expect_routes(page, routes):
    for row, jobs in enumerate(routes):
        expect(page.locator(".row").nth(row).locator(".job")).to_have_text(jobs)
    expect(page.locator("body")).not_to_have_attribute("aria-busy", "true")


def hold(page, name, over, along=0.5):
    job(page, name).hover()
    page.mouse.down()
    box = over.bounding_box()
    page.mouse.move(box["x"] + along * box["width"], box["y"] + box["height"] / 2, steps=2)


def track(page, row):
    return page.locator("#rows .track").nth(row)


def test_columns_are_corrected_by_menu_and_the_day_is_planned(page):
    tables = {
        "technicians.csv": "id,x,y,shift_start,shift_end\nAnn,0,0,08:00,17:00\n",
        "jobs.csv": "id,x,y,<img src=x>\nboiler,3,4,2\n",
    }
    for name, text in tables.items():
        dropped = "([name, text]) => { const d = new DataTransfer(); d.items.add(new File([text], name)); return d; }"
        page.dispatch_event("#drop", "drop", {"dataTransfer": page.evaluate_handle(dropped, [name, text])})
    menu = page.get_by_label("<img src=x>, in the jobs")
    expect(menu).to_have_value("jobs.carry")
    expect(page.locator("#solve")).to_be_disabled()
    menu.select_option(label="duration in hours")
    expect(page.locator("#columns")).to_contain_text("120 min")
    press(page, "Plan the day")
    expect(page.locator("#proof")).to_have_text("Proven optimal")
    job(page, "boiler").click()
    expect(page.locator("#panel")).to_contain_text("2 h 00")


def test_solve_is_watched_and_stopped(page, server):
    day = instance_json.dumps(trptw.generate(jobs=200))
    id = server.client.post("/v1/plans?time_limit=300", content=day).json()["id"]
    page.goto(f"{server.url}/#plan={id}")
    expect(page.locator(".closing .bound dd")).to_have_text(re.compile(r"\d"))
    expect(page.locator("#progress .scatterlayer .trace")).to_have_count(2)
    press(page, "Stop and keep the best")
    expect(page.locator("#optimise")).to_be_enabled()
    assert page.locator(".job, .waiting").count() == 200


def test_drag_shows_the_cost_or_the_broken_rule_and_undo_takes_it_back(board):
    hold(board, NEAR, track(board, 1), 0.01)
    expect(board.locator("#verdict")).to_contain_text(f'"{BOB}" lacks the skill "{MARKUP}"')
    board.mouse.up()
    expect(board.locator("#alert")).to_contain_text("was not moved")
    hold(board, MIDDLE, track(board, 1), 0.9)
    expect(board.locator("#verdict")).to_contain_text("Cost +80 · starts 12:00")
    board.mouse.up()
    expect_routes(board, [[NEAR], [FAR, MIDDLE]])
    expect(board.locator("#figures")).to_contain_text("660")
    press(board, "Undo")
    expect_routes(board, AT_FIRST)
    press(board, "Redo")
    expect_routes(board, [[NEAR], [FAR, MIDDLE]])
    hold(board, FAR, board.locator("#tray"))
    board.mouse.up()
    expect(board.locator(".waiting b")).to_have_text([FAR, LATE])


def test_keys_do_what_dragging_does_and_a_lock_outlasts_optimising(board):
    def type_keys(*keys):
        for key in keys:
            board.keyboard.press(key)

    board.locator(".name").first.focus()
    type_keys("ArrowRight", "ArrowRight", "Space", "ArrowDown")
    expect(board.locator("#spoken")).to_contain_text(f"to {BOB}, after {FAR}. Cost +80")
    type_keys("ArrowLeft")
    expect(board.locator("#spoken")).to_contain_text("outside its window")
    type_keys("ArrowRight", "Enter")
    expect_routes(board, [[NEAR], [FAR, MIDDLE]])
    type_keys("l")
    expect(board.locator(".job.locked")).to_have_text([MIDDLE])
    type_keys("ArrowLeft", "Delete")
    expect_routes(board, [[NEAR], [MIDDLE]])
    type_keys("o")
    expect(board.get_by_role("button", name="Accept")).to_be_focused()
    type_keys("Enter")
    expect(board.locator("#status")).to_contain_text("Optimised")
    expect_routes(board, [[NEAR], [FAR, MIDDLE]])
    type_keys("Control+z")
    expect_routes(board, [[NEAR], [MIDDLE]])


def test_remedy_is_previewed_and_then_accepted(board):
    job(board, LATE).click()
    board.get_by_role("button", name="Let it start 15 minutes later").click()
    expect(board.locator(".changes")).to_contain_text(f"left out → {BOB} 08:20")
    press(board, "Accept")
    expect(board.locator("#status")).to_contain_text("Saved")
    expect_routes(board, [[NEAR, MIDDLE], [LATE, FAR]])


def test_urgent_job_is_booked_into_a_slot_after_now(board):
    press(board, "Set the time")
    board.get_by_label("It is now").fill("14:30")
    press(board, "Set")
    expect(board.locator(".job.begun")).to_have_count(3)
    press(board, "Urgent job")
    board.get_by_label("Job", exact=True).fill(MARKUP)
    board.get_by_label("Or at job").fill(FAR)
    press(board, "Find slots")
    board.get_by_role("button", name="14:30–16:00").click()
    expect_routes(board, [[NEAR, MIDDLE], [FAR, MARKUP]])
    expect(board.locator("#panel h2")).to_contain_text("14:40")


def test_absence_is_seen_before_it_is_accepted_and_a_reload_loses_nothing(board, server):
    board.locator(".name").nth(1).click()
    press(board, "Mark absent")
    press(board, "See what changes")
    expect(board.locator(".changes")).to_contain_text(re.compile(f"{re.escape(BOB)} 09:00 → {re.escape(ANN)}"))
    assert server.client.get(f"/v1/plans/{re.search('plan=([^&]+)', board.url)[1]}").json()["version"] == 1
    board.reload()
    press(board, "Accept")
    expect(board.locator("#status")).to_contain_text("is absent")
    expect_routes(board, [[NEAR, FAR, MIDDLE], []])
    press(board, "Versions")
    board.get_by_role("button", name="First plan").click()
    expect_routes(board, AT_FIRST)


def test_handouts_are_downloaded(board):
    press(board, "Download")
    with board.expect_download() as download:
        board.get_by_role("button", name="handouts.zip").click()
    press(board, "Close")
    names = zipfile.ZipFile(download.value.path()).namelist()
    assert sorted(name.rpartition(".")[2] for name in names) == ["html", "html", "ics", "ics", "txt", "txt"]


def test_job_is_carried_to_another_day_of_a_week(page, server):
    """Both go on Monday, for 2·30. Splitting them adds Tuesday's 2·10."""
    shifts = [{"shift": [480, 1020]}, {"shift": [1920, 2460]}]
    jobs = [{"id": f"at {x}", "place": {"x": x, "y": 0}, "duration": 30, "cost_per_day": 1} for x in (10, 30)]
    crew = [{"id": "Ann", "start": {"x": 0, "y": 0}, "shifts": shifts}]
    show(page, server, {"technicians": crew, "jobs": jobs, "extra": {"date": "2027-03-01"}})
    expect(page.locator("#days button")).to_have_text(["Mon 1 Mar", "Tue 2 Mar"])
    job(page, "at 10").press("Space")
    page.keyboard.press("PageDown")
    expect(page.locator("#verdict")).to_contain_text("Cost +21 · starts Tue 2 Mar")
    page.keyboard.press("Enter")
    expect_routes(page, [["at 10"]])
    hold(page, "at 10", page.locator("#days button").first)
    expect(page.locator(".job")).to_have_text(["at 30"])
    page.locator(".name").hover()
    page.mouse.up()
    expect(page.locator(".job")).to_have_count(2)


def test_sheet_of_several_dates_is_planned_as_a_week_and_a_later_day_is_taken_off(page):
    tables = {
        "technicians.csv": "id,x,y,shift_start,shift_end\nAnn,0,0,08:00,17:00\n",
        "jobs.csv": "id,x,y,duration,date\nboiler,3,4,45,2027-03-01\ntap,4,3,45,2027-03-02\n",
    }
    files = [{"name": name, "mimeType": "text/csv", "buffer": text.encode()} for name, text in tables.items()]
    page.set_input_files("#files", files)
    page.get_by_label("Plan all the dates together").check()
    press(page, "Plan the day")
    press(page, "Tue 2 Mar")
    page.locator(".name").click()
    press(page, "Mark absent")
    press(page, "See what changes")
    expect(page.locator(".changes th")).to_have_text(["tap"])


def test_token_is_asked_for_and_sent(page, server):
    def guard(route):
        is_right = route.request.headers.get("authorization") == "Bearer sesame"
        route.continue_() if is_right else route.fulfill(status=401, json={"error": "no token"})

    page.route("**/v1/**", guard)
    page.goto(f"{server.url}/#plan={solved(server, street())}")
    page.get_by_label("Token", exact=True).fill("sesame")
    press(page, "Go on")
    expect_routes(page, AT_FIRST)
    page.unroute("**/v1/**")
