from dataclasses import replace

from click.testing import CliRunner

import trptw_cp as trptw
from bench import tiny_days


def test_a_short_run_finds_nothing_wrong():
    result = CliRunner().invoke(tiny_days.main, ["--seed", "1", "--first", "2", "--count", "5"])
    assert (result.exit_code, result.output.startswith("Days 2 to 4: 0 wrong")) == (0, True)


def test_a_false_proof_is_found():
    day = trptw.generate(4)
    idle = trptw.solve(replace(day, technicians=day.technicians[:0]), "greedy")
    false = replace(idle, status="optimal", lower_bound=idle.cost)
    assert [fault.split()[1] for fault in tiny_days.faults(day, false)[-2:]] == ["cost", "bound"]
