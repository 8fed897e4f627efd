import shutil
import subprocess

import pytest

from tests.roads.town import PROFILE, Server, town_map


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("trptw_cp.roads.cache.folder", lambda: tmp_path / "roads")


class Clock:
    now = 0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Time passes only in waits, and they take none."""
    monkeypatch.setattr("trptw_cp.roads.server.time", clock := Clock())
    return clock


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    """The town's prepared map."""
    if not shutil.which("osrm-routed"):
        pytest.skip("OSRM's programs are not on the PATH; `make osrm` installs them for `make test`")
    folder = tmp_path_factory.mktemp("town")
    (folder / "town.osm").write_text(town_map())
    (folder / "van.lua").write_text(PROFILE)
    extract = ["osrm-extract", "--profile", "van.lua", "--small-component-size", "1", "town.osm"]
    for command in (extract, ["osrm-contract", "town.osrm"]):
        subprocess.run([*command, "--threads", "1"], cwd=folder, check=True, capture_output=True)
    return folder / "town.osrm"


@pytest.fixture(scope="session")
def server(town):
    with Server(town) as running:
        yield running
