"""The static Gantt chart, by machine and then by person."""

import io
import warnings

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Text

from fjsp_parallel.report.bars import Keys, colour_of, draw_operations, draw_rules, short
from fjsp_parallel.report.chart import Chart
from fjsp_parallel.report.date_axis import date_marks
from fjsp_parallel.report.fonts import fonts_for, warn_of_missing

_WIDTH_INCHES = 12
_MOST_NAMED_MACHINES = 120
_MOST_JOBS_IN_LEGEND = 24


def gantt_figure(chart: Chart) -> Figure:
    machines = chart.rows
    # A name with dollar signs must not be taken for a formula.
    with mpl.rc_context({"text.parse_math": False, "text.usetex": False}):
        figure = Figure(
            figsize=(_WIDTH_INCHES, min(1.9 + 0.42 * len(machines), 24)), layout="constrained"
        )
        axes = figure.subplots()
        keys = draw_operations(axes, chart) | draw_rules(axes, chart)
        named = range(0, len(machines), 1 + len(machines) // _MOST_NAMED_MACHINES)
        axes.set_yticks(named, [short(machines[number]) for number in named])
        axes.set(xlim=(0, chart.makespan * 1.005 or 1), ylim=(len(machines) - 0.4, -0.6))
        if clock := chart.problem.clock:
            marks = date_marks(clock, chart.makespan)
            axes.set_xticks(list(marks), list(marks.values()), fontsize=9)
        else:
            axes.set_xlabel("Time")
        outcome = chart.words.span(0, chart.makespan) if clock else f"makespan {chart.makespan}"
        status = (
            " (optimal)"
            if chart.schedule.status == "optimal" and chart.schedule.objective == "makespan"
            else ""
        )
        axes.set_title(
            f"{short(chart.problem.name or 'Plan', 70)}: {outcome}{status}",
            loc="left",
        )
        if chart.problem.staff:
            axes.axhline(len(chart.problem.machines) - 0.5, color="black", linewidth=0.8)
        axes.grid(axis="x", color="#D0D0D0", linewidth=0.6)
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


def _draw_legend(figure: Figure, chart: Chart, keys: Keys) -> None:
    jobs = chart.problem.jobs if len(chart.problem.jobs) <= _MOST_JOBS_IN_LEGEND else ()
    handles = [*(Patch(facecolor=colour_of(number)) for number in range(len(jobs))), *keys.values()]
    labels = [*(short(job.name, 20) for job in jobs), *keys]
    if handles:
        figure.legend(
            handles, labels, loc="outside lower center", ncols=7, fontsize=8, frameon=False
        )
