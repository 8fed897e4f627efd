"""The address and the phone numbers among a job's own columns, and the links that use them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import urlencode

from trptw_cp.model.entities import Job
from trptw_cp.report.handouts import phone_numbers

# Headings in English, French, German and Spanish, in lower case and without accents. The parts are in the order shown.
_ADDRESS_PARTS = (
    "address|addr|adresse|anschrift|direccion|domicilio|street|rue|strasse|calle",
    "house number|house no|street number|street no|hausnummer|hausnr",
    "postcode|post code|postal code|zip|zip code|zipcode|code postal|cp|plz|postleitzahl|codigo postal",
    "city|town|suburb|ville|commune|ort|stadt|ciudad|localidad|poblacion|municipio",
)
# An "IP address" or a "billing address" is not where the job is, so only these words may stand beside a part.
_OF_THE_JOB = (
    "job|site|service|customer|client|cliente|patient|property|premises|location|visit|delivery|work|order|full|line|"
    r"name|and|or|state|province|du|de|del|d|intervention|chantier|und|nr|kunden?|\d"
)
_ADDRESS_WORD = "|".join([*_ADDRESS_PARTS, _OF_THE_JOB])
_ADDRESS_HEADING = re.compile(rf"(({_ADDRESS_WORD}) ?)+")
_LONGEST_HEADING = 50
_PHONE_HEADING = re.compile(
    r"phone|telefon|rufnummer|\b(tel|tlf|tfno|mobile?|mobilnummer|cell|portable|handy|handynummer|movil|celular)\b"
    r"|^(site |customer )?(contact|kontakt|contacto)( number| no)?$"
)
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
    ranks = {name: rank for name in filled if (rank := _address_part(name)) is not None}
    parts = sorted(ranks, key=ranks.__getitem__)
    address = ", ".join(line.strip() for name in parts for line in filled[name].splitlines() if line.strip())
    phones = (value for name, value in filled.items() if _PHONE_HEADING.search(_words(name)))
    calls = [call for value in phones for call in phone_numbers.calls(value)]
    notes = [(name, value) for name, value in filled.items() if name not in parts]
    position = "" if job.place.lat is None else f"{job.place.lat:.6f},{job.place.lon:.6f}"
    goal = position or address  # the route was planned on the coordinates, and no map can misread them
    directions = _DIRECTIONS + urlencode({"api": 1, "destination": goal}) if goal else None
    return Contacts(address, position, directions, list(dict.fromkeys(calls)), notes)


def _words(heading: str) -> str:
    bare = "".join(c for c in unicodedata.normalize("NFKD", heading.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", bare))


@lru_cache(maxsize=256)
def _address_part(heading: str) -> int | None:
    """Its place in the address. In a heading like "Address city" or "Street number", the narrower part counts."""
    words = _words(heading)
    if len(words) > _LONGEST_HEADING or not _ADDRESS_HEADING.fullmatch(words):
        return None
    return max((rank for rank, part in enumerate(_ADDRESS_PARTS) if _names(part, words)), default=None)


def _names(part: str, words: str) -> bool:
    return bool(re.fullmatch(rf"(({_ADDRESS_WORD}) ?)*({part})( ?({_ADDRESS_WORD}))*", words))
