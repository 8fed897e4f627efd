import pytest

from tests.service.live.office import Office


@pytest.fixture
def office(server):
    return Office(server)
