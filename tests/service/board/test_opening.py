"""The board's first screen in Chromium, against a real service."""

import os

import openpyxl
import pytest

import trptw_cp as trptw
from tests.report.conftest import browser as browser
from tests.service.serving import PATIENCE

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=1000 * PATIENCE)

CREW = "id,x,y,shift_start,shift_end\nAnn,0,0,08:00,17:00\n"
JOBS = "id,x,y,duration,earliest,latest\nboiler,3,4,30,08:00,12:00\n"
ODD_JOBS = "id,x,y,Zq\nboiler,3,4,2\n"
TWO_DATES = "id,x,y,duration,date\nboiler,3,4,30,2027-03-01\nmeter,3,4,30,2027-03-02\ntap,3,4,30,2027-03-02\n"


@pytest.fixture(scope="module")
def tab(browser):
    tab = browser.new_page(viewport={"width": 1300, "height": 900})
    tab.set_default_timeout(1000 * PATIENCE)
    tab.route("**/plotly.min.js", lambda route: route.fulfill(body=""))  # slow to load, and only a plan needs it
    return tab


class Screen:
    def __init__(self, page, server, folder):
        self.page, self.server, self.folder = page, server, folder
        self.size, self.notes = page.locator("#size"), page.locator("#reading-notes")

    def open(self):
        self.page.goto("about:blank")
        self.page.goto(self.server.url)

    def save(self, name, text):
        path = self.folder / name
        later = path.stat().st_mtime + 60 if path.exists() else None
        path.write_text(text, encoding="utf-8")
        os.utime(path, later and (later, later))
        return path

    def choose(self, **texts):
        self.page.set_input_files("#files", [self.save(f"{name}.csv", text) for name, text in texts.items()])

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def menu(self, header, table="jobs"):
        return self.page.get_by_label(f"{header}, in the {table}", exact=True)

    def started_day(self):
        self.page.wait_for_url("**/#plan=*")
        id = self.page.url.partition("#plan=")[2]
        self.page.goto("about:blank")
        self.server.finished(id)
        return trptw.read(self.server.client.get(f"/v1/plans/{id}/day").json())


@pytest.fixture
def screen(tab, server, tmp_path):
    screen = Screen(tab, server, tmp_path)
    screen.open()
    tab.evaluate("localStorage.clear()")
    return screen


def in_hours(screen):
    screen.choose(crew=CREW, monday=ODD_JOBS)
    screen.menu("Zq").select_option("jobs.duration:hours")
    expect(screen.size).to_have_text("crew.csv and monday.csv: 1 technician, 1 job")


def test_a_corrected_file_replaces_its_namesake_and_keeps_the_choices(screen):
    in_hours(screen)
    screen.choose(monday="id,x,y,Zq,Notes\nboiler,3,4,2,Ring twice\nmeter,3,4,1.5,\n")
    expect(screen.size).to_have_text("crew.csv and monday.csv: 1 technician, 2 jobs")
    screen.press("Plan the day")
    assert [job.duration for job in screen.started_day().jobs] == [120, 90]


def test_a_choice_for_a_column_that_the_correction_renamed_is_dropped(screen):
    in_hours(screen)
    screen.choose(monday=JOBS)
    expect(screen.menu("duration")).to_be_visible()
    expect(screen.size).to_have_text("crew.csv and monday.csv: 1 technician, 1 job")
    expect(screen.notes).to_be_empty()


def test_choices_are_remembered_for_the_next_sheet_with_those_headers_until_forgotten(screen):
    in_hours(screen)
    screen.open()
    screen.choose(team=CREW, tuesday="Zq,id,x,y\n3,tap,1,1\n")
    expect(screen.menu("Zq")).to_have_value("jobs.duration:hours")
    expect(screen.page.locator("#columns")).to_contain_text("Your choices for these headers are remembered")
    screen.press("Forget my choices")
    expect(screen.size).to_contain_text("cannot be planned yet")
    screen.open()
    screen.choose(team=CREW, tuesday=ODD_JOBS)
    expect(screen.menu("Zq")).to_have_value("jobs.carry")


def test_a_file_saved_again_is_asked_for_again(screen):
    in_hours(screen)
    path = screen.save("monday.csv", ODD_JOBS.replace(",2", ",3"))
    screen.press("Plan the day")
    expect(screen.notes).to_contain_text("monday.csv was saved again")
    expect(screen.page.locator("#alert")).to_be_hidden()
    with screen.page.expect_file_chooser() as chooser:
        screen.press("Choose monday.csv again")
    chooser.value.set_files(path)
    screen.press("Plan the day")
    assert screen.started_day().jobs[0].duration == 180


def test_the_first_click_after_typing_an_option_plans_the_day(screen):
    screen.choose(crew=CREW, monday=JOBS)
    screen.page.get_by_text("Sheets, speed and other options").click()
    screen.page.get_by_label("Speed").press_sequentially("12")
    screen.page.locator("#solve").click(force=True, delay=50)
    assert screen.started_day().travel.speed == 12


def test_a_refusal_names_the_option_that_mends_it_and_the_next_click_plans_the_day(screen):
    screen.choose(crew=CREW, week=TWO_DATES)
    expect(screen.notes).to_contain_text('"Date to plan"')
    assert "--" not in screen.page.locator("#reading").inner_text()
    screen.page.get_by_label("Date to plan").fill("2027-03-02")
    screen.page.locator("#solve").click(force=True, delay=50)
    assert [job.id for job in screen.started_day().jobs] == ["meter", "tap"]


def test_every_stored_plan_is_found_by_page_name_or_date_and_can_be_deleted(screen, server):
    for number in range(1, 15):
        files = [("file", ("crew.csv", CREW)), ("file", (f"<img src=x> round {number}.csv", JOBS))]
        answer = server.client.post("/v1/plans", files=files, data={"date": f"2031-05-{number:02}"})
        server.finished(answer.json()["id"])
    screen.open()
    page, entries = screen.page, screen.page.locator("#recent li")
    page.get_by_label("Find by name").fill("_ round")
    expect(page.locator("#recent")).to_contain_text("1 to 12 of 14 plans")
    screen.press("Older")
    expect(entries).to_contain_text(["round 2.csv", "round 1.csv"])
    page.get_by_label("Find by name").fill("")
    page.get_by_label("Planned for").fill("2031-05-01")
    expect(entries).to_have_count(1)
    expect(entries).to_contain_text("1 May 2031")
    for answer, left in (("Cancel", 1), ("Delete", 0)):
        entries.get_by_text("Delete").click()
        page.locator("#dialog").get_by_role("button", name=answer).click()
        expect(entries).to_have_count(left)
        assert server.client.get("/v1/plans?date=2031-05-01").json()["total"] == left
    expect(page.locator("#recent")).to_contain_text("No stored plan matches")


@pytest.mark.parametrize(("first", "second"), [("crew", "jobs"), ("jobs", "crew")])
def test_the_first_of_two_files_shows_its_columns_and_asks_for_the_second(screen, first, second):
    texts = {"crew": CREW, "jobs": JOBS}
    screen.choose(one=texts[first])
    expect(screen.page.locator("#drop h2")).to_have_text(f"Now drop the {second.replace('crew', 'technicians')} here")
    expect(screen.menu("x", first.replace("crew", "technicians"))).to_be_visible()
    expect(screen.notes.locator(".fault")).to_have_count(0)
    screen.choose(two=texts[second])
    expect(screen.size).to_have_text("one.csv and two.csv: 1 technician, 1 job")


def test_a_second_list_of_jobs_is_never_the_crew(screen):
    tuesday = "Order,x,y,Duration,Start,End\ntap,1,1,20,08:00,12:00\nmeter,1,1,20,08:00,12:00\n"
    screen.choose(monday=JOBS, tuesday=tuesday)
    expect(screen.size).to_have_text("monday.csv and tuesday.csv cannot be planned yet")
    expect(screen.notes.locator(".fault").first).to_contain_text("jobs")
    screen.press("Remove tuesday.csv")
    screen.choose(crew=CREW)
    expect(screen.size).to_have_text("monday.csv and crew.csv: 1 technician, 1 job")
    screen.choose(tuesday=tuesday)
    expect(screen.size).to_have_text("crew.csv and tuesday.csv: 1 technician, 2 jobs")
    expect(screen.notes).to_contain_text("tuesday.csv takes the place of monday.csv")


def test_tables_in_which_no_header_is_known_are_planned_by_their_menus(screen):
    crew = {"Wie": "id", "Oost": "x", "Noord": "y", "Vanaf": "shift_start", "Totdat": "shift_end"}
    jobs = {"Klus": "id", "Oost": "x", "Noord": "y", "Hoelang": "duration:hours", "Vroegst": "earliest:hours"}
    screen.choose(ploeg=",".join(crew) + "\nAnn,0,0,08:00,17:00\n")
    screen.page.get_by_label("What ploeg.csv lists").select_option("technicians")
    for header, name in crew.items():
        screen.menu(header, "technicians").select_option(f"technicians.{name}")
    screen.choose(klussen=",".join(jobs) + ",Etage\nketel,3,4,1.5,9.5,2\n")
    for header, name in jobs.items():
        screen.menu(header).select_option(f"jobs.{name}")
    expect(screen.size).to_have_text("ploeg.csv and klussen.csv: 1 technician, 1 job")
    expect(screen.page.locator("#columns tr", has_text="Not used").locator("th")).to_have_text(["Etage"])
    assert "--" not in screen.page.locator("#reading").inner_text()
    screen.press("Plan the day")
    (job,) = screen.started_day().jobs
    assert (job.id, job.duration, job.windows[0][0]) == ("ketel", 90, 9.5 * 60)


def test_a_doubt_is_settled_by_the_button_beside_it(screen):
    screen.choose(crew=CREW, monday="id,x,y,duration,Floor,Zq\nboiler,3,4,2,1,yes\nmeter,3,4,1,2,no\n")
    screen.press("duration in hours")
    screen.press("They are notes")
    expect(screen.notes).to_be_empty()
    expect(screen.page.locator("#columns")).to_contain_text("120 min")


def test_of_a_workbooks_sheets_any_can_be_chosen_by_its_menu(screen):
    book = openpyxl.Workbook()
    for title, text in {"Team": CREW, "Mon": JOBS, "Tue": JOBS + "tap,1,1,20,08:00,12:00\n"}.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(path := screen.folder / "week.xlsx")
    screen.page.set_input_files("#files", path)
    screen.page.get_by_label('What week.xlsx, sheet "Tue" lists').select_option("jobs")
    expect(screen.size).to_have_text("week.xlsx: 1 technician, 2 jobs")


def test_another_days_jobs_keep_the_crew_even_if_it_was_saved_again(screen):
    in_hours(screen)
    screen.save("crew.csv", CREW + "Bob,0,0,08:00,17:00\n")
    screen.choose(tuesday=ODD_JOBS)
    expect(screen.notes).to_contain_text("crew.csv was saved again")
    screen.page.set_input_files("#files", screen.folder / "crew.csv")
    expect(screen.size).to_have_text("crew.csv and tuesday.csv: 2 technicians, 1 job")


def test_a_reading_that_got_no_answer_can_be_tried_again(screen):
    screen.page.route("**/board/inspect", lambda route: route.abort(), times=1)
    screen.choose(crew=CREW, monday=JOBS)
    screen.press("Try again")
    expect(screen.size).to_have_text("crew.csv and monday.csv: 1 technician, 1 job")
