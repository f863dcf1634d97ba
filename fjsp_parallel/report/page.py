"""The HTML report: one file that holds its data, style and script, and fetches nothing."""

from collections.abc import Sequence
from typing import Any

from jinja2 import Template

from fjsp_parallel.problem.values.times import Time, plain
from fjsp_parallel.report.chart import Chart
from fjsp_parallel.report.chart_data import chart_data
from fjsp_parallel.report.load import daily_load
from fjsp_parallel.report.materials import Materials
from fjsp_parallel.report.orders import detail_names
from fjsp_parallel.report.reasons import reasons
from fjsp_parallel.report.summary import figures, size_in_words, verdict_lines
from fjsp_parallel.report.templates import import_map, templates
from fjsp_parallel.report.verdict import value_wording
from fjsp_parallel.schedule.changes import Changes
from fjsp_parallel.schedule.progress import Progress

_MOST_CURVE_POINTS = 400


def report_page(
    chart: Chart,
    history: Sequence[Progress],
    how: str,
    changes: Changes | None,
    template: Template | None = None,
    **more: Any,
) -> str:
    """A `template` that extends the page gets `more` fields."""
    problem, schedule = chart.problem, chart.schedule
    return (template or templates("report").get_template("page.html")).render(
        _load_fields(chart) | more,
        title=problem.name or "Plan",
        size=size_in_words(problem),
        how=how,
        start=chart.words.moment(0) if problem.clock else None,
        figures=figures(problem, schedule),
        verdict=verdict_lines(problem, schedule, history),
        details=detail_names(problem),
        has_links=any(job.after for job in problem.jobs),
        changes=changes.lines() if changes else [],
        reasons=reasons(problem, schedule),
        has_dates=any(job.due is not None for job in problem.jobs),
        curve=_curve(history) if history and schedule.objective != "custom" else None,
        length=value_wording(schedule.objective, chart.words.length),
        objective=schedule.objective,
        data=chart_data(chart, changes.now if changes else None),
        modules=import_map("report", "report.js"),
    )


def load_panels(chart: Chart) -> str:
    """The report's sections on the load, for the board."""
    return templates("report").get_template("load.html").render(_load_fields(chart))


def _load_fields(chart: Chart) -> dict[str, Any]:
    return {
        "problem": chart.problem,
        "load": daily_load(chart.problem, chart.sequences, chart.makespan),
        "machines": _machine_rows(chart),
        "people": chart.roster.people,
        "equipment": chart.equipment.loads,
        "has_setups": any(bar.setup for bar in chart.bars) or bool(chart.problem.setups),
        "setups": chart.roster.setups_to_do(),
        "stock": chart.problem.materials and Materials(chart.problem, chart.schedule),
        "end": chart.makespan,
        "moment": chart.words.moment,
        "work_length": chart.words.rough_work,
        "has_hours": bool(chart.hours),
    }


def _machine_rows(chart: Chart) -> list[dict[str, Any]]:
    setups: list[Time] = [0] * len(chart.busy)
    for bar in chart.bars:
        setups[bar.machine] += bar.setup
    return [
        {
            "name": name,
            "busy": busy,
            "setups": plain(setup),
            "percent": None
            if name in chart.problem.unlimited
            else round(100 * busy / (chart.working_time(name, 0, chart.makespan) or 1)),
        }
        for name, busy, setup in zip(chart.problem.machines, chart.busy, setups, strict=True)
    ]


def _curve(history: Sequence[Progress]) -> dict[str, Any]:
    """Two step lines in a square of 100, with the values at its edges."""
    points = [*history[:: 1 + len(history) // _MOST_CURVE_POINTS], history[-1]]
    high, low, seconds = points[0].value, points[0].lower_bound, points[-1].seconds

    def line(values: list[Time]) -> str:
        heights = [100 * (high - value) / (high - low) if high > low else 50 for value in values]
        across = [100 * point.seconds / (seconds or 1) for point in points]
        return f"M{across[0]:.2f} {heights[0]:.2f}" + "".join(
            f"H{x:.2f}V{y:.2f}" for x, y in zip(across, heights, strict=True)
        )

    return {
        "best": line([point.value for point in points]),
        "bound": line([point.lower_bound for point in points]),
        "high": high,
        "low": low,
        "seconds": f"{seconds:.3g}",
        "last": points[-1],
    }
