"""Input files made on the spot."""

import json
from pathlib import Path

import pytest

import trptw_cp as trptw

PINNED = Path(__file__).with_name("pinned")


def saved(folder, content, name="day"):
    if isinstance(content, dict):
        content = json.dumps(content)
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def refusal(*arguments, read=trptw.read, **options):
    """The message with which reading fails."""
    with pytest.raises(trptw.InputError) as error:
        read(*arguments, **options)
    return str(error.value)
