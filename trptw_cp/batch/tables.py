"""Scores as tables."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from trptw_cp.basics.printable import printable
from trptw_cp.batch.indicators import BestKnown, Score
from trptw_cp.formats.atomic import write_atomically

Record = dict[str, str | float | None]


def record(score: Score) -> Record:
    """One run as a row of a CSV file. Gaps are shares: 0.01 is 1%."""
    figures = {
        "cost": score.cost,
        "travel_cost": score.travel_cost,
        "penalty_cost": score.penalty_cost,
        "lower_bound": score.lower_bound,
        "gap": None if score.certified_gap is None else round(score.certified_gap, 6),
        "served": score.served,
        "outsourced": score.outsourced,
        "seconds": score.seconds,
    }
    shown = dict.fromkeys(figures) if score.error else figures
    return {"day": score.day, "method": score.method, "status": score.status, **shown, "error": score.error}


def compared_records(scores: Sequence[Score], reference: Mapping[str, float]) -> list[Record]:
    """Each run's row, with the day's best known cost and the gap to it."""
    best = BestKnown(scores, reference)
    return [
        record(score)
        | {
            "best_known": None if score.error else best.cost(score.day),
            "gap_to_best": None if score.error else round(best.gap(score), 6),
        }
        for score in scores
    ]


def write_csv(records: Sequence[Record], path: Path) -> None:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(records[0])
    for row in records:
        table.writerow(re.sub(r"^(?=\s*[=+\-@])", "'", printable(c)) if isinstance(c, str) else c for c in row.values())
    # Spreadsheet programs need the byte-order mark to see UTF-8, but it trips up scripts.
    write_atomically(path, text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))


def aligned(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A table for a terminal: names to the left, figures to the right."""
    cells = [list(map(printable, row)) for row in (header, *rows)]
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, figures, widths)]).rstrip() for name, *figures in cells
    )
