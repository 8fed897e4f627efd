"""The address and the phone numbers among a job's own columns, and the links that use them."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import urlencode

from trptw_cp.model.entities import Job

# Headings in English, French, German and Spanish, in lower case and without accents. The parts are in the order shown.
_ADDRESS_PARTS = (
    "address|addr|adresse|anschrift|direccion|domicilio|street|rue|strasse|calle",
    "house number|house no|hausnummer|hausnr",
    "postcode|post code|postal code|zip|zip code|zipcode|code postal|cp|plz|postleitzahl|codigo postal",
    "city|town|ville|commune|ort|stadt|ciudad|localidad|poblacion|municipio",
)
# An "IP address" or a "billing address" is not where the job is, so only these words may stand beside a part.
_OF_THE_JOB = r"job|site|service|customer|client|cliente|full|line|name|du|de|del|d|intervention|chantier|kunden?|\d"
_ADDRESS_HEADINGS = [re.compile(rf"(({_OF_THE_JOB}) ?)*({part})( ?({_OF_THE_JOB}))*") for part in _ADDRESS_PARTS]
_PHONE_HEADING = re.compile(
    r"phone|telefon|rufnummer|\b(tel|tlf|tfno|mobile?|mobilnummer|cell|portable|handy|handynummer|movil|celular)\b"
    r"|^(site |customer )?(contact|kontakt|contacto)( number| no)?$"
)
_PHONE_NUMBER = re.compile(r"(?<![\w@])(?:\(\+?\d+\)|\+?\d)(?:[\d .-]|\(\d+\)){0,40}\d(?![\d@])", re.ASCII)
_FEWEST_DIGITS, _MOST_DIGITS = 6, 15
_DIRECTIONS = "https://www.google.com/maps/dir/?"


@dataclass(frozen=True)
class Contacts:
    """`calls` are numbers as written with their links, and `notes` all the filled columns that are not the address."""

    address: str
    position: str
    directions: str | None
    calls: list[tuple[str, str]]
    notes: list[tuple[str, str]]


def contacts_of(job: Job) -> Contacts:
    filled = {name: value.strip() for name, value in job.extra.items() if value.strip()}
    parts = [name for heading in _ADDRESS_HEADINGS for name in filled if heading.fullmatch(_words(name))]
    address = ", ".join(line.strip() for name in parts for line in filled[name].splitlines() if line.strip())
    calls = [call for name, value in filled.items() if _PHONE_HEADING.search(_words(name)) for call in _calls(value)]
    notes = [(name, value) for name, value in filled.items() if name not in parts]
    position = "" if job.place.lat is None else f"{job.place.lat:.6f},{job.place.lon:.6f}"
    goal = position or address  # the route was planned on the coordinates, and no map can misread them
    directions = _DIRECTIONS + urlencode({"api": 1, "destination": goal}) if goal else None
    return Contacts(address, position, directions, list(dict.fromkeys(calls)), notes)


def _words(heading: str) -> str:
    bare = "".join(c for c in unicodedata.normalize("NFKD", heading.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", bare))


def _calls(text: str) -> Iterator[tuple[str, str]]:
    """Only digits reach a link, so a cell cannot dial a service code. What may be two numbers gets no link."""
    text = re.sub("[\u2010-\u2015]", "-", unicodedata.normalize("NFKC", text))
    # A slash follows the area code in 030/1234567, and parts two numbers anywhere else.
    joined = re.sub(r"(?<![\d.-])(?<![\d)] )((?:\+\d{1,3} ?(?:\(0\))? ?|0)\d{1,5}) ?/ ?(?=\d)", r"\1 ", text)
    for written in _PHONE_NUMBER.findall(joined):
        number = re.sub(r"^\(?00", "+", written) if "(0)" in written else written
        number = re.sub(r"[^+\d]", "", number.replace("(0)", "") if "+" in number else number)
        if _FEWEST_DIGITS <= len(number.lstrip("+")) <= (_MOST_DIGITS if number.startswith(("+", "00")) else 13):
            yield written, f"tel:{number}"
