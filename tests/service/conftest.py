import pytest

pytest.importorskip("fastapi")
pytest.importorskip("httpx")

from tests.service.serving import running


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with running(tmp_path_factory.mktemp("store"), "--workers", "1", "--max-queue", "3") as started:
        yield started
