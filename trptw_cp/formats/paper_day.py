"""What the two layouts of Dupin, Parize and Talbi's instances share: their settings, and the columns of their rows."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from trptw_cp.basics.errors import Fault, raise_faults, unknown
from trptw_cp.formats.draft import DayDraft
from trptw_cp.formats.source import Source
from trptw_cp.model.instance import Instance, size_faults

_SETTINGS = ("nbTIC", "nbJOB", "nbCMP", "speed")
_TECHNICIAN_COLUMNS = "id x y shift_start shift_end skill..."
_JOB_COLUMNS = "id x y earliest latest skill duration day penalty"
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)

Row = tuple[int, list[str]]  # a line's number, and its words


@dataclass
class PaperDay:
    """The words that a layout's parser found, by line."""

    source: Source
    name: str = ""
    settings: list[Row] = field(default_factory=list)
    technicians: list[Row] = field(default_factory=list)
    jobs: list[Row] = field(default_factory=list)
    draft: DayDraft = field(default_factory=DayDraft)

    def fault(self, line: int, message: str) -> None:
        self.draft.faults.append(Fault(message, location=self.source.line(line)))

    def instance(self) -> Instance:
        raise_faults(size_faults(len(self.technicians), len(self.jobs)))
        for line, words in self.settings:
            self._apply_setting(line, words)
        if not any(words[0] == "speed" for _, words in self.settings):
            self.fault(1, "the speed is missing. State it before the technicians.")
        for line, words in self.technicians:
            self._add_technician(line, words)
        for line, words in self.jobs:
            self._add_job(line, words)
        return self.draft.finish(name=self.name or Path(self.source.name).stem)

    def _apply_setting(self, line: int, words: list[str]) -> None:
        key = words[0]
        rows = {"nbTIC": (self.technicians, "technicians"), "nbJOB": (self.jobs, "jobs")}
        if key not in _SETTINGS:
            self.fault(line, unknown("keyword", key[:40], _SETTINGS))
        elif len(words) != 2 or isinstance(value := _number(words[1]), str):
            self.fault(line, f'"{key}" takes one number.')
        elif key == "speed":
            self.draft.set_travel(self.source.line(line), speed=value, rounding="whole")
        elif key in rows and value != len(rows[key][0]):
            found, kind = rows[key]
            self.fault(line, f"{key} is {words[1]}, but the file has {len(found)} {kind}. Mend the count or the rows.")

    def _add_technician(self, line: int, words: list[str]) -> None:
        if len(words) < 5:
            return self.fault(line, f"a technician has {len(words)} values, too few for: {_TECHNICIAN_COLUMNS}")
        x, y, opens, closes = map(_number, words[1:5])
        given = {"id": words[0], "start": (x, y), "shift": (opens, closes), "skills": self._skills(line, words[5:])}
        return self.draft.add_technician(self.source.line(line), **given)

    def _add_job(self, line: int, words: list[str]) -> None:
        if len(words) != 9:
            return self.fault(line, f"a job has {len(words)} values, and needs these 9: {_JOB_COLUMNS}")
        x, y, earliest, latest, _, duration, _, penalty = map(_number, words[1:])
        given = {"id": words[0], "place": (x, y), "windows": [(earliest, latest)], "duration": duration}
        return self.draft.add_job(
            self.source.line(line), skills=self._skills(line, words[5:6]), penalty=penalty, **given
        )

    def _skills(self, line: int, words: list[str]) -> list[str]:
        if not all(word.isascii() and word.isdigit() for word in words):
            self.fault(line, f'"{" ".join(words)[:40]}" is not a list of skills. Write whole numbers, like 1 3.')
        return [word.lstrip("0") or "0" for word in words]


def _number(word: str) -> float | str:
    """The number, or else the word itself, which the model then refuses by its field's name."""
    if not _NUMBER.fullmatch(word):
        return word
    return int(word) if word.isdigit() and len(word) < 20 else float(word)
