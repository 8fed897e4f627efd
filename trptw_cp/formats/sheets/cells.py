"""The cells of a CSV file or a worksheet, before anything is known of what they mean."""

import datetime as dt
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from trptw_cp.basics.errors import Fault
from trptw_cp.basics.units import MOST_JOBS

MOST_ROWS = MOST_JOBS + 1000
UNCALCULATED = "#UNCALCULATED"  # stands for a formula that was saved without its result, and counts as an error
_PADDING = " \t\r\n\xa0\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
_ERROR = re.compile(
    r"#(?:[¡¿]?(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR|BEZUG|WERT|ZAHL|VALEUR|NOMBRE|VALOR)!"
    r"|¿?(?:NAME|NOM|NOMBRE)\?|N/A|N/D|NV|UNCALCULATED|#{3,})|Err:\d{3}"
)

Row = tuple[int, list[Any]]  # its number as a spreadsheet shows it, and its cells, of which the last is not blank
Merge = tuple[int, int, int]  # the numbers of its first and last rows, and the position of its column


@dataclass(eq=False)
class Grid:
    """The rows that are not blank, up to just over `MOST_ROWS`. A blank cell is "". A worksheet has no delimiter."""

    location: str
    title: str = ""
    delimiter: str = ""
    is_1904: bool = False
    rows: list[Row] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    faults: list[Fault] = field(default_factory=list)
    rows_seen: int = 0

    @classmethod
    def sheet(cls, file: str, title: str, is_1904: bool = False) -> "Grid":
        return cls(f'{file}, sheet "{title}"', title, is_1904=is_1904)

    @property
    def name(self) -> str:
        """What the option `sheets` calls it: a worksheet's title, or a file's name."""
        return self.title or os.path.basename(self.location)

    def fill(self, rows: Iterable[Iterable[Any]], first: int = 1) -> "Grid":
        for self.rows_seen, row in enumerate(rows, first):
            cells = [cell.strip(_PADDING) if isinstance(cell, str) else "" if cell is None else cell for cell in row]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                self.rows.append((self.rows_seen, cells))
            if len(self.rows) > MOST_ROWS:
                break
        return self


def unmerged(rows: Iterable[list[Any]], merges: Iterable[Merge]) -> Iterator[list[Any]]:
    """A cell merged over several rows holds for each of them that is in use."""
    starting = defaultdict(list)
    for first, last, position in merges:
        starting[first].append((position, last))
    running: list[tuple[int, int, Any]] = []
    for number, cells in enumerate(rows, 1):
        running = [merge for merge in running if number <= merge[1]]
        for position, _, value in running if running and any(cell not in (None, "") for cell in cells) else ():
            cells += [None] * (position + 1 - len(cells))
            cells[position] = value
        running += [(at, last, cells[at]) for at, last in starting.get(number, ()) if at < len(cells)]
        yield cells


def calamine_rows(book: Any, title: str) -> list[list[Any]]:
    rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
    return [[int(cell) if type(cell) is float and cell.is_integer() else cell for cell in row] for row in rows]


def as_formatted(moment: dt.datetime, number_format: str) -> dt.datetime | dt.date | dt.timedelta:
    """Excel holds a date alone as its midnight and, counting from 1904, a time past 24:00 as a day of that year."""
    if moment.year == 1904:
        return moment - dt.datetime(1904, 1, 1)
    is_date = moment.year > 1904 and moment.time() == dt.time() and "h" not in number_format.lower()
    return moment.date() if is_date else moment


def is_error(cell: Any) -> bool:
    """Whether the cell shows a formula's failure, such as #REF!."""
    return isinstance(cell, str) and cell.startswith(("#", "Err:")) and _ERROR.fullmatch(cell) is not None


def letters(position: int) -> str:
    """A column's name in a spreadsheet: A for position 0."""
    return (letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def as_text(cell: Any) -> str:
    """A cell as a person would type it."""
    if type(cell) is str and cell.isascii():
        return cell
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, dt.datetime | dt.time):
        return str(cell).removesuffix(" 00:00:00").removesuffix(":00")
    if isinstance(cell, tuple):
        return ", ".join(map(as_text, cell))
    return unicodedata.normalize("NFC", str(cell)).replace("\xa0", " ")
