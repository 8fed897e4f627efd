"""The pages that links open, in Chromium at 320 px, against a real service."""

import datetime as dt

import pytest

from tests.report.conftest import browser as browser
from tests.service.board.street import ANN, MIDDLE, street
from tests.service.live.mast import mast
from tests.service.live.office import Office, lane
from tests.service.serving import PATIENCE, until

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture
def phone(browser, server):
    with browser.new_context(viewport={"width": 320, "height": 640}, base_url=server.url) as context:
        context.set_default_timeout(1000 * PATIENCE)
        page, troubles = context.new_page(), []
        page.on("pageerror", lambda error: troubles.append(error))
        yield page
        assert (troubles, page.evaluate("window.hacked")) == ([], None)
        assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


@pytest.fixture
def network(server):
    with mast(server.url) as relay:
        yield relay


def card(phone, job):
    return phone.locator(".job").filter(has=phone.get_by_role("heading", name=job, exact=True))


def tap(phone, job, name):
    card(phone, job).get_by_role("button", name=name, exact=True).click()


def test_reports_made_with_no_signal_survive_a_reload_and_arrive_with_their_true_time(phone, server, network):
    office = Office(server, lane(date="2099-03-02", zone="Europe/Paris"))
    phone.goto(network.url + office.link("Ann"))
    until(
        lambda: (
            phone.evaluate("caches.open('trptw-phone').then((cache) => cache.keys()).then((all) => all.length)") == 6
        )
    )
    network.has_signal = False
    for minute, name in ((5, "Started"), (50, "Done")):
        phone.clock.set_fixed_time(dt.datetime(2099, 3, 2, 8, minute, tzinfo=dt.UTC))
        tap(phone, "boiler", name)
    tap(phone, "meter", "Done")
    tap(phone, "meter", "Take back")
    phone.reload()
    expect(phone.locator(".state")).to_have_text(["Done", ""])
    expect(phone.locator("#signal")).to_contain_text("kept on this phone")
    assert office.reports() == []

    phone.clock.set_fixed_time(dt.datetime(2099, 3, 2, 11, 0, tzinfo=dt.UTC))
    network.has_signal = True
    expect(card(phone, "boiler").locator(".told span")).to_have_text(["Started 09:05", "Done 09:50"])
    assert office.reports() == [("boiler", "started", 545), ("boiler", "done", 590)]
    expect(phone.locator("#signal")).to_be_hidden()


def test_a_report_whose_answer_is_lost_counts_once(phone, office):
    phone.goto(office.link("Bob"))
    phone.route("**/reports", lambda route: (route.fetch(), route.abort()), times=1)
    tap(phone, "drain", "Not done")
    phone.get_by_role("textbox").fill("Nobody home")
    phone.get_by_role("button", name="Send").click()
    expect(phone.locator(".told q")).to_have_text("Nobody home")
    expect(phone.get_by_text("not sent yet")).to_be_hidden()
    assert office.reports("event", "note") == [("not_done", "Nobody home")]
    tap(phone, "drain", "Take back")
    until(lambda: phone.evaluate("true") and office.reports() == [])


def test_the_page_says_when_the_route_has_changed_and_goes_blank_when_withdrawn(phone, office):
    phone.goto(office.link("Bob"))
    expect(phone.get_by_role("link", name="Navigate")).to_have_attribute("rel", "noreferrer")
    office.replan(absent=["Ann"], cancelled=["drain"])
    expect(phone.locator(".changed")).to_contain_text("New: meter")
    phone.reload()
    expect(phone.locator(".changed")).to_contain_text("No longer yours: drain")
    phone.get_by_role("button", name="OK").click()
    expect(phone.locator(".changed")).to_be_hidden()
    office.call("DELETE", "links?technician=Bob")
    expect(phone.locator("main")).to_contain_text("does not work")
    assert "meter" not in phone.evaluate("JSON.stringify(localStorage) + document.body.innerText")


def test_a_week_is_shown_a_date_at_a_time_and_names_stay_text(phone, server):
    week = street() | {"date": "2099-03-02"}
    for technician in week["technicians"]:
        technician["shifts"] = [{"shift": technician.pop("shift")}, {"shift": [1920, 2460]}]
    week["jobs"][1] |= {"windows": [[2000, 2100]], "technicians": [ANN]}
    office = Office(server, week)
    phone.goto(office.link(ANN))
    expect(phone.locator("#date")).to_have_text("Monday 2 March 2099")
    phone.get_by_role("button", name="Tue 3 Mar").click()
    tap(phone, MIDDLE, "Started")
    ((job, at),) = until(lambda: phone.evaluate("true") and office.reports("job", "at"))
    assert (job, at // 1440) == (MIDDLE, 1)


def test_the_customer_sees_the_forecast(phone, office):
    office.report("boiler", "started", "10:15")
    phone.goto(office.link("meter"))
    expect(phone.locator("h1")).to_have_text("We are running late")
    expect(phone.locator(".hour")).to_have_text("11:25")


def test_the_board_gives_a_link_as_a_code_and_lists_the_messages(phone, office):
    phone.set_viewport_size({"width": 1200, "height": 800})
    phone.goto("/")
    show = "([name, id]) => void import('./live/dialogs.js').then((dialogs) => dialogs[name](id))"
    phone.evaluate(show, ["showLinks", office.id])
    old, message = office.link("Ann"), phone.get_by_label("Message to paste")
    until(
        lambda: message.input_value().endswith(old) and phone.get_by_alt_text("QR code").evaluate("i => i.naturalWidth")
    )
    phone.get_by_role("button", name="Withdraw", exact=True).click()
    phone.get_by_role("button", name="Withdraw it").click()
    expect(phone.locator(".shared")).to_contain_text("This is a new one")
    assert message.input_value().endswith(office.link("Ann")) and office.link("Ann") != old
    phone.get_by_role("button", name="Close").click()
    phone.evaluate(show, ["showMessages", office.id])
    expect(phone.locator(".live-messages tbody tr")).to_have_count(3)
    phone.get_by_label("Find a job or a kind").press_sequentially("meter")
    expect(phone.locator(".live-messages tbody tr")).to_have_count(1)


def test_the_page_says_that_the_job_in_hand_is_cancelled(phone, office):
    phone.goto(office.link("Bob"))
    office.replan(now="09:30", cancelled=["drain"])
    expect(phone.locator(".changed")).to_contain_text("Cancelled, please stop: drain")
