import pytest

import trptw_cp as trptw
from trptw_cp import Instance, Job, Technician

CLEAN = ",T1,A,B\nT1,0,1.5,4\nA,2,0,-\nB,5,6,0\n"


@pytest.fixture
def read(tmp_path):
    def read(text, technician="T1", end=None):
        day = Instance([Technician(technician, (0, 0), (0, 99), end)], [Job("A", (1, 1), 5), Job("B", (2, 2), 5)])
        trptw.write(day, tmp_path / "day.json")
        (matrix := tmp_path / "legs.csv").write_text(text)
        return trptw.read(tmp_path / "day.json", distances=matrix, durations=matrix)

    return read


def test_rows_are_origins_and_a_dash_is_no_road(read):
    """A to B is impossible, which leaves 4 + 6 + 2."""
    plan = trptw.solve(read(CLEAN))
    assert (plan.cost, [stop.job for stop in plan.routes[0].stops]) == (12, ["B", "A"])


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace(".", ","),
        "Minutes, by road\n\n" + CLEAN.replace(",0", ","),
        "from/to,B,other,A,T1\nA,null,9,0,2\nother,9,0,9,9\nT1,4,9,1.5,0\nB,0,9,6,5\n",
    ],
)
def test_the_layout_makes_no_difference(read, text):
    assert read(text) == read(CLEAN)


def test_labels_match_in_any_case_and_spelling_of_accents(read):
    assert read(CLEAN.replace("T1", "JOSE\u0301").replace("A", "a"), technician="José").travel == read(CLEAN).travel


def test_case_counts_where_it_tells_two_places_apart(read):
    assert read(CLEAN.replace("T1", "a"), technician="a").travel == read(CLEAN).travel
    with pytest.raises(trptw.InputError, match='no column is for technician "a"'):
        read(CLEAN, technician="a")


def test_an_end_and_a_start_that_shares_a_jobs_id_have_their_own_labels(read):
    text = ",A start,A,B,A end\nA start,0,1,9,9\nA,9,0,2,9\nB,9,9,0,3\nA end,9,9,9,0\n"
    assert trptw.solve(read(text, technician="A", end=(5, 5))).cost == 6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("B,5", "C,5"), 'no row is for job "B"'),
        (CLEAN.replace(",B\n", ",A\n"), 'two columns are labelled "A"'),
        (CLEAN.replace("1.5", "soon"), 'row 2, column "A": "soon" is not a number'),
        (CLEAN.replace("1.5", "-1"), 'row 2, column "A": -1 is not from 0'),
        (CLEAN.replace("1.5", "1,5"), "row 2: it has more cells than the header"),
        (CLEAN[:-4], 'row 4, column "A": it is empty'),
    ],
)
def test_a_fault_is_located(read, text, message):
    with pytest.raises(trptw.InputError, match=f"legs.csv.*{message}"):
        read(text)
