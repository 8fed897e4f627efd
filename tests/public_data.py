"""The public benchmark files, which are not part of the repository."""

import csv
import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("TRPTW_SHARED", Path(__file__).resolve().parents[2] / "shared"))
DATA = SHARED / "data"
CASES = SHARED / "cases"
ABSENT = "the public data is absent"


def needs(path):
    """Skip a test where this part of the data is absent."""
    mend = f"set TRPTW_SHARED to a folder that holds {path.relative_to(SHARED)}, as in docs/architecture.md"
    return pytest.mark.skipif(not path.exists(), reason=f"{ABSENT}; {mend}")


needs_public_data = needs(DATA)


def table(path):
    """The rows of a CSV file, or none where it is absent."""
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []
