"""How methods converged on one day, in the manner of the paper's Figures 1 and 2."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from trptw_cp.basics.printable import printable
from trptw_cp.basics.units import plain
from trptw_cp.batch.indicators import Score

_FIRST_SECOND = 0.001  # the resolution of a history, and where the logarithmic axis can begin


def convergence_png(scores: Sequence[Score]) -> bytes:
    """Cost and bound against time and, for methods that count them, against column generation's iterations."""
    by_iteration = any(score.stats.get("convergence") for score in scores)
    figure = Figure((12 if by_iteration else 8, 5), layout="constrained")
    panels = figure.subplots(1, 1 + by_iteration, squeeze=False)[0]
    for number, score in enumerate(scores):
        draw_history(panels[0], score, f"C{number}")
        if score.stats.get("convergence"):
            _draw_iterations(panels[1], score, f"C{number}")
    panels[0].set_xlim(left=min(panels[0].get_xlim()[0], max(score.seconds for score in scores) / 100) or None)
    low, high = _near_the_end(scores)
    panels[0].set(ylabel="Cost", ylim=(low, high))
    # Column generation that was stopped early may never have come near, and then keeps an axis of its own.
    if by_iteration and any(low <= line.get_xydata()[-1][1] <= high for line in panels[1].lines):
        panels[1].set_ylim(low, high)
    for panel in panels:
        panel.grid(alpha=0.3)
        panel.ticklabel_format(axis="y", style="plain", useOffset=False)
    figure.suptitle(printable(scores[0].day), parse_math=False)
    keys = [Line2D([], [], color=f"C{n}", label=f"{s.method} ({plain(s.cost)})") for n, s in enumerate(scores)]
    styles: dict[str, Any] = {"Best plan": "-", "Lower bound": "--"} | ({"Master LP": ":"} if by_iteration else {})
    keys += [Line2D([], [], color="grey", linestyle=style, label=label) for label, style in styles.items()]
    figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), 2 * len(panels) + 1), frameon=False)
    return png(figure)


def draw_history(axes: Axes, score: Score, colour: str, **style: Any) -> None:
    """The best cost and the bound until the end of the run, where a dot and a dash mark the results."""
    final = [score.seconds, score.cost, score.lower_bound]
    seconds, cost, bound = np.array([*score.stats.get("history", []), final], dtype=float).T
    seconds = np.maximum(seconds, _FIRST_SECOND)
    axes.step(seconds, cost, where="post", color=colour, marker="o", markevery=[-1], **style)
    axes.step(seconds, bound, "--", where="post", color=colour, marker="_", markersize=10, markevery=[-1])
    axes.set(xscale="log", xlabel="Seconds")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(axis="x", which="minor", labelbottom=False)


def png(figure: Figure) -> bytes:
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a day's name may be in any script
        figure.savefig(content, format="png", dpi=110)
    return content.getvalue()


def _draw_iterations(axes: Axes, score: Score, colour: str) -> None:
    """`stats["convergence"]` has a row for each iteration: the master LP's value, the bound and the best cost."""
    rows = np.array(score.stats["convergence"], dtype=float)
    for values, style in zip(rows.T, (":", "--", "-"), strict=True):
        axes.plot(np.arange(1, len(rows) + 1), values, style, color=colour)
    axes.set_xlabel("Iterations")
    axes.locator_params(axis="x", integer=True)


def _near_the_end(scores: Sequence[Score]) -> tuple[float, float]:
    """First plans pay penalties that dwarf all travel, so the axis shows only the neighbourhood of the best plan."""
    best = min(scores, key=lambda score: score.cost)
    scale = best.travel_cost or best.cost or 1
    ends = [end for score in scores for end in (score.cost, score.lower_bound) if end is not None]
    near = [end for end in ends if abs(end - best.cost) <= scale]
    return max(min(near) - 0.15 * scale, -0.02 * scale), max(near) + 0.3 * scale
