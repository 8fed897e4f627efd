import re
import shlex
from dataclasses import replace

import pytest

import trptw_cp as trptw
from tests.formats.files import refusal
from tests.formats.office import CREW, DAY, JOBS, office, reading, renamed, without
from trptw_cp.formats.sheets import table_files

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NO_WINDOWS = without(JOBS, "earliest", "latest")


def flags(message):
    """The values of the --column flags in a message, as a shell would pass them."""
    return [shlex.split(quoted)[0] for quoted in re.findall(r"""--column ("[^"]*"|'[^']*')""", message)]


@pytest.mark.parametrize(
    ("crew", "jobs"),
    [
        (
            "Employee,Base lat,Base lng,Available from,Until,Certifications",
            "WO #,Site latitude,Site longitude,Time on site (mins),Arrive after,Arrive by,Trade required,Allocated to",
        ),
        (
            "ResourceName,Latitude,Longitude,ShiftStart,ShiftEnd,Competencies",
            "TaskID,Latitude,Longitude,EstimatedDuration,Slot (start),Slot (end),RequiredSkills,AssignedTechnician",
        ),
        (
            "Intervenant,Latitude,Longitude,Heure de début,Heure de fin,Habilitations",
            "Référence,Latitude,Longitude,Durée prévue,Pas avant,Jusqu’à,Compétences requises,Affecté à",
        ),
        (
            "Monteur,Breite,Laenge,Schichtbeginn,Schichtende,Fähigkeiten",
            "Auftrags-Nr.,Breite,Länge,Dauer in Minuten,Frühestens,Spaetestens,Gewerk,Zugewiesen an",
        ),
        (
            "Técnico,Latitud,Longitud,Hora de inicio,Hora de fin,Habilidades",
            "Nº de orden,Latitud,Longitud,DURACION,Desde,Hasta,Especialidad,Técnico asignado",
        ),
    ],
)
def test_an_office_s_own_words_and_file_names_give_the_same_day_in_silence(tmp_path, crew, jobs):
    crew, jobs = (dict(zip(h.split(","), t.values(), strict=True)) for h, t in ((crew, CREW), (jobs, JOBS)))
    office(tmp_path, crew, jobs, ("z.csv", "export (3).csv"))
    (tmp_path / "invoices.csv").write_text("invoice,amount\n1,20\n")
    assert reading(tmp_path) == (DAY, "")
    assert [path.name for path in table_files(tmp_path)] == ["export (3).csv", "z.csv"]


def test_a_column_s_own_name_wins_and_the_loser_is_pointed_out(tmp_path):
    day, said = reading(office(tmp_path, jobs={"Qualification": ["solar"] * 3, "Slot": ["PM"] * 3} | JOBS))
    assert day == DAY
    assert {"Qualification=skills", "Slot=window"} <= set(flags(said))


def test_a_usual_word_over_other_cells_is_no_rule(tmp_path):
    others = {"Slot": ["A3", "B1", "C2"], "Engineer": ["Smith Ltd"] * 3, "Location": ["Attic"] * 3}
    day = trptw.read(office(tmp_path, jobs=without(NO_WINDOWS, "technicians") | others))
    assert [(job.windows, job.technicians, len(job.extra)) for job in day.jobs] == [((), (), 3)] * 3


@pytest.mark.parametrize(
    ("crew", "jobs", "header"),
    [
        (CREW, renamed(JOBS, skills="Kind"), "Kind"),
        (renamed(CREW, skills="Can do"), JOBS, "Can do"),
        (CREW, renamed(JOBS, technicians="Who's $ on it"), "Who's $ on it"),
        (CREW, renamed(JOBS, skills=""), "column G"),
        (CREW, NO_WINDOWS | {"Agreed": ["8-12", "12:00-17:00", ""]}, "Agreed"),
        (CREW, renamed(JOBS, latest="T2"), "T2"),
    ],
)
def test_values_suggest_a_rule_and_the_flag_in_the_warning_gives_the_day(tmp_path, crew, jobs, header):
    day, said = reading(office(tmp_path, crew, jobs))
    assert day != DAY
    assert f'the column "{header}" has no effect' in said
    words = shlex.split(said.split(" give ")[1])
    mapped, *_, carried = (words[at + 1].rstrip(";.") for at, word in enumerate(words) if word == "--column")
    assert reading(tmp_path, columns=[mapped]) == (DAY, "")
    assert reading(tmp_path, columns=[carried]) == (day, "")


def test_skills_under_unknown_headers_in_both_tables_are_noticed(tmp_path):
    _, said = reading(office(tmp_path, renamed(CREW, skills="P"), renamed(JOBS, skills="Q")))
    assert reading(tmp_path, columns=flags(said)[::2]) == (DAY, "")


def test_a_missing_column_is_sought_among_the_others(tmp_path):
    message = refusal(office(tmp_path, jobs=renamed(JOBS, duration="Takes")))
    assert reading(tmp_path, columns=flags(message)) == (DAY, "")


def test_a_start_and_an_end_are_taken_for_a_window_aloud(tmp_path):
    day, said = reading(office(tmp_path, jobs=renamed(JOBS, earliest="Start", latest="End")))
    assert day == DAY
    assert '"Start" is taken for "earliest"' in said


def test_numbered_skills_add_up_and_a_technician_is_known_by_name(tmp_path):
    crew = without(CREW, "skills") | {"Skill 1": ["roof", "solar"], "Skill 2": ["solar", ""], "Name": ["A Roy", "B Li"]}
    assert reading(office(tmp_path, crew, JOBS | {"technicians": ["Unassigned", "b li", ""]})) == (DAY, "")


def test_the_id_is_the_column_that_differs_in_each_row(tmp_path):
    jobs = {"Job": ["Repair"] * 3} | renamed(JOBS, id="Ticket no")
    assert reading(office(tmp_path, jobs=jobs), columns=["Job=carry"]) == (DAY, "")
    assert reading(tmp_path)[0] == DAY
    day, said = reading(office(tmp_path, jobs=without(JOBS, "id")))
    assert (day[2], "named by its number" in said) == (replace(DAY[2], id="row 2"), True)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (["Taks=duration"], 'unknown header "Taks"'),
        (["id=durration"], 'The nearest is "duration"'),
        (["duration"], "maps no column"),
        (["lat=lat:hours"], "only a duration has a unit"),
        (["earliest=latest", "latest=latest"], 'both "earliest" and "latest" are mapped'),
    ],
)
def test_a_wrong_map_is_refused(tmp_path, columns, words):
    assert words in refusal(office(tmp_path), columns=columns)


def test_two_files_that_may_be_the_jobs_are_not_chosen_between(tmp_path):
    office(office(tmp_path, names=("crew.csv", "monday.csv")), names=("crew.csv", "tuesday.csv"))
    assert "tuesday.csv: the jobs may be here, or in" in refusal(tmp_path)


def test_a_note_that_is_headed_like_a_rule_comes_back_from_a_workbook_as_a_note(tmp_path):
    job = replace(DAY[4], extra={"Priority": "high", "Customer": "Li"})
    trptw.write(trptw.Instance(DAY[:2], [job]), tmp_path / "day.xlsx")
    assert trptw.read(tmp_path / "day.xlsx").jobs == (replace(job, extra={"extra Priority": "high", "Customer": "Li"}),)


@pytest.mark.parametrize("held", ["roof / solar", "roofs, solar"])
def test_a_skill_that_is_only_written_otherwise_is_pointed_out(tmp_path, held):
    assert 'nobody has the skill "roof", but' in reading(office(tmp_path, CREW | {"skills": [held, "solar"]}))[1]


def test_the_columns_of_the_rules_are_read_in_any_language_and_written_back(tmp_path):
    crew = CREW | {"Stundensatz": [40, ""], "Max hours": [7.5, ""], "Overtime": [60, ""], "Overtime rate": [20, ""]}
    jobs = JOBS | {"Effectif": [2, "", ""], "Prioridad": ["alta", "", ""], "Wunschtechniker": ["", "", "ana"]}
    day = trptw.read(office(tmp_path, crew, jobs | {"preferred_cost": ["", "", 5]}))
    ana, (first, _, last) = day.technicians[0], day.jobs
    assert (ana.cost_per_hour, ana.max_working_time, ana.overtime.minutes) == (40, 450, 60)
    assert (first.people, first.priority, last.preferred.technicians) == (2, 3, ("Ana",))
    trptw.write(day, tmp_path / "day.xlsx")
    assert trptw.read(tmp_path / "day.xlsx") == replace(day, name="day")
