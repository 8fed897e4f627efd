import pytest
import vrplib

import trptw_cp as trptw
from tests.public_data import DATA, needs_public_data

SOLOMON = """SMALL

VEHICLE
NUMBER     CAPACITY
  3         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0       100          0
    1      1         4          6         10        20          5
    2      4         4          6         10        20          5
"""
VRPLIB = """NAME : small
TYPE : {kind}
DIMENSION : 3
VEHICLES : 2
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 1 4
3 4 4
DEMAND_SECTION
1 0
2 6
3 6
{sections}DEPOT_SECTION
1
-1
EOF
"""
WINDOWS = "TIME_WINDOW_SECTION\n1 0 100\n2 0 50\n3 0 50\n"
CVRP = VRPLIB.format(kind="CVRP", sections="")


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "day.vrp").write_text(text)
        return trptw.read(tmp_path / "day.vrp")

    return read


@needs_public_data
@pytest.mark.parametrize(
    ("name", "cost"),
    [("solomon/C101.txt", 827.3), ("solomon/RC208.txt", 776.1), ("vrplib/prize_R1_10_1.vrp", 26270.5)],
)
def test_a_published_solution_checks_at_its_stated_cost(name, cost):
    day = trptw.read(DATA / name)
    plan = trptw.read_plan((DATA / name).with_suffix(".sol"), day)
    assert (plan.cost, trptw.check(day, plan)) == (cost, [])


@needs_public_data
@pytest.mark.parametrize(
    "path", [DATA / "vrplib/PR01.vrp", *sorted(DATA.glob("durations/*.vrp"))], ids=lambda p: p.stem
)
def test_a_published_solution_keeps_to_the_limit_on_duration(path):
    day = trptw.read(path)
    plan = trptw.read_plan(path.with_suffix(".sol"), day)
    assert all(technician.max_working_time for technician in day.technicians)
    assert (round(1000 * plan.cost), trptw.check(day, plan)) == (
        vrplib.read_solution(path.with_suffix(".sol"))["cost"],
        [],
    )


@pytest.mark.parametrize("sections", ["", WINDOWS])
@pytest.mark.parametrize(("limit", "rules"), [(13, []), (12, ["limits"])])
def test_a_limit_on_duration_holds_with_or_without_windows(read, tmp_path, sections, limit, rules):
    day = read(VRPLIB.format(kind=f"SDVRP\nVEHICLES_MAX_DURATION : {limit}", sections=sections))
    (path := tmp_path / "day.sol").write_text("Route #1: 1 2")
    assert [violation.rule for violation in trptw.check(day, trptw.read_plan(path, day))] == rules


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        (SOLOMON, 2 * 4.1 + 2 * 5.6),
        (CVRP, 4 + 3 + 6),
        (CVRP.replace("EUC_2D", "CEIL_2D"), 5 + 3 + 6),
        (VRPLIB.format(kind="VRPTW", sections=WINDOWS), 4.1 + 3 + 5.6),
        (VRPLIB.format(kind="SDVRPTW", sections=WINDOWS), 4.123 + 3 + 5.657),
        (VRPLIB.format(kind="PCVRPTW", sections=f"{WINDOWS}PRIZE_SECTION\n1 0\n2 0\n3 1\n"), 2 * 4.1 + 1),
    ],
)
def test_each_family_has_its_rounding_and_a_client_without_a_prize_is_required(read, text, cost):
    """The legs are 4.1231 to the first client, 3 between the two, and 5.6569 to the second."""
    assert trptw.solve(read(text)).cost == pytest.approx(cost)


def test_a_solution_keeps_the_numbers_of_unlike_vehicles(read, tmp_path):
    sections = "CAPACITY_SECTION\n1 5\n2 20\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2\n"
    plan = trptw.solve(day := read(VRPLIB.format(kind="SDVRP", sections=sections)))
    assert [(entry.job, entry.reason) for entry in plan.outsourced] == [("2", "skills")]
    trptw.write(plan, path := tmp_path / "day.sol")
    assert vrplib.read_solution(path) == {"routes": [[], [1]], "cost": plan.cost}
    assert trptw.read_plan(path, day).routes == plan.routes


def test_a_solution_with_a_wrong_cost_or_client_fails_the_check(read, tmp_path):
    day = read(SOLOMON)
    for text, rule in (("Route #1: 1\nRoute #2: 2\nCost 19", "cost"), ("Route #1: 1\nRoute #2: 9", "ids")):
        (tmp_path / "day.sol").write_text(text)
        assert {violation.rule for violation in trptw.check(day, trptw.read_plan(tmp_path / "day.sol", day))} == {rule}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SOLOMON[:-20], "line 12: the line must hold 7 whole numbers"),
        (SOLOMON.replace("1         4", "1.5       4"), "line 11: the line must hold 7 whole numbers"),
        (SOLOMON.replace("    2      4", "    1      4"), "line 12.*row 2 is due here"),
        (SOLOMON.replace("10        20", "30        20"), 'job "1", field "windows"'),
        (CVRP.replace("3 4 4", "3 4 four"), 'line 9: "four" in NODE_COORD_SECTION'),
        (CVRP.replace("3 6\n", ""), "DEMAND_SECTION.*2 rows, but 3 are declared"),
        (CVRP.replace("VEHICLES : 2", "VEHICLES : 9999999999"), "the limit is 2,000"),
        (CVRP.replace("EUC_2D", "GEO"), "EDGE_WEIGHT_TYPE"),
        (CVRP.replace("CVRP", "OVRP"), 'does not model "OVRP"'),
        (VRPLIB.format(kind="VRPTW", sections=""), "needs a TIME_WINDOW_SECTION"),
        (VRPLIB.format(kind="CVRP", sections="RELEASE_TIME_SECTION\n1 0\n2 0\n3 9\n"), "does not model release times"),
    ],
)
def test_a_fault_or_a_rule_that_is_not_modelled_is_named(read, text, message):
    with pytest.raises(trptw.InputError, match=f"day.vrp.*{message}"):
        read(text)


def test_exact_distances_are_in_the_units_of_the_coordinates(tmp_path):
    """There and back is twice the root of 17."""
    head = "TYPE : VRPTW\nDIMENSION : 2\nEDGE_WEIGHT_TYPE : EXACT_2D\n"
    (path := tmp_path / "exact.vrp").write_text(
        f"{head}NODE_COORD_SECTION\n1 0 0\n2 1 4\nTIME_WINDOW_SECTION\n1 0 9\n2 0 5\n"
    )
    assert trptw.solve(trptw.read(path), "greedy").cost == 8.246
