"""The text layout of Dupin, Parize and Talbi's instances."""

import re

from trptw_cp.formats.paper_day import PaperDay
from trptw_cp.formats.source import Source
from trptw_cp.model.instance import Instance


def recognises(source: Source) -> bool:
    return (
        re.search(r"^[^\S\n]*(GOTIC_INSTANCE\b|nb(TIC|JOB)[^\S\n]+\d)", source.text[:10_000], re.MULTILINE) is not None
    )


def read(source: Source) -> Instance:
    day = PaperDay(source)
    lines = [(number, line.partition("#")[0].split()) for number, line in enumerate(source.text.split("\n"), 1)]
    rows = [(number, words) for number, words in lines if words]
    end = next((position for position, (_, words) in enumerate(rows) if words == ["END"]), len(rows))
    if end == len(rows):
        day.fault(rows[-1][0], 'the file stops here without "END", so it may be cut short.')
    elif end < len(rows) - 1:
        day.fault(rows[end + 1][0], 'there is more after "END". Move "END" to the last line.')
    for number, words in rows[:end]:
        if words[0] == "GOTIC_INSTANCE":
            day.name = " ".join(words[1:])
        elif words[0] in ("TIC", "JOB"):
            (day.technicians if words[0] == "TIC" else day.jobs).append((number, words[1:]))
        else:
            day.settings.append((number, words))
    return day.instance()
