import pytest

import trptw_cp as trptw
from tests.formats.files import refusal, saved
from tests.public_data import DATA, needs_public_data
from trptw_cp import Instance, Job, Place, Technician, Travel

TEXT = """GOTIC_INSTANCE tiny
nbTIC 1
nbJOB 2
nbCMP 2
speed 30
# id x y
TIC\tT1\t0\t0\t480\t1080\t1 2
JOB\tA\t3\t4\t540\t600\t2\t30\t1\t1000
JOB\tB\t6\t8\t0\t1469\t1\t60\t0\t500
END"""
OPL = """name = tiny;
// nbTIC = 9;
nbCMP= 2;
speed = 30;
/* the crew,
   by id */ tics_data = {
 < T1 0 0 480 1080 {1 2 } > }; jobs_data = {
 < A 3 4 540 600 2 30 1 1000>,
 <"B", 6, 8, 0, 1469, 1, 60, 0, 500 >
};"""
DAY = Instance(
    [Technician("T1", Place(0, 0), (480, 1080), skills=["1", "2"])],
    [
        Job("A", Place(3, 4), 30, [(540, 600)], ["2"], penalty=1000),
        Job("B", Place(6, 8), 60, [(0, 1469)], ["1"], penalty=500),
    ],
    Travel(speed=30, rounding="whole"),
    "tiny",
)
layouts = pytest.mark.parametrize("text", [TEXT, OPL], ids=["text", "opl"])


@layouts
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_both_layouts_give_the_day(tmp_path, text, encoding):
    assert trptw.read(saved(tmp_path, text.replace("\n", "\r\n").encode(encoding))) == DAY


@layouts
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("540", "700", 'line 8, job "A", field "windows": it closes at 600'),
        ("540", "early", 'line 8, job "A", field "windows": "early" is not a time'),
        ("540", "", "line 8: a job has 8 values"),
        ("500", "nan", 'line 9, job "B", field "penalty": "nan" is not a number'),
        ("1080", "", "line 7"),
    ],
)
def test_a_fault_names_its_line(tmp_path, text, old, new, words):
    assert f"day, {words}" in refusal(saved(tmp_path, text.replace(old, new)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TEXT.replace("\tB\t", "\tA\t"), 'line 9, job "A", field "id": duplicate id'),
        (OPL.replace('"B"', "A"), 'line 9, job "A", field "id": duplicate id'),
        (TEXT.replace("nbJOB 2", "nbJOB 3"), "line 3: nbJOB is 3, but the file has 2 jobs"),
        (OPL.replace("// nbTIC", "nbTIC"), "line 2: nbTIC is 9, but the file has 1 technicians"),
        (TEXT.replace("speed 30", "speed 0"), 'line 5, travel, field "speed": 0 is not positive'),
        (OPL.replace("speed = 30", "speed = 0"), 'line 4, travel, field "speed": 0 is not positive'),
        (TEXT.replace("speed", "sped"), 'line 5: unknown keyword "sped"'),
        (OPL.replace("1000>", "1000"), 'line 9: a "<" or ">" is missing'),
        (OPL.replace("nbCMP= 2;", "nbCMP= 2"), "line 3: this is not of the form"),
        (TEXT + "\nJOB C", 'line 11: there is more after "END"'),
    ],
    ids=lambda value: value[:20],
)
def test_contradictions_name_their_line(tmp_path, text, words):
    assert f"day, {words}" in refusal(saved(tmp_path, text))


@layouts
def test_a_file_cut_anywhere_is_refused_with_a_line(tmp_path, text):
    for length in range(len(text)):
        assert ", line " in refusal(saved(tmp_path, text[:length]))


@needs_public_data
def test_the_public_days_read_alike_in_both_layouts():
    days = {path.stem: trptw.read(path) for path in (DATA / "gotic").glob("*.txt")}
    twins = [path for path in (DATA / "gotic_opl").glob("*.dat") if path.stem in days]
    assert (len(days), len(twins)) == (171, 4)
    assert all(trptw.read(path) == days[path.stem] for path in twins)
