"""A chart as plain data, for the script that draws it in the report and on the board."""

from typing import Any

from fjsp_parallel.problem.rules.working_time import WorkingTime
from fjsp_parallel.problem.values.clock import UNITS
from fjsp_parallel.problem.values.times import Time, plain
from fjsp_parallel.report.chart import DARK_COLOURS, JOB_COLOURS, Chart
from fjsp_parallel.report.date_axis import STEPS, since_monday
from fjsp_parallel.report.orders import detail_names, worst_first


def chart_data(chart: Chart, now: Time | None) -> dict[str, Any]:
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
    person = {name: number for number, name in enumerate(problem.people)}
    first_tool = len(problem.machines) + len(person)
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
        "now": now,
        "colours": [
            [colour, "#fff" if colour in DARK_COLOURS else "#000"] for colour in JOB_COLOURS
        ],
        "machines": rows[: len(problem.machines)],
        "people": rows[len(problem.machines) : first_tool],
        "tools": [row | {"isCrew": row["name"] in problem.crews} for row in rows[first_tool:]],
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
        "holds": [[bar, row - first_tool, lane, since] for bar, row, lane, since in chart.held],
        "setUps": [
            [chart.bar_of[id(setup.run)], person[setter], setup.before, setup.after]
            for setter, setups in chart.roster.setups.items()
            for setup in setups
            if id(setup.run) in chart.bar_of
        ],
        "critical": chart.critical_path,
    }


def _hours(hours: WorkingTime) -> dict[str, Any]:
    return {
        "weekLength": plain(hours.week_length),
        "week": [list(map(plain, span)) for span in hours.week],
        "eras": [[plain(start), mode.name] for start, mode in hours.eras],
    }
