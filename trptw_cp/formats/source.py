"""An input file. This is the one place where bytes become text, and text becomes JSON."""

import codecs
import json
import os
import re
import warnings
from collections import Counter
from functools import cached_property
from typing import Any

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.fields import shown

FilePath = str | os.PathLike[str]

LARGEST_FILE = 2**30
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LINE_END = re.compile(r"\r*\n|\r")


class Source:
    """A file's content in the form that its reader wants. `faults` holds what is wrong but did not stop the parse."""

    def __init__(self, path: FilePath, encoding: str | None = None) -> None:
        self.name = os.fspath(path)
        self.faults: list[Fault] = []
        self._encoding = encoding
        self.data = self._load()

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(Fault(message, location=self.name if line is None else self.line(line)))

    def line(self, number: int) -> str:
        """The location of a line, counted from 1."""
        return f"{self.name}, line {number}"

    @cached_property
    def text(self) -> str:
        """The content, with plain line ends and no byte-order mark."""
        text = self._decode().lstrip("\ufeff").rstrip("\x1a\x00")
        if "\x00" in text:
            line = text.count("\n", 0, text.index("\x00")) + 1
            raise self.error("it has a zero byte, so it is not plain text. Save it as .xlsx, CSV or JSON.", line)
        if not text or text.isspace():
            raise self.error("the file is empty.", 1)
        return _LINE_END.sub("\n", text) if "\r" in text else text

    @property
    def is_json(self) -> bool:
        return re.match(r"\s*[{\[]", self.text) is not None

    @cached_property
    def json(self) -> Any:
        try:
            return json.loads(self.text, object_pairs_hook=self._object)
        except json.JSONDecodeError as error:
            hint = "The file is cut short." if not self.text[error.pos :].strip() else "Check commas and quotes there."
            raise self.error(f"not valid JSON at column {error.colno}: {error.msg}. {hint}", error.lineno) from None
        except RecursionError:
            raise self.error("its brackets are nested too deeply.") from None
        except InputError:
            raise
        except ValueError:
            raise self.error("a number has thousands of digits, and would overflow.") from None

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        keys = dict(pairs)
        if len(keys) < len(pairs):
            owner = f"the entry with id {shown(keys['id'])}" if "id" in keys else ""
            repeated = [key for key, times in Counter(key for key, _ in pairs).items() if times > 1]
            self.faults += [Fault("duplicate key. Keep one of them.", owner, key, self.name) for key in repeated]
        return keys

    def _load(self) -> bytes:
        try:
            with open(self.name, "rb") as file:
                too_large = os.fstat(file.fileno()).st_size > LARGEST_FILE
                data = b"" if too_large else file.read(LARGEST_FILE + 1)
        except OSError as error:
            if re.match(r'\s*{\s*"', self.name):
                mend = "Use Instance.from_json(text) or Plan.from_json(text)."
                raise InputError(f"this is JSON text, and not the path of a file. {mend}") from None
            raise self.error(f"cannot read it: {error.strerror}. Check the path.") from None
        if too_large or len(data) > LARGEST_FILE:
            raise self.error("the file is over the limit of 1 GiB. Split the day by region.")
        return data

    def _decode(self) -> str:
        known = next((name for mark, name in _MARKS.items() if self.data.startswith(mark)), self._encoding)
        try:
            return self.data.decode(known or _unmarked_encoding(self.data))
        except LookupError:
            raise InputError(f"unknown encoding {shown(known)}. Use a name like cp1250 or shift_jis.") from None
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
        advice = "Save it as UTF-8, or name its encoding, as in --encoding cp1250."
        if not known and b"\x00" in self.data.rstrip(b"\x00"):
            return self.data.decode("latin-1")  # it is no text at all, which `text` reports
        text = None if known else _western_text(self.data)
        if text is None:
            raise self.error(f"it is not {known or 'UTF-8'} text. {advice}", line)
        warnings.warn(f"{self.line(line)}: not UTF-8, so read as Western European (cp1252). {advice}", stacklevel=2)
        return text


def _western_text(data: bytes) -> str | None:
    """The text in Windows' commonest code page, unless it is rather UTF-8 with a stray byte."""
    as_utf8 = data.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) >= 2 * as_utf8.count("\ufffd"):
        return None
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return None


def _unmarked_encoding(data: bytes) -> str:
    """UTF-16 without a mark shows in its zero bytes, since all our formats begin with mostly ASCII."""
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else "utf-8"
