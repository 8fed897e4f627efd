"""File names from ids, which may hold anything."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_MOST_BYTES = 80
_WINDOWS_DEVICE = re.compile(r"CON|PRN|AUX|NUL|(COM|LPT)\d", re.IGNORECASE)


def file_stems(ids: Iterable[str]) -> dict[str, str]:
    """For each id, a name without an extension that is safe, and unlike the others, on Linux, macOS and Windows.

    Where names would clash, each gains a digest of its id. A counter would hand one person's file to another as soon as
    the crew's rows were sorted.
    """
    stems = {name: _plain(name) for name in ids}
    uses = Counter(map(_folded, stems.values()))
    return {
        name: stem if stem and uses[_folded(stem)] == 1 and not _WINDOWS_DEVICE.fullmatch(stem) else _marked(stem, name)
        for name, stem in stems.items()
    }


def _plain(name: str) -> str:
    """The letters and digits, of any script, with a hyphen for whatever stands between them."""
    kept = (c if c == "_" or unicodedata.category(c)[0] in "LMN" else " " for c in unicodedata.normalize("NFKC", name))
    return "-".join("".join(kept).split()).encode()[:_MOST_BYTES].decode(errors="ignore")


def _folded(stem: str) -> str:
    """Windows compares names in upper case, and macOS folded and decomposed."""
    return unicodedata.normalize("NFD", stem.upper().casefold())


def _marked(stem: str, name: str) -> str:
    """No plain name holds a tilde, so this one cannot be taken."""
    return f"{stem or 'technician'}~{hashlib.sha256(name.encode()).hexdigest()[:12]}"
