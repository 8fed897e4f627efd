"""The cells of an .ods workbook. calamine gives the values, but no errors, merges or hidden rows: the XML has those."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, iterparse

from trptw_cp.formats.sheets.cells import UNCALCULATED, Grid, Merge, calamine_rows, is_error, unmerged
from trptw_cp.formats.source import Source

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value"
_MOST_CELLS = 20_000_000  # a small file can ask for a cell to be repeated without end


@dataclass
class _Layout:
    """`shown` has the cells whose text says more than their value: errors, and numbers padded as in 007."""

    rows: int = 0
    width: int = 0
    hidden: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    shown: dict[tuple[int, int], str] = field(default_factory=dict)

    def add(self, row: Element) -> None:
        first, position = self.rows + 1, 0
        self.rows += int(row.get(_TABLE + "number-rows-repeated", 1))
        numbers = range(first, self.rows + 1)
        for cell in row:
            start, position = position, position + int(cell.get(_TABLE + "number-columns-repeated", 1))
            if not len(cell) and cell.get(_VALUE) is None and cell.get(_TABLE + "formula") is None:
                continue
            self.width = max(self.width, position)
            if self.rows * self.width > _MOST_CELLS:
                raise ValueError(f"a sheet has over {_MOST_CELLS:,} cells")
            text = "".join(cell.itertext()).strip()
            if not len(cell) and not any(key.endswith("value") for key in cell.attrib):
                text = UNCALCULATED
            if is_error(text) or re.fullmatch(r"0\d+", text):
                self.shown |= {(number, at): text for number in numbers for at in range(start, position)}
            if spanned := int(cell.get(_TABLE + "number-rows-spanned", 1)) - 1:
                self.merges.append((first, first + spanned, start))
            if row.get(_TABLE + "visibility", "visible") != "visible":
                self.hidden.update(numbers)


def worksheets(source: Source, archive: zipfile.ZipFile) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook

    layouts = dict(_layouts(archive))
    book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    for title, layout in layouts.items():
        rows = calamine_rows(book, title)
        for (number, position), text in layout.shown.items():
            rows += [[] for _ in range(number - len(rows))]
            rows[number - 1] += [""] * (position + 1 - len(rows[number - 1]))
            rows[number - 1][position] = text
        grid = Grid.sheet(source.name, title)
        grid.hidden = layout.hidden
        yield grid.fill(unmerged(rows, layout.merges))


def _layouts(archive: zipfile.ZipFile) -> Iterator[tuple[str, _Layout]]:
    layout = _Layout()
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == _TABLE + "table-row":
                layout.add(element)
                element.clear()
            elif element.tag == _TABLE + "table":
                if title := element.get(_TABLE + "name"):
                    yield title, layout
                layout = _Layout()
