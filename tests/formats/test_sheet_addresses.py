import socket

import pytest

from tests.formats.files import refusal
from tests.formats.office import DAY, JOBS, office, reading, without
from trptw_cp.roads.geocoding import Match

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
IN_PARTS = {"Rue": ["1 quai A", "2 rue B", "=3 cours C"], "CP": ["69001", "69002", ""], "Ville": ["Lyon"] * 3}
BY_ADDRESS = without(JOBS, "lat", "lon") | IN_PARTS
KNOWN = {
    "1 quai A, 69001 Lyon": Match(45.78, 4.87, "Quai A"),
    "2 rue B, 69002 Lyon": Match(45.73, 4.81, "Rue B", "only the street was found"),
    "=3 cours C, Lyon": Match(45.69, 4.95, "Cours C"),
}


class Gazetteer:
    def __init__(self, known):
        self.known, self.asked = known, []

    def locate(self, addresses):
        self.asked += addresses
        return list(map(self.known.get, addresses))


def test_no_server_is_asked_by_default(tmp_path, monkeypatch):
    monkeypatch.delattr(socket, "socket")
    assert "rows 2, 3, 4: there is an address but no coordinates" in refusal(office(tmp_path, jobs=BY_ADDRESS))


def test_addresses_become_places_and_a_doubtful_one_is_named_by_its_row(tmp_path):
    day, said = reading(office(tmp_path, jobs=BY_ADDRESS), geocoder=Gazetteer(KNOWN))
    assert day == DAY
    assert 'row 3: "2 rue B, 69002 Lyon" is placed at "Rue B", but only the street was found' in said


def test_only_rows_without_coordinates_are_looked_up(tmp_path):
    jobs = JOBS | {"lat": ["", 45.73, 45.69], "lon": ["", 4.81, 4.95], "Address": list(KNOWN)}
    assert reading(office(tmp_path, jobs=jobs), geocoder=(server := Gazetteer(KNOWN))) == (DAY, "")
    assert server.asked == ["1 quai A, 69001 Lyon"]


def test_the_places_are_written_out_and_their_corrections_stay(tmp_path):
    places, server = tmp_path / "places.csv", Gazetteer(without(KNOWN, "=3 cours C, Lyon"))
    message = refusal(office(tmp_path, jobs=BY_ADDRESS), geocoder=server, places=places)
    assert 'row 4: the address "=3 cours C, Lyon" was not found' in message
    text = places.read_text(encoding="utf-8")
    assert '"\'=3 cours C, Lyon",,,not found' in text
    corrected = text.replace(",,,not found", ",45.69,4.95,").replace("only the street was found", "")
    places.write_text(corrected, encoding="utf-8")
    assert reading(tmp_path, geocoder=server, places=places) == reading(tmp_path, places=places) == (DAY, "")
    assert (len(server.asked), places.read_text(encoding="utf-8")) == (3, corrected)


def test_another_file_is_never_taken_for_the_places(tmp_path):
    before = (office(tmp_path, jobs=BY_ADDRESS) / "jobs.csv").read_bytes()
    assert "no CSV file of places" in refusal(tmp_path, geocoder=Gazetteer(KNOWN), places=tmp_path / "jobs.csv")
    assert (tmp_path / "jobs.csv").read_bytes() == before
