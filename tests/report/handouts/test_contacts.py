import re
from urllib.parse import parse_qs, urlsplit

import phonenumbers
import pytest

from trptw_cp import Job, Place
from trptw_cp.report.handouts.contacts import contacts_of

FLAT = Place(0, 0)


def contacts(extra, place=FLAT):
    return contacts_of(Job("A", place, 30, extra=extra))


@pytest.mark.parametrize(
    ("written", "dialled"),
    [
        ("(202) 555-0100", ["2025550100"]),
        ("+44 (0)20 7946 0000", ["+442079460000"]),
        ("0044 (0)20 7946 0000", ["+442079460000"]),
        ("(+33) 1.99.00.12.34", ["+33199001234"]),
        ("030/23125 000", ["03023125000"]),
        ("+49 30 / 23125000", ["+493023125000"]),
        ("202\u2011555\u20110100 ext. 12", ["2025550100"]),
        ("01\u00a099\u00a000\u00a012\u00a034 / 06 39 98 12 34", ["0199001234", "0639981234"]),
        ("020 7946 0000 / 020 7946 0001", ["02079460000", "02079460001"]),
        ("555 0100/555 0101", ["5550100", "5550101"]),
        ("555 0100 (after 5)", ["5550100"]),
        ("555 0100 (2 rings)", ["5550100"]),
        ("555 0100 555 0101", []),
        ("0113 496 0000 2nd floor", ["01134960000"]),
        ("0113 496 0000 - 12th floor", ["01134960000"]),
        ("0113 496 0000 24 hours", ["01134960000"]),
        ("0113 496 0000 101 High Street", ["01134960000"]),
        ("0113 496 0000 9-5", ["01134960000"]),
        ("0113 496 0000 10am-4pm", ["01134960000"]),
        ("0113 496 0000 08:30 to 12:00", ["01134960000"]),
        ("0113 496 0000 08.00-12.00", ["01134960000"]),
        ("01 99 00 12 34 24 heures", ["0199001234"]),
        ("+49 30 23125000 101 Hauptstraße", []),
        ("0113 496 0000 24/7", ["01134960000"]),
        ("0113 496 0000x12", ["01134960000"]),
        ("+44 113 496 0000 12", ["+441134960000"]),
        ("(202) 555-0100 3 rings", ["2025550100"]),
        ("07700 900123 daughter", ["07700900123"]),
        ("07700 900123 12 rings", []),
        ("01 99 00 12 34 portable", ["0199001234"]),
        ("01 99 00 12 34 2e étage", ["0199001234"]),
        ("030 2312 50 00 Zentrale", ["03023125000"]),
        ("030 23125-0 Zentrale", ["030231250"]),
        ("020 7946 0000 020 7946 0001", ["02079460000", "02079460001"]),
        ("*#06#", []),
        ("ask at reception", []),
        ("1234567@example.com", []),
    ],
)
def test_numbers_as_people_write_them(written, dialled):
    assert [link for _, link in contacts({"phone": written}).calls] == [f"tel:{number}" for number in dialled]


@pytest.mark.parametrize("heading", ["Customer phone", "Téléphone", "Tel.", "tel_2", "Handy", "Móvil", "Contact"])
def test_headings_of_phone_numbers(heading):
    assert contacts({heading: "555 0100", "Hotel": "555 0101", "Order no": "5550102"}).calls == [
        ("555 0100", "tel:5550100")
    ]


@pytest.mark.parametrize(
    ("extra", "address"),
    [
        ({"City": "Leeds", "Address line 1": "1 Mill Lane", "Address2": "Flat 2"}, "1 Mill Lane, Flat 2, Leeds"),
        ({"Ort": "Bonn", "PLZ": "53111", "Straße": "Am Hof 1"}, "Am Hof 1, 53111, Bonn"),
        ({"Adresse d'intervention": "1 rue Haute\nTours"}, "1 rue Haute, Tours"),
        ({"Zip": "LS1 1AA", "Street Address": "6 High Street", "City": "Leeds"}, "6 High Street, LS1 1AA, Leeds"),
        ({"Address: City": "Leeds", "ServiceStreetAddress1": "6 High Street"}, "6 High Street, Leeds"),
        ({"Town/City": "Hull", "ZIP/Postal code": "HU1", "Property address": "1 Quay"}, "1 Quay, HU1, Hull"),
        ({"Customer name": "Al", "State": "open", "Order nr": "7", "Billing street address": "PO Box 1"}, ""),
        ({"Dirección": "Calle Mayor 1"}, "Calle Mayor 1"),
        ({"Email address": "a@example.com", "IP address": "x", "Billing address": "PO Box 1"}, ""),
    ],
)
def test_the_address_is_put_together_and_all_else_is_a_note(extra, address):
    found = contacts(extra)
    assert (found.address, found.notes) == (address, [] if address else list(extra.items()))


def test_directions_lead_to_the_coordinates_or_else_to_the_address():
    address = {"address": 'Mill & Co #2 "x"?a=b%20'}

    def query(found):
        return parse_qs(urlsplit(found.directions).query)

    assert query(contacts(address)) == {"api": ["1"], "destination": [address["address"]]}
    assert query(contacts(address, Place(lat=0, lon=-1e-5)))["destination"] == ["0.000000,-0.000010"]
    assert contacts({}).directions is None


@pytest.mark.parametrize("region", ["GB", "US", "FR", "DE", "ES", "NL", "SE", "DK", "IN"])
def test_whatever_follows_a_number_no_other_number_is_dialled(region):
    for style in (phonenumbers.PhoneNumberFormat.NATIONAL, phonenumbers.PhoneNumberFormat.INTERNATIONAL):
        written = phonenumbers.format_number(phonenumbers.example_number(region), style)
        call = (written, "tel:" + re.sub(r"[^+\d]", "", written))
        for remark in ("", "mobile", "2nd floor", "9-5"):
            assert contacts({"phone": f"{written} {remark}"}).calls == [call]
        for remark in ("24 hours", "101 High Street"):
            assert contacts({"phone": f"{written} {remark}"}).calls in ([call], [])
