"""The static Gantt chart, by machine, and then by person, tool and crew."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy

from fjsp_parallel.report.bars import Keys, colour_of, draw_operations, draw_rules, short
from fjsp_parallel.report.chart import Chart
from fjsp_parallel.report.date_axis import date_marks
from fjsp_parallel.report.pictures import as_plain_text

_WIDTH_INCHES = 12
_MOST_NAMED_MACHINES = 120
_MOST_JOBS_IN_LEGEND = 24


def gantt_figure(chart: Chart, axes: Axes | None = None) -> Figure:
    """Axes of the user's get the legend too, and the rest of their figure is left alone."""
    machines, is_ours = chart.rows, axes is None
    if axes is None:
        height = min(1.9 + 0.42 * len(machines), 24)
        axes = Figure(figsize=(_WIDTH_INCHES, height), layout="constrained").subplots()
    figure = axes.figure.figure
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
    is_best = chart.schedule.status == "optimal" and chart.schedule.objective == "makespan"
    title = f"{short(chart.problem.name or 'Plan', 70)}: {outcome}" + " (optimal)" * is_best
    axes.set_title(title, loc="left")
    for names in filter(None, (chart.problem.people, chart.problem.tools, chart.problem.crews)):
        axes.axhline(chart.row[next(iter(names))] - 0.5, color="black", linewidth=0.8)
    axes.grid(axis="x", color="#D0D0D0", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    _draw_legend(figure if is_ours else axes, chart, keys)
    as_plain_text(figure if is_ours else axes)
    return figure


def _draw_legend(owner: Figure | Axes, chart: Chart, keys: Keys) -> None:
    jobs = chart.problem.jobs if len(chart.problem.jobs) <= _MOST_JOBS_IN_LEGEND else ()
    handles = [*(Patch(facecolor=colour_of(number)) for number in range(len(jobs))), *keys.values()]
    labels = [*(short(job.name, 20) for job in jobs), *keys]
    place: dict[str, Any] = {"loc": "outside lower center"}
    if isinstance(owner, Axes):
        below = offset_copy(owner.transAxes, owner.figure.figure, y=-30, units="points")
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    if handles:
        owner.legend(handles, labels, ncols=7, fontsize=8, frameon=False, **place)
