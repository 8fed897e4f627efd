"""Users' text as a cell or a label, with its control characters spelt out."""

from trptw_cp.basics.printable import printable


def cell_text(text: str) -> str:
    """The text with its line breaks kept. XML, and so a workbook or an SVG, cannot hold the two non-characters."""
    lines = text.replace("\r\n", "\n").split("\n")
    return "\n".join(map(printable, lines)).replace("\ufffe", r"\ufffe").replace("\uffff", r"\uffff")


def label(text: str, width: int) -> str:
    """One line of at most `width` characters."""
    line = cell_text(text).replace("\n", " ")
    return line if len(line) <= width else line[: width - 1] + "…"
