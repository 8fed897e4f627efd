"""A day under way on the board in Chromium."""

import re

from tests.report.conftest import browser as browser
from tests.service.board.street import MARKUP
from tests.service.board.test_live_day import job as new_job
from tests.service.board.test_live_day import monday, week
from tests.service.board.test_page import context as context
from tests.service.board.test_page import expect, expect_routes, job, press, show
from tests.service.board.test_page import page as page
from tests.service.board.test_page import tab as tab


def hear(page, server, name, event, at, **more):
    told = {"id": f"{name} {event}", "job": name, "event": event, "at": at, **more}
    server.client.post(f"/v1/plans/{re.search('plan=([^&]+)', page.url)[1]}/reports", json=told).raise_for_status()


def test_reports_are_told_from_presumptions_and_a_mend_is_one_click_away(page, server):
    show(page, server, monday())
    hear(page, server, "boiler", "started", 660)
    expect(job(page, "boiler")).to_have_attribute("title", re.compile("planned for 08:10, under way"))
    expect(job(page, "fuse")).to_have_attribute("title", re.compile("presumed done"))
    expect(page.locator("#troubles .link")).to_have_text(["tap: 40 min late", "Ann: 30 min over"])
    hear(page, server, "fuse", "not_done", 600, note=MARKUP)
    expect(page.locator(".waiting small")).to_have_text(MARKUP)
    press(page, "Forecast")
    expect(page.locator("#dialog tr", has_text="tap").locator("td")).to_have_text(["09:20", "12:10", "40 min late"])
    press(page, "Close")
    press(page, "Propose a mend")
    expect(page.locator(".changes")).to_contain_text("Ann 12:10 → left out")
    press(page, "Discard")
    job(page, "boiler").click()
    press(page, "Take back")
    expect(page.locator("#troubles .link")).to_have_text(["fuse: not done"])


def test_urgent_form_outlasts_a_click_the_time_and_a_preview_and_marks_its_place(page, server):
    show(page, server, monday())
    press(page, "Urgent job")
    page.get_by_label("Job", exact=True).fill("leak")
    page.get_by_label("Address").fill("4 Mill Lane")
    expect(page.locator("#map .trace").first).to_be_attached()
    traces = page.locator("#map .trace").count()
    page.locator("#map").click(position={"x": 60, "y": 100})
    expect(page.locator("#map .trace")).to_have_count(traces + 1)
    page.get_by_label("Or at job").fill("boiler")
    job(page, "tap").click()
    press(page, "Set the time")
    page.get_by_label("It is now").fill("08:30")
    press(page, "Set")
    for decision in "Discard", "Accept":
        press(page, "As soon as possible")
        expect(page.locator(".changes")).to_contain_text("Ann 09:10")
        press(page, decision)
    expect_routes(page, [["boiler", "leak", "tap"]])
    expect(page.locator("#details")).to_contain_text("4 Mill Lane")
    expect(page.locator("#booking")).to_have_count(0)


def test_time_typed_with_a_later_absence_is_todays(page, server):
    show(page, server, week(new_job("friday", 5, 6300, 6400)))
    press(page, "Wed 3 Mar")
    expect(page.locator(".waiting")).to_have_count(0)
    page.locator(".name").click()
    press(page, "Mark absent")
    page.get_by_label("It is now").fill("10:30")
    press(page, "See what changes")
    press(page, "Accept")
    expect(page.locator("#status")).to_contain_text("Ann is absent on Wed 3 Mar")
    expect(page.locator("#clock")).to_have_text("Now Mon 1 Mar 10:30")
    press(page, "Back at work")
    expect(page.locator(".name.absent")).to_have_count(0)
    press(page, "Fri 5 Mar")
    expect(page.locator(".waiting b")).to_have_text(["friday"])


def test_no_id_is_cut_without_a_sign_and_one_technician_prints_on_one_page(page, server):
    short = [new_job(f"J10{length:02}", 20, duration=length) for length in (1, 5, 9, 13)]
    show(page, server, monday(*short))
    is_misread = """(name) => name.scrollWidth > name.clientWidth && getComputedStyle(name).opacity > 0
        && (name.clientWidth < 24 || getComputedStyle(name).textOverflow !== "ellipsis")"""
    assert [name.text_content() for name in page.locator(".job span").all() if name.evaluate(is_misread)] == []
    page.locator(".name").first.click()
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf())) == 1
