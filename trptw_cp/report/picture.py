"""The map and the timeline as one Matplotlib figure, for PNG and SVG files and for notebooks."""

import io
import math
import textwrap
import warnings
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from trptw_cp.model.plan import Plan
from trptw_cp.report import headline
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.layout import (
    COLOURS,
    Atlas,
    colour_of,
    detour_places,
    has_bare_visits,
    marks,
    marks_in_use,
    route_colour,
    time_axis,
)
from trptw_cp.report.text import label
from trptw_cp.report.workdays import Workday

_MOST_NUMBERED_STOPS = 120
_MOST_NAMED_ROWS = 60
_BAR_HEIGHTS = {"drive": 0.14, "wait": 0.44, "break": 0.44, "work": 0.44}
_WINDOW_LANES = (0.3, 0.38, 0.46)
_MARK_LANE = 0.3
_MUTED = COLOURS["window"]


class Picture(Figure):
    """A figure that a notebook shows by itself, without the global state of pyplot."""

    def _repr_png_(self) -> bytes:
        return _saved(self, "png")


def dumps_png(plan: Plan) -> bytes:
    return _saved(draw(Agenda(plan)), "png")


def dumps_svg(plan: Plan) -> bytes:
    return _saved(draw(Agenda(plan)), "svg")


def draw(agenda: Agenda, figure: Figure | None = None) -> Figure:
    """Draw on a new figure, or on the empty one given."""
    figure = figure or Picture()
    height = min(max(5.5, 0.36 * len(agenda.workdays)), 11)
    figure.set_size_inches(8.5 + height, 1 + height)
    figure.set_layout_engine("constrained", w_pad=0.15, h_pad=0.1)
    axes = figure.subplot_mosaic("HH;MT", width_ratios=[height, 7.7], height_ratios=[0.85, height])
    _draw_headline(axes["H"], agenda)
    _draw_map(axes["M"], agenda)
    _draw_timeline(axes["T"], agenda)
    for part in axes.values():
        part.spines[:].set_visible(False)
        part.tick_params(length=0, labelcolor=COLOURS["ink"], labelsize=9)
    return figure


def _saved(figure: Figure, file_format: str) -> bytes:
    content = io.BytesIO()
    with warnings.catch_warnings():
        # Matplotlib warns once for each letter that its font lacks, and draws a box.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(content, format=file_format, dpi=120, metadata={"Date": None} if file_format == "svg" else None)
    return content.getvalue()


def _draw_headline(axes: Axes, agenda: Agenda) -> None:
    title = f"{label(headline.title(agenda), 60)}: {headline.verdict(agenda).lower()}"
    *counts, cost = headline.figures(agenda)
    figures = "  ·  ".join(f"{figure.label} {figure.value}" for figure in [*counts, cost])
    figures += f" = {cost.note}" if headline.cost_parts(agenda).keys() - {"travel"} else ""
    proof = textwrap.fill(label(" ".join(headline.proof(agenda)), 370), 190)
    axes.set_axis_off()
    axes.text(0, 1, title, size=15, weight="bold", color=COLOURS["ink"], va="top", parse_math=False)
    axes.annotate(figures, (0, 1), (0, -22), textcoords="offset points", size=10, color=COLOURS["ink"], va="top")
    axes.annotate(proof, (0, 1), (0, -39), textcoords="offset points", size=9, color=_MUTED, va="top", parse_math=False)


def _draw_map(axes: Axes, agenda: Agenda) -> None:
    atlas, few = Atlas(agenda.instance, agenda.workdays), agenda.served <= _MOST_NUMBERED_STOPS
    paths, bases, stops = [], [], []
    for workday in agenda.workdays:
        colour, technician = colour_of(agenda, workday), workday.technician
        paths.append(atlas.points(workday.places) or [(float("nan"),) * 2])
        bases += [(*point, colour) for point in atlas.points([technician.start, technician.end_place])]
        stops += [(*at, colour, visit.number) for visit in workday.visits if (at := atlas.point(visit.job.place))]
    colours = [colour_of(agenda, workday) for workday in agenda.workdays]
    axes.add_collection(LineCollection(paths, colors=colours, linewidths=1.4 if few else 0.7, zorder=1))
    if bases:
        x, y, edges = zip(*bases, strict=True)
        axes.scatter(x, y, 50 if few else 12, "white", marker="s", edgecolors=edges, linewidths=1.4 if few else 0.7)
    if stops:
        x, y, fills, _ = zip(*stops, strict=True)
        axes.scatter(x, y, 130 if few else 8, fills, edgecolors="white", linewidths=0.6 if few else 0)
    for across, up, _, number in stops if few else []:
        axes.text(across, up, str(number), color="white", size=7, ha="center", va="center_baseline")
    detours = [(*at, colour_of(agenda, own)) for own, place in detour_places(agenda) if (at := atlas.point(place))]
    if detours:
        x, y, edges = zip(*detours, strict=True)
        axes.scatter(x, y, 240 if few else 24, "none", edgecolors=edges, linewidths=1.2 if few else 0.6)
    if left_out := atlas.points([job.place for job, _ in agenda.outsourced]):
        x, y = zip(*left_out, strict=True)
        axes.scatter(x, y, 60 if few else 16, COLOURS["outsourced"], marker="X", linewidths=0)
    axes.set(xticks=[], yticks=[], facecolor="#f6f8fa")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_title(atlas.note, size=8, color=_MUTED, loc="left")
    keys = [("Start or end", "s", "white", COLOURS["ink"]), ("Job", "o", route_colour(0), "white")]
    keys += [("Detour", "o", "none", COLOURS["ink"])] if detours else []
    keys += [("Outsourced", "X", COLOURS["outsourced"], "white")] if left_out else []
    _legend(axes, [Line2D([], [], ls="", ms=8, label=k, marker=m, mfc=fill, mec=edge) for k, m, fill, edge in keys])


def _draw_timeline(axes: Axes, agenda: Agenda) -> None:
    (first, last), ticks = time_axis(agenda)
    workdays, roomy = agenda.workdays, len(agenda.workdays) <= _MOST_NAMED_ROWS / 2
    bars, fills, windows = [], [], []
    for row, workday in enumerate(workdays):
        midnight = agenda.days.midnight(workday.day)
        for span in workday.spans:
            is_work, half = span.activity == "work", _BAR_HEIGHTS[span.activity] / (2 if roomy else 1.1)
            start = span.start - midnight
            end = max(span.end - midnight, start + is_work * (last - first) / 300)
            bars.append([(start, row - half), (end, row - half), (end, row + half), (start, row + half)])
            fills.append(
                COLOURS["visit"] if span.serves_no_job else COLOURS.get(span.activity, colour_of(agenda, workday))
            )
        if roomy:
            windows += _window_lines(workday, row, midnight)
            _number_bars(axes, workday, row, midnight, narrowest=(last - first) / 50)
        if row and workday.day != workdays[row - 1].day:
            axes.axhline(row - 0.5, color=_MUTED, linewidth=0.6)
    axes.add_collection(PolyCollection(bars, facecolors=fills, edgecolors="white", linewidths=0.4 if roomy else 0))
    axes.add_collection(LineCollection(windows, colors=_MUTED, linewidths=0.6, alpha=0.7))
    named = range(0, len(workdays), len(workdays) // _MOST_NAMED_ROWS + 1)
    axes.set_yticks(named, [_row_name(agenda, workdays[row]) for row in named], parse_math=False)
    axes.set_xticks(list(ticks) if workdays else [], list(ticks.values()) if workdays else [])
    axes.set(xlim=(first, last), ylim=(max(len(workdays), 6) - 0.4, -0.5), axisbelow=True)
    axes.xaxis.tick_top()
    axes.grid(axis="x", color=COLOURS["grid"])
    if not workdays:
        axes.text(0.5, 0.5, "Nobody works in this plan.", color=_MUTED, ha="center", transform=axes.transAxes)
    keys = [Patch(color=COLOURS.get(name, route_colour(0)), label=name.capitalize()) for name in _BAR_HEIGHTS]
    keys += [Patch(color=COLOURS["visit"], label="Other visit")] if has_bare_visits(agenda) else []
    window_keys = [Line2D([], [], color=_MUTED, lw=1, label="Window to start in")] if windows else []
    _legend(axes, [*keys, *window_keys, *_draw_marks(axes, agenda), *_draw_links(axes, agenda)])


def _row_name(agenda: Agenda, workday: Workday) -> str:
    name = label(workday.technician.id, 20)
    return f"{agenda.days.name(workday.day)} · {name}" if agenda.days.several else name


def _draw_marks(axes: Axes, agenda: Agenda) -> list[Line2D]:
    lines, colours = [], []
    for row, workday in enumerate(agenda.workdays):
        for kind, *times in marks(workday):
            lines.append([(time - agenda.days.midnight(workday.day), row - _MARK_LANE) for time in times])
            colours.append(COLOURS[kind])
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=2), autolim=False)
    return [Line2D([], [], color=COLOURS[kind], lw=2, label=kind.capitalize()) for kind in marks_in_use(agenda)]


def _draw_links(axes: Axes, agenda: Agenda) -> list[Line2D]:
    rows = {workday: row for row, workday in enumerate(agenda.workdays)}
    style: dict[str, Any] = {"color": COLOURS["link"], "lw": 0.9, "marker": "D", "ms": 3.5, "mec": "white", "mew": 0.5}
    points: list[tuple[float, float]] = []
    for first, time, then in agenda.partners.threads():
        ends = (first.workday, time), (then.workday, then.visit.start)
        points += [*((at - agenda.days.midnight(own.day), rows[own]) for own, at in ends), (math.nan, math.nan)]
    if points:
        axes.add_line(Line2D(*zip(*points, strict=True), **style))
    return [Line2D([], [], label="Linked or together", **style)] if points else []


def _window_lines(workday: Workday, row: int, midnight: float) -> list[list[tuple[float, float]]]:
    """A window is a line under the bars, joined to the start of its job. Neighbours take turns among the lanes."""
    lines = []
    for visit in workday.visits:
        if window := visit.window:
            lane = row + _WINDOW_LANES[(visit.number - 1) % len(_WINDOW_LANES)]
            opens, closes, start = (time - midnight for time in (*window, visit.start))
            lines += [[(opens, lane), (closes, lane)], [(start, row + _BAR_HEIGHTS["work"] / 2), (start, lane)]]
    return lines


def _number_bars(axes: Axes, workday: Workday, row: int, midnight: float, narrowest: float) -> None:
    for visit in workday.visits:
        if visit.end - visit.start >= narrowest:
            middle = (visit.start + visit.end) / 2 - midnight
            axes.text(middle, row, str(visit.number), color="white", size=8, ha="center", va="center_baseline")


def _legend(axes: Axes, handles: list) -> None:
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5, frameon=False, fontsize=9)
