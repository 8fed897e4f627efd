"""The public benchmark files, which are not part of the repository."""

import csv
import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("TRPTW_SHARED", Path(__file__).resolve().parents[2] / "shared"))
DATA = SHARED / "data"
CASES = SHARED / "cases"

needs_public_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="the public data is absent; set TRPTW_SHARED to the folder that holds data/ and cases/"
)


def table(path):
    """The rows of a CSV file, or none where it is absent."""
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []
