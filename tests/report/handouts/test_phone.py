"""The technician's page in Chromium, as a phone 390 pixels wide."""

from dataclasses import replace

import pytest

import trptw_cp as trptw
from tests.report.plans import SHOWN_NAMES, awkward, on_the_globe


@pytest.fixture(scope="module")
def phone(browser):
    return browser.new_page(viewport={"width": 390, "height": 844}, is_mobile=True, has_touch=True)


def pages(plan):
    files = trptw.handouts(plan, date="2027-03-02")
    return [content.decode() for name, content in files.items() if name.endswith(".html")]


def width(phone):
    return phone.evaluate("Math.max(innerWidth, document.documentElement.scrollWidth)")


def test_a_job_can_be_read_called_and_driven_to(phone):
    plan = on_the_globe()
    extra = {"Address": "1 Mill Lane", "Phone": "+1 202 555 0100", "Notes": "Ring twice\n" + "x" * 200}
    jobs = [replace(plan.instance.jobs[0], extra=extra)]
    phone.set_content(*pages(replace(plan, instance=replace(plan.instance, jobs=jobs))))
    assert width(phone) == 390
    assert all(fact in phone.inner_text(".job") for fact in ("1 Mill Lane", "Ring twice\nx", "Slack"))
    links = phone.get_by_role("link").all()
    assert [(link.inner_text(), link.get_attribute("href")) for link in links] == [
        ("Navigate", "https://www.google.com/maps/dir/?api=1&destination=43.750000%2C7.440000"),
        ("Call", "tel:+12025550100"),
    ]
    for link in links:
        link.tap(trial=True)  # it could be tapped, and nothing covers it
        assert link.bounding_box()["height"] >= 44
    sizes = phone.eval_on_selector_all("body *", "all => all.map(e => parseFloat(getComputedStyle(e).fontSize))")
    assert min(sizes) >= 14


def test_names_stay_text_and_inside_the_screen(phone):
    for page, name in zip(pages(awkward()), SHOWN_NAMES, strict=True):
        phone.set_content(page)
        assert phone.locator("h1, h2, dt, dd").all_text_contents() == [name] * 4 and width(phone) == 390
