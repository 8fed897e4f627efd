"""The reader's messages, with the first screen's controls named in place of the command line's flags."""

import re
import shlex
from collections.abc import Mapping

# The labels in the board's static/opening-options.js.
LABELS = {
    "date": "Date to plan",
    "week": "Plan all the dates together",
    "sheet": "Sheets",
    "zone": "Time zone",
    "am": "AM means",
    "pm": "PM means",
    "speed": "Speed",
    "detour": "Detour factor",
    "encoding": "Encoding",
    "windows-bound-finish": "Work must also end in its window",
}
_QUOTED = r'"[^"]*"'
_VALUE = rf"""{_QUOTED}|(?:'[^']*'|"'")+|[\w/:.+-]*[\d/][\w/:-]*"""
# What is in quotes is the user's own text, which stays as it is.
_FLAG = re.compile(rf"{_QUOTED}|(?<![\w-])--([a-z][a-z-]*)(?: ({_VALUE}))?")
_ELSEWHERE = "an option of the command line"
_ALTERNATIVE = re.compile(rf"[,;] or (?:(?![,;] or )[^.])*{_ELSEWHERE}[^.]*")


def on_screen(message: str, entries: Mapping[str, str]) -> str:
    """`entries` has the text of each value in the columns' menus. Advice that the screen cannot follow is left out."""

    def control(found: re.Match[str]) -> str:
        flag, value = found.groups()
        if flag == "column":
            return _menu_entry(value, entries) if "=" in (value or "") and "HEADER=" not in value else "the menus below"
        if flag in LABELS:
            return f'"{LABELS[flag]}"' + (f" set to {value}" if value else "")
        return _ELSEWHERE if flag else found[0]

    message = message.replace("--technicians and --jobs", "the menu beside each table's name")
    message = re.sub(r"""(?<=["']) (?=--column )""", " and ", message)
    first, *others = re.split(r"(?<=[.?]) ", _ALTERNATIVE.sub("", _FLAG.sub(control, message)))
    return " ".join([first, *(sentence for sentence in others if _ELSEWHERE not in sentence)])


def _menu_entry(quoted: str, entries: Mapping[str, str]) -> str:
    choice = shlex.split(quoted)[0] if quoted.startswith("'") else quoted.strip('"')
    header, _, value = choice.rpartition("=")
    texts = (text for known, text in entries.items() if value in (known, known.partition(".")[2]))
    return f'"{next(texts, value)}" in the menu of "{header}"'
