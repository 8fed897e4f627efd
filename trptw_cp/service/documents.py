"""In a worker: the days, plans and files of a request become the library's objects."""

import io
import json
import os
import re
import tempfile
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import trptw_cp as trptw
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import Fault, InputError, raise_faults
from trptw_cp.formats.in_memory import JsonText
from trptw_cp.formats.json_files import key_faults
from trptw_cp.formats.source import Source
from trptw_cp.formats.vroom import problem as vroom_problem
from trptw_cp.formats.vroom.matrices import ProfileRoads
from trptw_cp.model.notes import attach
from trptw_cp.roads.matrices import distance_unit
from trptw_cp.service.config import Limits
from trptw_cp.service.errors import Refusal
from trptw_cp.service.live.actuals import Report, on_day, with_reports

Reports = tuple[Report, ...]

_PREFIX = "trptw-upload-"
_FOLDER = re.compile(re.escape(os.path.join(tempfile.gettempdir(), _PREFIX)) + r"\w+[/\\](?:\w+[/\\])?")
_LARGE_BODY = 2**20
_LONGEST_NAME = 50  # letters: at four bytes each, they still fit a file system's 255


@dataclass(frozen=True)
class Reader:
    """What the server, and never a request, decides about reading a day."""

    limits: Limits
    osrm: str | None = None

    def read(self, path: Any = None, **options: Any) -> "trptw.Instance":
        """The day, with the road server's travel if it has latitudes and no matrices of its own."""
        if isinstance(path, Path) and path.is_file() and path.suffix.lower() == ".json":
            is_vroom, given = _peek(Source(path, options.get("encoding")))
        else:
            is_vroom, given = _peek(path) if isinstance(path, JsonText) else (False, {})
        self.admit_unread(given)
        if is_vroom:
            options["roads"] = self.vroom_roads  # its costs follow from its travel, so roads cannot come later
        day = trptw.read(path, **options)
        self.admit(len(day.jobs))
        if self.osrm and not day.travel.has_matrices and all(job.place.lat is not None for job in day.jobs):
            return attach(trptw.with_roads(day, trptw.Osrm(self.osrm)), day.notes)
        return day

    def with_jobs(self, day: "trptw.Instance", new: Sequence["trptw.Job"]) -> "trptw.Instance":
        """The day with more jobs. If it is on roads, the road server is asked for theirs."""
        self.admit(len(jobs := [*day.jobs, *new]))
        is_on_roads = day.travel.has_matrices and distance_unit(day) == "km"
        has_other_matrices = any(profile.has_matrices for profile in day.travel.profiles.values())
        if self.osrm and is_on_roads and not has_other_matrices and any(job.place.index is None for job in new):
            # Any row makes the day valid, and `with_roads` then gives each place its own.
            jobs = [replace(job, place=replace(job.place, index=0)) for job in jobs]
            return trptw.with_roads(replace(day, jobs=jobs), trptw.Osrm(self.osrm))
        return replace(day, jobs=jobs)

    @property
    def vroom_roads(self) -> ProfileRoads | None:
        url = self.osrm
        return ProfileRoads(lambda _: trptw.Osrm(url)) if url else None

    def admit_unread(self, document: Mapping[str, Any]) -> None:
        self.admit(sum(len(tasks) for key in ("jobs", "shipments") if isinstance(tasks := document.get(key), list)))

    def admit(self, jobs: int) -> None:
        if jobs > self.limits.jobs:
            mend = "Split the day by region, or raise --max-jobs."
            raise Refusal(413, f"there are {jobs:,} jobs, and the limit is {self.limits.jobs:,}. {mend}")


@dataclass(frozen=True)
class Upload:
    """A day as it was sent: JSON in `body`, or `files` as (form field, file name, content). `options` are `read`'s."""

    reader: Reader
    options: Mapping[str, Any]
    body: bytes = b""
    files: tuple[tuple[str, str, bytes], ...] = ()

    @property
    def name(self) -> str:
        return ", ".join(_harmless(name) for _, name, _ in self.files)

    @property
    def is_large(self) -> bool:
        """Whether reading it may take seconds."""
        return bool(self.files or self.reader.osrm) or len(self.body) > _LARGE_BODY

    def read(self) -> "trptw.Instance":
        with self.opened() as keywords:
            return self.reader.read(**keywords)

    @contextmanager
    def opened(self) -> Iterator[dict[str, Any]]:
        """The keywords for `read` or `inspect`. The files last as long as the block."""
        if not self.files:
            yield {"path": JsonText(self.body, "the day"), **self.options}
            return
        with tempfile.TemporaryDirectory(prefix=_PREFIX) as folder:
            try:
                yield {**self._saved(Path(folder)), **self.options}
            except InputError as error:
                raise type(error)(map(self._plain_fault, error.faults)) from None

    def plainly(self, text: str) -> str:
        """The message with the files named as the sender knows them."""
        return _FOLDER.sub("", text)

    def _plain_fault(self, fault: Fault) -> Fault:
        return replace(fault, message=self.plainly(fault.message), location=self.plainly(fault.location))

    def _saved(self, folder: Path) -> dict[str, Path]:
        paths = {}
        for field, name, content in self.files:
            _refuse_large_archive(name := _harmless(name), content, self.reader.limits)
            (room := folder / ("upload" if field == "file" else field)).mkdir(exist_ok=True)
            if (room / name).exists():
                raise InputError(f'two files are named "{name}". Send one, or rename one.')
            (room / name).write_bytes(content)
            keyword = "path" if field == "file" else field
            paths[keyword] = room if keyword in paths else room / name
        return paths


@lru_cache(maxsize=4)
def load_day(text: str, reports: Reports = ()) -> "trptw.Instance":
    """A day from the store. Reports are kept apart from every version, and are laid on it here alone."""
    return with_reports(load_day(text, ()), reports) if reports else trptw.read(JsonText(text, "the day"))


@lru_cache(maxsize=2)
def load_plan(day: str, plan: str, reports: Reports = ()) -> "trptw.Plan":
    return trptw.read_plan(JsonText(plan, "the plan"), load_day(day, reports))


def reported_day(text: str, reports: Reports) -> str:
    return load_day(text, reports).to_json()


def without_reports(changed: str, stored: str, reports: Reports) -> str:
    """A day that was made from the `stored` one, as it is to be stored: a report in it could never be taken back."""
    own = {job.id: job.actual for job in load_day(stored, ()).jobs}
    day = load_day(changed, ())
    reported = {report.job for report in on_day(calendar_of(day), reports)}  # a roll has settled the earlier ones
    jobs = [replace(job, actual=own.get(job.id)) if job.id in reported else job for job in day.jobs]
    return replace(day, jobs=jobs).to_json()


def envelope(body: bytes, *required: str, optional: tuple[str, ...] = ()) -> dict[str, Any]:
    """A request's JSON, which has these keys and no others."""
    source = JsonText(body, "the request")
    missing = [Fault("it is missing, and is required.", field=key) for key in required if source.json.get(key) is None]
    raise_faults([*source.faults, *key_faults(source.json, [*required, *optional]), *missing])
    return source.json


def sent_day(reader: Reader, day: Any) -> "trptw.Instance":
    return _read_again(reader, json.dumps(day))


def sent_plan(plan: Any, day: "trptw.Instance | None" = None) -> "trptw.Plan":
    return trptw.read_plan(JsonText(json.dumps(plan), "the plan"), day)


@lru_cache(maxsize=2)
def _read_again(reader: Reader, text: str) -> "trptw.Instance":
    """A booking desk asks about the same day again and again."""
    return reader.read(JsonText(text, "the day"))


def _peek(source: Source) -> tuple[bool, dict[str, Any]]:
    """Whether it is a VROOM problem, and its JSON. The reader says what is wrong, if anything is."""
    with suppress(InputError):
        if isinstance(source.json, dict):
            return vroom_problem.recognises(source), source.json
    return False, {}


def _harmless(name: str) -> str:
    """The sender's name for a file is only a label: it chooses no folder and no device."""
    name = re.sub(r"[^\w .()+-]", "_", re.split(r"[/\\]", name)[-1])[-_LONGEST_NAME:].strip(". ") or "upload"
    return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", name) else name


def _refuse_large_archive(name: str, content: bytes, limits: Limits) -> None:
    with suppress(zipfile.BadZipFile, ValueError, NotImplementedError), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.body_bytes:
            mend = "Remove the sheets that are not needed, or raise --max-body."
            raise Refusal(413, f"{name}: unpacked, it is over the limit of {limits.body_megabytes} MB. {mend}")
