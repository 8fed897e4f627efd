import pytest

from trptw_cp import InputError
from trptw_cp.report.tiles import tile_url


def test_a_subdomain_and_a_resolution_are_filled_in():
    assert tile_url("https://{s}.tiles.example/{z}/{x}/{y}{r}.png") == "https://a.tiles.example/{z}/{x}/{y}.png"


@pytest.mark.parametrize("placeholder", ["{apikey}", "{a-c}", "{switch:a,b}"])
def test_any_other_placeholder_is_refused_by_name(placeholder):
    with pytest.raises(InputError, match=f"{placeholder}.* is never filled in"):
        tile_url("https://tiles.example/{z}/{x}/{y}.png?" + placeholder)
