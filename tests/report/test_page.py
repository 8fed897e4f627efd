"""The HTML page in headless Chromium."""

import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image

import trptw_cp as trptw
from tests.report.plans import (
    AWKWARD_NAMES,
    SHOWN_NAMES,
    awkward,
    odd_plans,
    on_the_globe,
    plan_for,
    tuesday,
    two_days,
    with_warnings,
)

playwright = pytest.importorskip("playwright.sync_api", reason="the browser tests need the package playwright")


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a plan's page. The test then fails on any complaint in the console, or any request not asked for."""
    faults, allowed = [], ["file:", "data:"]
    listeners = {
        "console": lambda message: message.type in ("error", "warning") and faults.append(message.text),
        "pageerror": lambda error: faults.append(str(error)),
        "request": lambda request: request.url.startswith(tuple(allowed)) or faults.append(request.url),
    }

    def open_page(plan, tile_server=None):
        allowed.extend([tile_server] if tile_server else [])
        trptw.write(plan, tmp_path / "plan.html", tiles=tile_server and tile_server + "{z}/{x}/{y}.png")
        tab.goto((tmp_path / "plan.html").as_uri())
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []


def point_at(page, shape):
    """Plotly takes the pointer on a layer above its shapes, so they are reached by position."""
    shape.scroll_into_view_if_needed()
    box = shape.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)
    page.locator(".hovertext").wait_for()


def work_bars(page):
    return page.locator("#timeline .trace.bars").last.locator(".point")


def highlighted(page):
    """The stops that stand out on the map, the jobs that do on the timeline, and the route sheets shown."""
    stops = page.eval_on_selector_all(
        "#map .trace", "all => all.filter(t => t.style.opacity == 1).map(t => t.textContent).join('')"
    )
    jobs = work_bars(page).evaluate_all(
        "all => all.filter(b => b.firstChild.style.opacity == 1).map(b => b.textContent)"
    )
    return stops, jobs, page.locator(".sheet:visible h3").all_text_contents()


def test_page_tells_the_day_and_highlights_a_technician_in_both_views(show):
    page = show(tuesday())
    text = page.text_content("main")
    for fact in ("3 of 4", "less than 630", "the skill 'gas'", "4 Quay Side", "1 Mill Lane", "Staying home: T3"):
        assert fact in text
    assert page.locator("#timeline .trace.bars").count() == 4  # drive, wait, break and work
    assert page.locator("#progress .js-line").count() == 2

    everyone = ("121", ["A", "B", "C"], ["T1", "T2"])
    assert highlighted(page) == everyone
    page.select_option("#technician", label="T2")
    assert highlighted(page) == ("1", ["C"], ["T2"])
    page.click(".names button:has-text('T1')")
    assert highlighted(page) == ("12", ["A", "B"], ["T1"])
    page.keyboard.press("Escape")
    assert highlighted(page) == everyone

    for shape, name in ((page.locator("#map .textpoint").last, "T2"), (work_bars(page).first, "T1")):
        point_at(page, shape)
        page.mouse.down()
        page.mouse.up()
        playwright.expect(page.locator("#technician option:checked")).to_have_text(name)


def test_names_stay_text(show):
    page = show(awkward())
    assert page.title() == r"</title><b>$x$ %{x}\x1b · trptw"
    assert page.locator(".names b").all_text_contents() == SHOWN_NAMES
    assert page.locator(".is-job th").all_text_contents() == SHOWN_NAMES
    assert work_bars(page).all_text_contents()[:-1] == SHOWN_NAMES[:-1]
    for number, name in enumerate(SHOWN_NAMES[:6]):
        point_at(page, work_bars(page).nth(number))
        playwright.expect(page.locator(".hovertext tspan.line").first).to_have_text(name)
    page.emulate_media(media="print")
    overflows = page.evaluate(
        "[...document.querySelectorAll('html, .scroll')].some(e => e.scrollWidth > e.clientWidth)"
    )
    page.emulate_media(media="null")
    assert not overflows


@pytest.mark.parametrize("name", ["nothing", "no_routes", "partly_located"])
def test_odd_plans_are_drawn(show, name):
    plan = odd_plans()[name]
    page = show(plan)
    assert work_bars(page).count() == len(plan.instance.jobs) - len(plan.outsourced)
    assert page.locator("#map .main-svg").first.is_visible() == bool(plan.instance.jobs)


def test_large_crew_is_drawn_as_it_comes_into_view_and_in_full_on_paper(show):
    plan = plan_for(trptw.generate(jobs=250))
    page = show(plan)
    drawn = page.locator(".chart.js-plotly-plot")
    assert drawn.count() <= 2 < page.locator(".chart").count() and page.locator("#map .trace").count() <= 15
    page.locator("#timeline").scroll_into_view_if_needed()
    page.select_option("#technician", label=plan.routes[-1].technician)
    playwright.expect(page.locator(".chart").last.locator(".shapelayer path")).to_be_in_viewport()
    assert page.pdf().count(b"/Type /Page\n") == 1
    page.keyboard.press("Escape")
    page.locator(".chart").evaluate_all(
        "all => addEventListener('beforeprint', () => window.widths = all.map(chart => chart.layout.width))"
    )
    assert page.pdf().startswith(b"%PDF")
    widths = page.evaluate("widths")
    assert len(widths) == page.locator(".chart").count() and max(widths) < 700


@pytest.fixture
def tile_server():
    tile, asked = io.BytesIO(), {}
    Image.new("RGB", (256, 256), "tan").save(tile, "png")

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked[self.path] = self.headers
            self.send_response(200)
            self.end_headers()
            self.wfile.write(tile.getvalue())

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", asked
        server.shutdown()


def test_street_tiles_are_those_under_the_routes(show, tile_server):
    """43.73 N, 7.42 E lies in the tile 14/8529/5974, and so in column 17059 one zoom deeper."""
    address, asked = tile_server
    page = show(on_the_globe(), address)
    page.locator("#map image").first.wait_for()
    assert "/14/8529/5974.png" in asked and "OpenStreetMap contributors" in page.text_content("main")
    with page.expect_request("**/15/17059/*"):
        page.click("#map [data-title='Zoom in']")


def test_tiles_show_from_a_server_that_sends_no_cors_headers(show, tile_server):
    address, asked = tile_server
    page = show(on_the_globe(), address)
    page.locator("#map image").first.wait_for()
    red, _, blue = Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("RGB").getpixel((20, 200))
    assert red - blue > 20  # tan, where the bare map is a bluish grey
    assert page.pdf().startswith(b"%PDF")
    assert {(headers["Sec-Fetch-Mode"], headers["Origin"]) for headers in asked.values()} == {("no-cors", None)}


def test_slack_and_the_warnings_from_reading_are_shown(show):
    assert show(tuesday()).locator("#warnings").count() == 0
    page = show(with_warnings(tuesday(), *AWKWARD_NAMES))
    assert page.locator("#warnings li").all_text_contents() == SHOWN_NAMES
    assert page.locator(".is-job .slack").all_text_contents() == ["0 min", "2 h 00", "0 min"]


def test_a_week_is_shown_by_day_or_by_person_with_its_links(show):
    page = show(two_days())

    def shown():
        return page.locator(".names b:visible").all_text_contents(), page.locator(
            ".sheet:visible h3"
        ).all_text_contents()

    assert shown() == (["Ann", "Bob"], ["Ann · Monday 1 March 2027", "Bob · Monday 1 March 2027"])
    links = page.locator(".chart").first.evaluate("chart => chart.data.find(trace => trace.name == 'links').x")
    assert links == [540, 540, None, 690, 990, None]  # at the boiler, and from the end of the dig to the cable
    assert page.locator(".sheet .partner").first.text_content() == "Meet Bob here at 09:00"
    page.select_option("#day", label="Tue 2 Mar")
    assert shown() == (["Bob"], ["Bob · Tuesday 2 March 2027"])
    playwright.expect(work_bars(page)).to_be_visible()
    page.select_option("#technician", label="Ann")
    assert shown() == (["Bob"], [])
    page.select_option("#technician", label="Bob")
    page.select_option("#day", label="All days")
    assert shown() == (["Bob", "Bob"], ["Bob · Monday 1 March 2027", "Bob · Tuesday 2 March 2027"])
    assert page.locator("#costs th").all_text_contents() == ["Travel", "Hours", "Lateness", "Overtime", "Cost"]
    assert page.locator("#hours .total td").first.text_content() == "7 h 22"
