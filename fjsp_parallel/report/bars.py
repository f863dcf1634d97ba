"""Draws the static chart's bars, and the rules around them."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fjsp_parallel.errors import printable
from fjsp_parallel.problem.rules.working_time import WorkingTime
from fjsp_parallel.problem.values.times import Time, exact
from fjsp_parallel.report.chart import DARK_COLOURS, JOB_COLOURS, Bar, Chart

_HALF_BAR = 0.36
_LETTERS_PER_INCH = 19.9  # of the label font
_MOST_WEEKS_SHADED = 30  # beyond that a night is narrower than a pixel
_OFF_SHIFT: dict[str, Any] = {"facecolor": "#E3E6EA", "linewidth": 0}
_PIN: dict[str, Any] = {"marker": "v", "color": "black", "markersize": 4, "linestyle": "none"}
_DOWNTIME: dict[str, Any] = {
    "facecolor": "#EEEEEE",
    "edgecolor": "#888888",
    "hatch": "////",
    "linewidth": 0,
}
_SETUP: dict[str, Any] = {"facecolor": "#555555", "linewidth": 0}
_LATE: dict[str, Any] = {"facecolor": "none", "edgecolor": "#D55E00", "linewidth": 1.8}
_BATCH_LABEL: dict[str, Any] = {
    "ha": "center",
    "va": "center_baseline",
    "fontsize": 5.5,
    "bbox": {"facecolor": "white", "linewidth": 0, "pad": 0.5},
}
_Span = tuple[float, float]
_Box = list[tuple[float, float]]
Keys = dict[str, Patch | Line2D]


def short(name: str, most: int = 28) -> str:
    return printable(name if len(name) <= most else name[: most - 1] + "…")


def colour_of(job: int) -> str:
    return JOB_COLOURS[job % len(JOB_COLOURS)]


def _box(start: float, end: float, top: float, bottom: float) -> _Box:
    return [(start, top), (end, top), (end, bottom), (start, bottom)]


def _band(chart: Chart, bar: Bar) -> _Span:
    """The top and bottom of the bar's lane."""
    height = 2 * _HALF_BAR / chart.lanes[bar.machine]
    top = bar.machine - _HALF_BAR + bar.lane * height
    return top, top + height


def _working(chart: Chart, hours: WorkingTime | None, start: Time, end: Time) -> list[_Span]:
    if (
        not hours
        or start == end
        or (hours.week_length and chart.makespan > _MOST_WEEKS_SHADED * hours.week_length)
    ):
        return [(start, end)]
    return [(float(a), float(b)) for a, b in hours.spans(exact(start), exact(end))]


def _pieces(chart: Chart, bar: Bar) -> list[_Span]:
    run = bar.run
    if exact(run.end) - exact(run.start) == exact(bar.length):
        return [(run.start, run.end)]
    freed = bar.duty.freed if bar.duty else run.start
    together = _working(chart, chart.shared_hours(bar), run.start, freed) * (run.start < freed)
    alone = _working(chart, chart.joint_hours(bar).machine, freed, run.end) * (freed < run.end)
    if together and alone and together[-1][1] == alone[0][0]:
        alone[0] = together.pop()[0], alone[0][1]
    pieces = together + alone
    if run.is_fact and run.entries[0].remaining is None:  # it may have been done off shift
        edges = [run.start, *[edge for piece in pieces for edge in piece][1:-1], run.end]
        return list(zip(edges[::2], edges[1::2], strict=True))
    return pieces or [(run.start, run.end)]


def draw_operations(axes: Axes, chart: Chart) -> Keys:
    """A stripe per job, up to the level at which a batch is full. Where work pauses, it thins."""
    stripes, colours, outlines, pauses, pause_colours = [], [], [], [], []
    for bar in (*chart.bars, *chart.people_bars, *chart.held_bars):
        pieces, (top, bottom) = _pieces(chart, bar), _band(chart, bar)
        middle = (top + bottom) / 2
        for job, stripe in zip(bar.jobs, _stripes(chart, bar), strict=True):
            stripes += [_box(*piece, *stripe) for piece in pieces]
            colours += [colour_of(job)] * len(pieces)
        for (_, stop), (resume, _) in pairwise(pieces):
            pauses.append(
                _box(stop, resume, middle - (bottom - top) / 12, middle + (bottom - top) / 12)
            )
            pause_colours.append(colour_of(bar.jobs[0]))
        if len(bar.jobs) > 1 or bar.fullness or bar.run.start == bar.run.end:
            outlines += [_box(*piece, top, bottom) for piece in pieces]
        _label(axes, chart, bar, max(pieces, key=lambda piece: piece[1] - piece[0]))
    thin = len(chart.bars) > 60 * len(chart.problem.machines)
    axes.add_collection(PolyCollection(pauses, facecolors=pause_colours, linewidths=0))
    axes.add_collection(
        PolyCollection(
            stripes, facecolors=colours, edgecolors="white", linewidths=0 if thin else 0.5
        )
    )
    axes.add_collection(
        PolyCollection(
            outlines, facecolors="none", edgecolors="black", linewidths=0.2 if thin else 1
        )
    )
    keys: Keys = {"paused": Line2D([], [], color=colour_of(0), linewidth=3)} if pauses else {}
    if chart.problem.parallel:
        keys["parallel operation"] = Patch(facecolor="none", edgecolor="black")
    if chart.problem.batching:
        keys["batch, coloured as far as it is full"] = Patch(facecolor="none", edgecolor="black")
    return keys


def _stripes(chart: Chart, bar: Bar) -> list[_Span]:
    top, bottom = _band(chart, bar)
    height = bar.level * (bottom - top) / len(bar.jobs)
    return list(pairwise(bottom - place * height for place in range(len(bar.jobs), -1, -1)))


def _label(axes: Axes, chart: Chart, bar: Bar, piece: _Span) -> None:
    inches = axes.bbox.width / axes.figure.dpi
    room = (piece[1] - piece[0]) / (chart.makespan or 1) * inches * _LETTERS_PER_INCH
    lines = len(bar.jobs) * chart.lanes[bar.machine] / bar.level
    if bar.fullness and lines > 3:
        names = "+".join(entry.job for entry in bar.run.entries)
        count, percent = len(bar.jobs), bar.fullness.percent
        texts = (
            f"{printable(names)}, {percent}",
            f"{count} job{'s' * (count > 1)}, {percent}",
            percent,
        )
        if text := next((text for text in texts if len(text) <= room), None):
            axes.text(sum(piece) / 2, sum(_band(chart, bar)) / 2, text, **_BATCH_LABEL)
    for job, entry, stripe in zip(bar.jobs, bar.run.entries, _stripes(chart, bar), strict=True):
        if room >= min(len(entry.job) + 0.5, 7) and lines <= 3:
            axes.text(
                sum(piece) / 2,
                sum(stripe) / 2,
                short(entry.job, int(room)),
                ha="center",
                va="center_baseline",
                fontsize=7 if lines < 3 else 5.5,
                color="white" if colour_of(job) in DARK_COLOURS else "black",
            )


def _setup(chart: Chart, bar: Bar) -> list[_Box]:
    top, bottom = _band(chart, bar)
    pieces = _working(chart, chart.setup_hours(bar), *chart.setup_span(bar))
    return [_box(*piece, top + (bottom - top) / 5, bottom - (bottom - top) / 5) for piece in pieces]


def draw_rules(axes: Axes, chart: Chart) -> Keys:
    problem, bars = chart.problem, chart.bars
    off_shift, downtime = [], []
    for row, name in enumerate(chart.rows):
        edges = [
            0,
            *(
                time
                for span in _working(chart, chart.hours.get(name), 0, chart.makespan)
                for time in span
            ),
            chart.makespan,
        ]
        gaps = zip(edges[::2], edges[1::2], strict=True)
        off_shift += [_box(a, b, row - 0.5, row + 0.5) for a, b in gaps if a < b]
        downtime += [
            _box(*window, row - 0.46, row + 0.46) for window in problem.downtime.get(name, ())
        ]
    setups = [box for bar in (*bars, *chart.held_bars) if bar.setup for box in _setup(chart, bar)]
    for setter, own in chart.roster.setups.items():
        done = (bars[chart.bar_of[id(it.run)]] for it in own if id(it.run) in chart.bar_of)
        in_row = (replace(bar, machine=chart.row[setter], lane=0) for bar in done)
        setups += [box for bar in in_row for box in _setup(chart, bar)]
    late = [
        _box(*piece, *_band(chart, bar))
        for bar in bars
        if any((due := problem.jobs[job].due) is not None and bar.run.end > due for job in bar.jobs)
        for piece in _pieces(chart, bar)
    ]
    keys: Keys = {}
    for label, boxes, style in (
        ("off shift", off_shift, _OFF_SHIFT),
        ("downtime", downtime, _DOWNTIME),
        ("setup", setups, _SETUP),
        ("past due", late, _LATE),
    ):
        if boxes:
            axes.add_collection(
                PolyCollection(boxes, zorder=0.4 if style is _OFF_SHIFT else 1, **style)
            )
            keys[label] = Patch(**style)
    if pins := [(bar.run.start, _band(chart, bar)[0] - 0.05) for bar in bars if bar.is_pinned]:
        keys["pinned"] = axes.plot(*zip(*pins, strict=True), clip_on=False, **_PIN)[0]
    return keys
