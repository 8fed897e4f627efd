"""The Python examples of the docs pass mypy, as they would in a user's project."""

import subprocess
import sys

from tests.cli.running import ROOT
from tests.test_docs import FENCE, PAGES

# With --strict, an ignore that is not needed is an error, so each of these lines must stay wrong.
MISTAKES = """
from trptw_cp import Job, Place, Technician

job = Job("A", Place(0, 0), 30, windows=[("08:00", 600)])
minutes: float = job.windows[0][0] + Technician("T", Place(0, 0), ("08:00", "17:00")).shift[1]
text: str = job.windows[0][0]  # type: ignore[assignment]
Job("A", Place(0, 0), 30, windows=("08:00", "10:00"))  # type: ignore[arg-type]
"""


def test_the_examples_pass_mypy_and_mistakes_do_not(tmp_path):
    (tmp_path / "mistakes.py").write_text(MISTAKES)
    for number, page in enumerate(PAGES):
        blocks = [code for language, _, code in FENCE.findall(page.read_text(encoding="utf-8")) if language == "python"]
        (tmp_path / f"page_{number}_{page.stem.replace('-', '_')}.py").write_text("\n".join(blocks), encoding="utf-8")
    # An installed package's own code is not reported on, and the libraries behind it only cost time.
    (tmp_path / "mypy.ini").write_text(
        f"[mypy]\nstrict = True\nallow_untyped_defs = True\nmypy_path = {ROOT}\n"
        "no_site_packages = True\nignore_missing_imports = True\n"
        "[mypy-trptw_cp.*]\nignore_errors = True\n"
    )
    result = subprocess.run([sys.executable, "-m", "mypy", "."], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
