"""What `lint-imports` cannot see: imports by name, and through the package's front door."""

import ast

from hypothesis import given

import trptw_cp as trptw
from tests.cli.running import ROOT
from tests.days import seeds
from tests.rich_days import rich_day
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.rules import every_rule, tied_jobs

PACKAGE = ROOT / "trptw_cp"
NODES = [
    (path.relative_to(PACKAGE).as_posix(), node)
    for path in PACKAGE.rglob("*.py")
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    if isinstance(node, ast.Import | ast.ImportFrom)
]


def test_modules_are_imported_by_name_only_from_tables_that_point_down():
    users = {path for path, node in NODES if any(name.name == "import_module" for name in node.names)}
    assert users == {
        "__init__.py", "basics/extras.py", "cli/app.py", "formats/reading.py", "moved.py", "registry.py",
        "report/writing.py", "rules/__init__.py",
    }  # fmt: skip


def test_only_the_top_rooms_use_the_front_door():
    def opens_it(node):
        if isinstance(node, ast.Import):
            return any(name.name == "trptw_cp" for name in node.names)
        return node.module == "trptw_cp" and any(name.name in trptw.__all__ for name in node.names)

    assert {path.split("/")[0] for path, node in NODES if opens_it(node)} <= {"__main__.py", "cli", "service"}


@given(seeds)
def test_the_solvers_tie_the_jobs_that_the_rules_of_a_wider_scope_name(seed):
    day = trptw.read(rich_day(seed, links=seed % 3 > 0))
    problem, wide = compile_problem(day), {rule.name for rule in every_rule() if rule.scope != "route"}
    tied = [job for job in problem.rich.tied_jobs if job < len(day.jobs)] if problem.rich else []
    assert {day.jobs[job].id for job in tied} == tied_jobs(day)
    assert problem.is_linked == bool(wide & set(problem.rules))
