"""The static Gantt chart, by machine."""

import io
import warnings
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Text

from fjsp_parallel.errors import printable
from fjsp_parallel.problem.times import Time
from fjsp_parallel.report.chart import DARK_COLOURS, JOB_COLOURS, Chart
from fjsp_parallel.report.fonts import fonts_for, warn_of_missing

_WIDTH_INCHES = 12
_HALF_BAR = 0.36
_LETTERS_ACROSS = 185  # of the label font, over the width of the plot
_MOST_NAMED_MACHINES = 120
_MOST_JOBS_IN_LEGEND = 24
_DOWNTIME: dict[str, Any] = {
    "facecolor": "#EEEEEE",
    "edgecolor": "#888888",
    "hatch": "////",
    "linewidth": 0,
}
_SETUP: dict[str, Any] = {"facecolor": "#555555", "linewidth": 0}
_LATE: dict[str, Any] = {"facecolor": "none", "edgecolor": "#D55E00", "linewidth": 1.8}


def gantt_figure(chart: Chart) -> Figure:
    machines = chart.problem.machines
    # A name with dollar signs must not be taken for a formula.
    with mpl.rc_context({"text.parse_math": False, "text.usetex": False}):
        figure = Figure(
            figsize=(_WIDTH_INCHES, min(1.9 + 0.42 * len(machines), 24)), layout="constrained"
        )
        axes = figure.subplots()
        _draw_operations(axes, chart)
        keys = _draw_rules(axes, chart)
        named = range(0, len(machines), 1 + len(machines) // _MOST_NAMED_MACHINES)
        axes.set_yticks(named, [_short(machines[number]) for number in named])
        axes.set(
            xlim=(0, chart.makespan * 1.005 or 1), ylim=(len(machines) - 0.4, -0.6), xlabel="Time"
        )
        status = (
            " (optimal)"
            if chart.schedule.status == "optimal" and chart.schedule.objective == "makespan"
            else ""
        )
        axes.set_title(
            f"{_short(chart.problem.name or 'Plan', 70)}: makespan {chart.makespan}{status}",
            loc="left",
        )
        axes.grid(axis="x", color="#DDDDDD", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        _draw_legend(figure, chart, keys)
    _choose_fonts(figure)
    return figure


def figure_bytes(figure: Figure, extension: str) -> bytes:
    # An SVG file keeps text as text, for the fonts of whoever opens it.
    if (missing := _choose_fonts(figure)) and extension != ".svg":
        warn_of_missing(missing)
    out = io.BytesIO()
    with (
        mpl.rc_context({"svg.fonttype": "none", "text.parse_math": False}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(out, format=extension.lstrip("."), dpi=130)
    return out.getvalue()


def _choose_fonts(figure: Figure) -> str:
    """Returns the characters that no font has."""
    texts = figure.findobj(Text)
    families, missing = fonts_for(text.get_text() for text in texts)
    for text in texts:
        text.set_fontfamily(families)
    return missing


def _short(name: str, most: int = 28) -> str:
    return printable(name if len(name) <= most else name[: most - 1] + "…")


def _colour(job: int) -> str:
    return JOB_COLOURS[job % len(JOB_COLOURS)]


def _box(start: Time, end: Time, top: float, bottom: float) -> list[tuple[float, float]]:
    return [(start, top), (end, top), (end, bottom), (start, bottom)]


def _draw_operations(axes: Axes, chart: Chart) -> None:
    """A parallel operation is one bar, with a stripe and a name for each of its jobs."""
    stripes, colours, outlines = [], [], []
    for bar in chart.bars:
        run, top, height = bar.run, bar.machine - _HALF_BAR, 2 * _HALF_BAR / len(bar.jobs)
        room = (run.end - run.start) / (chart.makespan or 1) * _LETTERS_ACROSS
        for place, (job, entry) in enumerate(zip(bar.jobs, run.entries, strict=True)):
            stripes.append(
                _box(run.start, run.end, top + place * height, top + (place + 1) * height)
            )
            colours.append(_colour(job))
            if room >= min(len(entry.job) + 0.5, 7) and len(bar.jobs) <= 3:
                ink = "white" if _colour(job) in DARK_COLOURS else "black"
                middle = (run.start + run.end) / 2, top + (place + 0.5) * height
                size = 7 if len(bar.jobs) < 3 else 5.5
                axes.text(
                    *middle,
                    _short(entry.job, int(room)),
                    ha="center",
                    va="center_baseline",
                    fontsize=size,
                    color=ink,
                )
        if len(bar.jobs) > 1 or run.start == run.end:
            outlines.append(_box(run.start, run.end, top, bar.machine + _HALF_BAR))
    thin = len(chart.bars) > 60 * len(chart.problem.machines)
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


def _draw_rules(axes: Axes, chart: Chart) -> dict[str, Patch]:
    problem, bars = chart.problem, chart.bars
    downtime = [
        _box(start, end, machine - 0.46, machine + 0.46)
        for machine, name in enumerate(problem.machines)
        for start, end in problem.downtime.get(name, ())
    ]
    setups = [
        _box(b.run.start - b.setup, b.run.start, b.machine - 0.1, b.machine + 0.1)
        for b in bars
        if b.setup
    ]
    late = [
        _box(bar.run.start, bar.run.end, bar.machine - _HALF_BAR, bar.machine + _HALF_BAR)
        for bar in bars
        if any((due := problem.jobs[job].due) is not None and bar.run.end > due for job in bar.jobs)
    ]
    keys = (
        {"parallel operation": Patch(facecolor="none", edgecolor="black")}
        if problem.parallel
        else {}
    )
    for label, boxes, style in (
        ("downtime", downtime, _DOWNTIME),
        ("setup", setups, _SETUP),
        ("past due", late, _LATE),
    ):
        if boxes:
            axes.add_collection(PolyCollection(boxes, **style))
            keys[label] = Patch(**style)
    return keys


def _draw_legend(figure: Figure, chart: Chart, keys: dict[str, Patch]) -> None:
    jobs = chart.problem.jobs if len(chart.problem.jobs) <= _MOST_JOBS_IN_LEGEND else ()
    handles = [*(Patch(facecolor=_colour(number)) for number in range(len(jobs))), *keys.values()]
    labels = [*(_short(job.name, 20) for job in jobs), *keys]
    if handles:
        figure.legend(
            handles, labels, loc="outside lower center", ncols=7, fontsize=8, frameon=False
        )
