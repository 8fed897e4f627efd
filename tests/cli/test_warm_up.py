"""`trptw warm-up`."""

import trptw_cp as trptw
from tests.cli.running import run
from trptw_cp.problem.kernels.jit import cache_folder
from trptw_cp.registry import METHOD_NAMES
from trptw_cp.runtime import warmup


def test_it_compiles_all_that_any_method_asks_for(monkeypatch):
    asked, is_compiled = set(), warmup._is_compiled
    monkeypatch.setattr(warmup, "_is_compiled", lambda exercise: asked.add(exercise) or is_compiled(exercise))
    result = run("warm-up")
    assert (result.exit_code, result.stdout) == (0, f"The solver is compiled, in {cache_folder('problem').parent}\n")
    warmed, notes = set(asked), []
    asked.clear()
    paid = trptw.Technician("T1", (0, 0), (0, 100), cost_per_hour=1)
    for method in METHOD_NAMES:
        day = trptw.Instance([paid], [trptw.Job("A", (1, 1), 10)]) if method != "milp" else trptw.generate(3)
        trptw.solve(day, method, work_limit=0.01, progress=lambda state: notes.append(state.note))
    assert asked == warmed and not any(notes)


def test_it_fails_where_nothing_could_be_kept(monkeypatch):
    monkeypatch.setattr("trptw_cp.warming.cache_folder", lambda room: None)
    result = run("warm-up")
    assert result.exit_code == 2 and "NUMBA_CACHE_DIR" in result.stderr
