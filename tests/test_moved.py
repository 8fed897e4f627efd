"""Programs written against version 1.0.0 import from where its names were."""

from importlib import import_module

import pytest

import trptw_cp as trptw


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("model.checker", "check"),
        ("model.incumbent", "Progress"),
        ("model.roads", "with_roads"),
        ("methods.bounds", "lower_bound"),
        ("routing.public", "RoutingModel"),
        ("travel.osrm", "Osrm"),
    ],
)
def test_an_old_path_gives_the_same_object(path, name):
    assert getattr(import_module(f"trptw_cp.{path}"), name) is getattr(trptw, name)


def test_a_method_written_on_the_old_paths_still_plans():
    from trptw_cp.model.insertion import fill
    from trptw_cp.model.session import Session, Settings

    def insert(run):
        run.incumbent.offer(fill(run.problem, run.incumbent.routes, run.budget))

    assert Session(Settings(time_limit=10)).plan(trptw.generate(jobs=20), "insertion", insert).routes


def test_a_path_that_never_existed_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module("trptw_cp.colgen.absent")
