import json

import pytest
from click.testing import CliRunner

import trptw_cp as trptw
from tests.formats.files import refusal
from trptw_cp.cli.generate import command
from trptw_cp.generation.recipe import FEATURES, TRADES
from trptw_cp.problem.compilation import compile_problem


def minutes_each(day):
    return sum(job.duration for job in day.jobs) / len(day.technicians)


@pytest.mark.parametrize(
    ("trade", "technicians", "addresses", "without_window"),
    [("repair", 80, 384, 80), ("care", 50, 200, 0), ("meters", 20, 268, 340), ("maintenance", 134, 328, 312)],
)
def test_a_trade_has_its_shape(trade, technicians, addresses, without_window):
    day = trptw.generate(400, trade=trade)
    assert len(day.technicians) == technicians
    assert len({job.place for job in day.jobs}) == pytest.approx(addresses, abs=25)
    assert sum(not job.windows for job in day.jobs) == pytest.approx(without_window, abs=25)
    assert all(technician.break_ for technician in day.technicians)
    assert {job.penalty for job in day.jobs} == {None}


@pytest.mark.parametrize("trade", TRADES)
def test_features_change_a_trades_day(trade):
    plain, overbooked, long = (
        trptw.generate(400, trade=trade, features=features) for features in ([], ["overbooked"], ["long_routes"])
    )
    assert minutes_each(overbooked) > 1.4 * minutes_each(plain)
    assert len(long.jobs) / len(long.technicians) > 30


@pytest.mark.parametrize("trade", TRADES)
@pytest.mark.parametrize("jobs", [0, 1, 12])
def test_someone_has_each_jobs_skill_on_any_small_day(trade, jobs):
    day = trptw.generate(jobs, trade=trade, skills=7, features=FEATURES, penalties="cheap")
    assert compile_problem(day).allowed.any(axis=0)[:jobs].sum() == jobs


def test_the_command_takes_a_trade_and_a_seed_gives_one_day():
    one, same, other = (CliRunner().invoke(command, ["--trade", "care", "--seed", seed]).stdout for seed in "112")
    assert one == same != other
    assert len({tuple(technician["shift"]) for technician in json.loads(one)["technicians"]}) == 2


def test_an_unknown_trade_is_refused():
    assert '"meters"' in refusal(trade="meter", read=trptw.generate)
