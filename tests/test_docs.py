"""Each page's fenced examples run, in order, in a folder that starts with only `instances/`.

A `python` block is executed. In a `sh` block each `trptw` line is run, and each `make` target must exist. A block whose
fence names a file, as in "```json day.json", is saved under that name.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.cli.running import ROOT, run
from trptw_cp.cli import main
from trptw_cp.cli.app import COMMANDS
from trptw_cp.formats.sheets.columns import TABLES
from trptw_cp.runtime import session

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NEEDS_A_SERVER = {"--geocoder", "--osrm", "--scheduler"}


def follow(line):
    words = shlex.split(line.removeprefix("$ "), comments=True)
    program, arguments = Path(words[0]).name if words else "", words[1:]
    if program == "make":
        targets = [word for word in arguments if "=" not in word]
        assert all(f"\n{target}:" in (ROOT / "Makefile").read_text() for target in targets), line
    elif program == "trptw" and (NEEDS_A_SERVER & set(arguments) or arguments[:1] == ["serve"]):
        main.get_command(None, arguments[0]).make_context("trptw", arguments[1:])  # raises on a wrong option
    elif program == "trptw":
        result = run(*arguments)
        assert result.exit_code == 0, f"{line}\n{result.output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(session, "DEFAULT_TIME_LIMIT", 1)
    names = {"__name__": "example"}
    for language, file, code in FENCE.findall(page.read_text(encoding="utf-8")):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language in ("sh", "bash", "shell"):
            for line in code.replace("\\\n", " ").splitlines():
                follow(line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_command_and_every_option_of_solve_is_described():
    text = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    flags = [option.opts[-1] for option in main.get_command(None, "solve").params if option.opts[0].startswith("-")]
    assert [name for name in [*(f"`{command}`" for command in COMMANDS), *flags] if name not in text] == []


def test_every_column_is_described():
    text = (ROOT / "docs" / "spreadsheets.md").read_text(encoding="utf-8")
    names = {
        column.name
        for table in TABLES.values()
        for column in table
        if not re.search(r"\d$|day_(start|end)$", column.name)
    }
    assert [name for name in names if f"`{name}`" not in text] == []
