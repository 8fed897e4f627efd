"""Run the command line, in this process or in its own."""

import os
import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner

from trptw_cp.cli import main

ROOT = Path(__file__).resolve().parents[2]


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def start(*arguments, **streams):
    """Python with these arguments, where it finds the package."""
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.Popen([sys.executable, *map(str, arguments)], env=environment, text=True, **streams)
