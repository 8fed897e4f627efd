"""Results go to standard output; progress, notes and errors go to standard error."""

import json
import os
import re
import sys
import time

import click

from trptw_cp.basics.printable import printable

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
STARTED = "trptw.started"


def show(result: str) -> None:
    """Print a result, even on a console whose code page lacks some of its letters."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        click.echo(result.rstrip("\n").encode(encoding, "backslashreplace").decode(encoding))
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants. Without this, Python complains as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show_json(text: str) -> None:
    """Print JSON as plain ASCII, which means the same in any pipe and does nothing to a terminal."""
    show(re.sub(r"[^\n -~]+", lambda match: json.dumps(match[0])[1:-1], text))


def tell(note: str) -> None:
    """Print one line on standard error, above any progress bar."""
    if "tqdm" in sys.modules:
        sys.modules["tqdm"].tqdm.write(printable(note), file=sys.stderr)
    else:
        click.echo(printable(note), err=True)


def seconds_since_start() -> float:
    return time.perf_counter() - click.get_current_context().meta[STARTED]
