import os
import time

import pytest

from tests.roads.nominatim import found, nominatim
from tests.roads.test_client import answering
from trptw_cp import InputError
from trptw_cp.roads.geocoding import Geocoder, Match

HOUSE = found(10.5, 20.25, house_number="7", road="Mill Lane", town="Aton", postcode="12345")
STREET = found(10.6, 20.25, 26, road="Mill Lane", town="Aton")
TWIN = found(10.6, 20.25, house_number="7", road="Mill Lane", town="Beton")
STOP = found(10.7, 20.25, highway="Mill Lane", road="High Street", town="Aton") | {
    "class": "highway",
    "type": "bus_stop",
}
INN = found(10.7, 20.25, amenity="Mill Lane", house_number="7", road="High Street", town="Aton")
SURE = Match(10.5, 20.25, "7, Mill Lane, Aton, 12345")


def locate(url, *addresses, **options):
    return Geocoder(url, requests_per_second=1000, **options).locate(addresses)


def test_each_distinct_address_is_asked_once_and_stays_text():
    odd = "Café & Sons #?q=x/é"
    with nominatim({"7 Mill Lane, Aton": [HOUSE], odd: [HOUSE]}) as (url, queries):
        matches = locate(url, "7 Mill Lane, Aton", " ", "Nowhere", " 7  Mill Lane,\r\nAton\n", odd)
    assert matches == [SURE, None, None, SURE, SURE]
    assert queries == ["7 Mill Lane, Aton", "Nowhere", odd]


@pytest.mark.parametrize(
    ("query", "results", "doubt"),
    [
        ("7 Mill Lane, 12345 Aton", [HOUSE, STREET, HOUSE | {"lat": "10.501"}], ""),
        ("9 Mill Lane", [STREET], "only the street was found, not the house"),
        ("9 Mill Lane", [{key: STREET[key] for key in STREET if key != "place_rank"}], "only the street"),
        ("Aton", [found(10, 20, 16, town="Aton")], "only the town or district was found"),
        ("7 Mill Lane, 54321", [HOUSE], "the match has no 54321 in its address"),
        ("Mill Lane, Aton", [STOP], "the match is no building, but a bus stop"),
        ("7 Mill Lane, Aton", [INN], 'the match is on "High Street", which is not in the address'),
        ("7 High St, Aton", [INN], ""),
        ("7 High Road, Aton", [INN], 'the match is on "High Street"'),
        ("7 Mill Lane", [HOUSE, TWIN], 'it also matches "7, Mill Lane, Beton", 11.1 km away'),
    ],
)
def test_a_match_that_may_be_wrong_says_why(query, results, doubt):
    with nominatim({query: results}) as (url, _):
        (match,) = locate(url, query)
    assert match.doubt.startswith(doubt) and bool(match.doubt) == bool(doubt)


def test_answers_and_misses_are_kept_for_each_server_until_damaged_or_refreshed(tmp_path):
    with nominatim({"A": [HOUSE]}) as (url, queries), nominatim({}) as (other, _):
        assert locate(url, "A", "B") == locate(url, "A", "B") == [SURE, None]
        assert (queries, locate(other, "A")) == (["A", "B"], [None])
        locate(url, "B", refresh=True)
        for path in (tmp_path / "roads").iterdir():
            path.write_bytes(path.read_bytes()[:-1])
        assert (locate(url, "A"), queries) == ([SURE], ["A", "B", "B", "A"])


def test_requests_are_a_second_apart_by_default(clock):
    with nominatim({}) as (url, _):
        Geocoder(url).locate(["A", "B", "C"])
        Geocoder(url).locate(["A", "B", "C"])
    assert clock.now == 2


@pytest.mark.parametrize("body", ["<html>", "{}", "[1]", '[{"display_name": "A"}]', '[{"lat": "91", "lon": "0"}]'])
def test_an_answer_that_is_no_list_of_places_is_refused_and_asked_again(body):
    with answering((200, body, {}), (200, "[]", {})) as (url, _):
        with pytest.raises(InputError, match="Is it a Nominatim server"):
            locate(url, "A")
        assert locate(url, "A") == [None]


def test_a_server_that_fails_is_an_error_and_not_a_miss():
    with answering((403, "blocked", {})) as (url, _), pytest.raises(InputError, match=f"{url}: .*403 blocked"):
        locate(url, "A")


@pytest.mark.parametrize("rate", [0, -1, float("nan")])
def test_a_rate_must_be_positive(rate):
    with nominatim({}) as (url, _), pytest.raises(InputError, match="requests a second"):
        Geocoder(url, requests_per_second=rate)


def test_a_miss_is_asked_again_the_next_morning_and_a_match_is_not(tmp_path):
    with nominatim(known := {"A": [HOUSE]}) as (url, queries):
        assert locate(url, "A", "B") == [SURE, None]
        for path in (tmp_path / "roads").iterdir():
            os.utime(path, (time.time() - 12 * 3600,) * 2)
        known["B"] = [HOUSE]
        assert (locate(url, "A", "B"), queries) == ([SURE, SURE], ["A", "B", "B"])


def test_a_server_that_fails_for_three_addresses_in_a_row_is_asked_no_more():
    with nominatim({}, failing="ACDEF") as (url, queries), pytest.raises(InputError) as error:
        locate(url, *"ABCDEF")
    assert list(dict.fromkeys(queries)) == list("ABCDE")
    assert [fault.message[:7] for fault in error.value.faults] == [f'for "{name}"' for name in "ACDE"]


def test_a_server_that_limits_the_rate_is_asked_no_more():
    with answering((429, "", {})) as (url, requests), pytest.raises(InputError, match="fewer addresses a second"):
        locate(url, "A", "B")
    assert len(requests) == 4


def test_the_public_servers_policy_is_stated_and_its_rate_kept(monkeypatch):
    monkeypatch.setattr("trptw_cp.roads.geocoding._PUBLIC_HOST", "127.0.0.1")
    with nominatim({}) as (url, _):
        with pytest.warns(UserWarning, match="four a minute for regular use.*no personal data"):
            Geocoder(url)
        with pytest.raises(InputError, match="2 requests a second is too many"):
            Geocoder(url, requests_per_second=2)
