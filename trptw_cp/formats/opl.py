"""The OPL .dat layouts of Dupin, Parize and Talbi's instances."""

import re
from collections.abc import Iterator

from trptw_cp.formats.paper_day import PaperDay, Row
from trptw_cp.formats.source import Source
from trptw_cp.model.instance import Instance

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_TOKEN = re.compile(r'"([^"]*)"|([<>=;]|[^\s<>=;{},"]+)')  # braces and commas tell nothing that the order does not
_TABLES = ("tics_data", "jobs_data")

Token = tuple[int, str]


def recognises(source: Source) -> bool:
    return re.search(r"\b(tics_data|jobs_data|nbCMP)\s*=", source.text[:10_000]) is not None


def read(source: Source) -> Instance:
    day, seen = PaperDay(source), set()
    for statement in _statements(day):
        (line, key), values = statement[0], statement[2:]
        if len(statement) < 2 or statement[1][1] != "=" or any(word == "=" for _, word in values):
            day.fault(line, 'this is not of the form "name = value;". Is a semicolon missing?')
        elif key in _TABLES:
            (day.technicians if key == "tics_data" else day.jobs).extend(_tuples(day, values))
        elif key == "name":
            day.name = " ".join(word for _, word in values)
        else:
            day.settings.append((line, [key, *(word for _, word in values)]))
        seen.add(key)
    for key in _TABLES:
        if key not in seen:
            day.fault(source.text.rstrip().count("\n") + 1, f'the file ends without "{key}", so it may be cut short.')
    return day.instance()


def _statements(day: PaperDay) -> Iterator[list[Token]]:
    text = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), day.source.text)
    statement: list[Token] = []
    for line, content in enumerate(text.split("\n"), 1):
        for quoted, word in _TOKEN.findall(content):
            if word != ";":
                statement.append((line, word or quoted))
            elif statement:
                yield statement
                statement = []
    if statement:
        day.fault(statement[-1][0], 'the file stops here without ";", so it may be cut short.')
        yield statement


def _tuples(day: PaperDay, tokens: list[Token]) -> Iterator[Row]:
    row: Row | None = None
    for line, word in tokens:
        if (word == "<") != (row is None):
            return day.fault(line, 'a "<" or ">" is missing here. Write each row like <JOB_1 25 6 ...>.')
        if row is None:
            row = (line, [])
        elif word == ">":
            yield row
            row = None
        else:
            row[1].append(word)
    if row is not None:
        day.fault(row[0], 'this row has no closing ">".')
