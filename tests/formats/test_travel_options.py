"""Other travel, and windows for the finish, on days with shifts, profiles, links and setups."""

import numpy as np
import pytest

import trptw_cp as trptw


class Meridian:
    """Roads on which a degree of latitude is a kilometre and a minute."""

    def table(self, places):
        degrees = np.array([place.lat for place in places])
        apart = np.abs(degrees[:, None] - degrees)
        return 1000 * apart, 60 * apart


def at(lat, **keys):
    return {"lat": lat, "lon": 0, **keys}


def day(technician=(), jobs=({}, {}), **top):
    return {
        "technicians": [{"id": "T", "start": at(0), "shift": [0, 900]} | dict(technician)],
        "jobs": [
            {"id": "AB"[number], "place": at(number + 1), "duration": 10} | job for number, job in enumerate(jobs)
        ],
    } | top


def planned(instance, **route):
    plan = trptw.read_plan({"routes": [{"technician": "T", "stops": [{"job": "A"}, {"job": "B"}], **route}]}, instance)
    assert trptw.check(instance, plan) == []
    return plan


TWO_SHIFTS = {"shift": None, "shifts": [{"shift": [0, 90]}, {"shift": [100, 200], "start": at(5), "end": at(9)}]}


@pytest.fixture
def on_matrix(tmp_path):
    def read(document, **degrees):
        rows = [[label, *(abs(own - other) for other in degrees.values())] for label, own in degrees.items()]
        (path := tmp_path / "legs.csv").write_text("\n".join(",".join(map(str, r)) for r in [["", *degrees], *rows]))
        return trptw.read(document, distances=path, durations=path)

    return read


def test_roads_reach_a_shifts_own_places_and_keep_links():
    instance = trptw.read(day(TWO_SHIFTS, links=[{"first": "A", "then": "B"}]), roads=Meridian())
    assert (planned(instance, shift=1).cost, len(instance.links)) == (4 + 1 + 7, 1)


def test_a_shifts_own_places_have_labels(on_matrix):
    with pytest.raises(trptw.InputError, match='the start of shift 2 of technician "T".*"T shift 2 start"'):
        on_matrix(day(TWO_SHIFTS), T=0, A=1, B=2)
    instance = on_matrix(day(TWO_SHIFTS), T=0, A=1, B=2, **{"T shift 2 start": 6, "T shift 2 end": 7})
    assert planned(instance, shift=1).cost == 5 + 1 + 5


def test_a_profile_keeps_its_own_matrices_though_the_rows_move():
    legs = [[0, 1, 2], [10, 0, 20], [100, 200, 0]]
    matrices = {"distances": legs, "durations": legs}
    jobs = [{"place": at(1, index=0)}, {"place": at(1, index=1)}]
    document = day(
        {"start": at(0, index=2), "profile": "bike"}, jobs, travel=matrices | {"profiles": {"bike": matrices}}
    )
    with pytest.warns(UserWarning, match='"bike" keeps its own travel'):
        assert planned(trptw.read(document, roads=Meridian())).cost == 100 + 1 + 20


def test_a_profile_shares_the_detour_but_not_the_speed():
    document = day({"profile": "bike"}, travel={"profiles": {"bike": {"speed": 15}, "foot": {"speed": 4, "detour": 1}}})
    with pytest.warns(UserWarning, match="speed does not apply to the profiles bike"):
        profiles = trptw.read(document, speed=90, detour=2).travel.profiles
    assert [(own.speed, own.detour) for own in profiles.values()] == [(15, 2), (4, 1)]


def test_matrix_files_still_save_a_setup_at_one_place(on_matrix):
    document = day(jobs=[{"setup": 7}, {"setup": 7, "place": at(1)}])
    (route,) = planned(on_matrix(document, T=0, A=1, B=1)).routes
    assert [stop.end - stop.start for stop in route.stops] == [17, 10]
    with pytest.warns(UserWarning, match='no setup is saved between job "A" and job "B"'):
        on_matrix(document, T=0, A=1, B=2)


def test_a_window_for_the_finish_counts_the_factor_and_the_setup():
    document = day({"duration_factor": 2}, [{"setup": 5, "windows": [[0, 100]]}])
    assert trptw.read(document, windows_bound_finish=True).jobs[0].windows == ((0, 75),)


@pytest.mark.parametrize(
    ("technician", "job", "rule"),
    [
        ({}, {"setup": 5, "place": at(0)}, "setup"),
        (
            {"shift": None, "shifts": [{"shift": [0, 9]}, {"shift": [9, 99], "duration_factor": 2}]},
            {},
            "duration_factor",
        ),
        ({}, {"windows": [[0, 50], [60, 65]], "late": {"cost_per_hour": 1}}, "late"),
    ],
)
def test_a_window_for_the_finish_is_refused_where_no_start_means_the_same(technician, job, rule):
    with pytest.raises(trptw.InputError, match=f'job "A".*"{rule}"'):
        trptw.read(day(technician, [{"windows": [[0, 100]]} | job]), windows_bound_finish=True)


def test_a_sol_file_has_a_line_for_each_shift(tmp_path):
    plan = planned(instance := trptw.read(day(TWO_SHIFTS), roads=Meridian()), shift=1)
    trptw.write(plan, path := tmp_path / "plan.sol")
    assert trptw.read_plan(path, instance).routes == plan.routes
