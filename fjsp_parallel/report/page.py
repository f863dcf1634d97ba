"""The HTML report: one file that holds its data, style and script, and fetches nothing."""

from collections.abc import Sequence
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from fjsp_parallel.problem.clock import UNITS
from fjsp_parallel.problem.times import Time, plain
from fjsp_parallel.problem.working_time import WorkingTime
from fjsp_parallel.report.chart import DARK_COLOURS, JOB_COLOURS, Chart
from fjsp_parallel.report.date_axis import STEPS, since_monday
from fjsp_parallel.report.load import daily_load
from fjsp_parallel.report.orders import detail_names, worst_first
from fjsp_parallel.report.reasons import reasons
from fjsp_parallel.report.summary import figures, size_in_words, verdict_lines
from fjsp_parallel.schedule.changes import Changes
from fjsp_parallel.schedule.progress import Progress

_MOST_CURVE_POINTS = 400


def report_page(
    chart: Chart, history: Sequence[Progress], how: str, changes: Changes | None
) -> str:
    problem, schedule = chart.problem, chart.schedule
    templates = Environment(
        loader=PackageLoader("fjsp_parallel.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
    )
    return templates.get_template("page.html").render(
        title=problem.name or "Plan",
        size=size_in_words(problem),
        how=how,
        start=chart.words.moment(0) if problem.clock else None,
        figures=figures(problem, schedule),
        verdict=verdict_lines(problem, schedule),
        details=detail_names(problem),
        has_links=any(job.after for job in problem.jobs),
        load=daily_load(problem, chart.sequences, chart.makespan),
        changes=changes.lines() if changes else [],
        reasons=reasons(problem, schedule),
        problem=problem,
        has_dates=any(job.due is not None for job in problem.jobs),
        machines=_machine_rows(chart),
        people=chart.roster.people,
        curve=_curve(history),
        length=chart.words.length,
        work_length=chart.words.rough_work,
        has_hours=bool(chart.hours),
        has_pins=any(bar.is_pinned for bar in chart.bars),
        objective=schedule.objective,
        data=_data(chart, changes),
    )


def _data(chart: Chart, changes: Changes | None) -> dict[str, Any]:
    problem, clock = chart.problem, chart.problem.clock
    details = detail_names(problem)
    distinct = list(dict.fromkeys(chart.hours.values()))
    hours: dict[object, int] = {own: number for number, own in enumerate(distinct)}
    rows = [
        {
            "name": name,
            "downtime": problem.downtime.get(name, ()),
            "hours": hours.get(chart.hours.get(name)),
            "lanes": lanes,
        }
        for name, lanes in zip(chart.rows, chart.lanes, strict=True)
    ]
    person = {name: number for number, name in enumerate(problem.staff)}
    return {
        "clock": clock
        and {
            "start": clock.start.isoformat(),
            "unit": UNITS[clock.unit],
            "sinceMonday": since_monday(clock.start),
            "steps": STEPS,
        },
        "hours": list(map(_hours, distinct)),
        "makespan": chart.makespan,
        "now": changes.now if changes else None,
        "colours": [
            [colour, "#fff" if colour in DARK_COLOURS else "#000"] for colour in JOB_COLOURS
        ],
        "machines": rows[: len(problem.machines)],
        "people": rows[len(problem.machines) :],
        "jobs": [
            {
                "name": job.name,
                "after": [chart.job_number[name] for name in job.after],
                "release": job.release,
                "due": job.due,
                "late": chart.late.get(job.name, 0),
                "details": [str(job.details.get(name, "")) for name in details],
            }
            for job in problem.jobs
        ],
        "worstFirst": [chart.job_number[job.name] for job in worst_first(problem, chart.schedule)],
        # As lists, which keeps the page small; `plan.js` names the fields.
        "bars": [
            [
                b.machine,
                b.run.start,
                b.run.end,
                b.jobs,
                [e.step for e in b.run.entries],
                ", ".join(dict.fromkeys(e.parallel for e in b.run.entries if e.parallel)) or None,
                b.run.family,
                b.setup,
                chart.setup_span(b) if b.setup else None,
                b.length,
                max(work.wait for work in b.members),
                b.lane,
                int(b.is_pinned),
                *((b.run.batch, str(b.fullness), round(b.level, 3)) if b.fullness else ()),
            ]
            for b in chart.bars
        ],
        "duties": [
            [number, person[bar.run.person or ""], bar.duty.freed, bar.duty.attended]
            for number, bar in enumerate(chart.bars)
            if bar.duty
        ],
        "critical": chart.critical_path,
    }


def _hours(hours: WorkingTime) -> dict[str, Any]:
    return {
        "weekLength": plain(hours.week_length),
        "week": [list(map(plain, span)) for span in hours.week],
        "eras": [[plain(start), mode.name] for start, mode in hours.eras],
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
        across = [100 * point.seconds / seconds for point in points]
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
