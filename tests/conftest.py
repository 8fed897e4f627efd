import os
import signal
from pathlib import Path

from hypothesis import HealthCheck, settings

from tests.public_data import ABSENT

# Seeded, so that a failure repeats. TRPTW_EXAMPLES=2000 makes a longer hunt.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("TRPTW_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background jobs ignore Ctrl-C, and so would the tests of it and the processes that they start.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    meaning = "write there what skipped, unless for want of the public data; `pytest @FILE` runs it"
    parser.addoption("--list-skipped", type=Path, metavar="FILE", help=meaning)


def pytest_terminal_summary(terminalreporter, config):
    if path := config.getoption("--list-skipped"):
        skipped = (report for report in terminalreporter.stats.get("skipped", ()) if ABSENT not in str(report.longrepr))
        path.write_text(
            "".join(f"{name}\n" for name in sorted({report.nodeid for report in skipped})), encoding="utf-8"
        )
