import pytest
from click.testing import CliRunner

import trptw_cp as trptw
from trptw_cp.cli import main


@pytest.fixture
def days(tmp_path, monkeypatch):
    """A folder of three small days, inside an otherwise empty working folder."""
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "days"
    folder.mkdir()
    for seed, name in enumerate(("mon", "tue", "wed")):
        trptw.write(trptw.generate(5, 2, seed), folder / f"{name}.json")
    return folder


@pytest.fixture
def command():
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)
