"""A row for each job: when it is promised, and when it is planned to finish."""

from datetime import date, datetime

from fjsp_parallel.formats.sheets.printed_sheet import PrintedSheet
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.problem.jobs import Job
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.clock import Clock, dated, to_the_second
from fjsp_parallel.problem.values.dates import DAY
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.report.orders import MAIN_DETAILS, detail_names, worst_first
from fjsp_parallel.report.reasons import reasons
from fjsp_parallel.schedule.plan import Schedule


def orders_sheet(problem: Problem, schedule: Schedule) -> Sheet:
    clock, starts, ends = problem.clock, _job_starts(schedule), schedule.job_ends()
    details = detail_names(problem)
    main = [name for name in details if name in MAIN_DETAILS]
    others = details[len(main) :]

    def over(job: Job) -> Time:
        time: Time = 0 if job.due is None else plain(exact(ends[job.name]) - exact(job.due))
        return time

    def row(job: Job) -> dict[str, Cell]:
        nests = dict.fromkeys(item.parallel for item in job.operations if item.parallel)
        days = (
            float(clock.seconds(max(0, over(job))) / DAY) if clock and job.due is not None else None
        )
        return {
            "order": job.name,
            **{name: job.details.get(name) for name in main},
            "promised": dated(clock, job.due, closing=True),
            "planned finish": shown(clock, ends[job.name], to_the_minute=True),
            "late by": gap(clock, over(job)),
            "days late": days and max(0.01, round(days, 2)),
            "time to spare": gap(clock, -over(job)),
            "planned start": shown(clock, starts[job.name], to_the_minute=True),
            "weight": None if "priority" in main or job.weight == 1 else job.weight,
            "nest": ", ".join(nests) or None,
            "after": "; ".join(job.after) or None,
        }

    jobs = worst_first(problem, schedule)
    records = list(map(row, jobs))
    always = ("promised", "late by") if any(job.due is not None for job in jobs) else ()
    keys = [k for k in records[0] if k in always or any(r[k] is not None for r in records)]
    rows = [
        [*(r[k] for k in keys), *map(job.details.get, others)]
        for r, job in zip(records, jobs, strict=True)
    ]
    sheet = PrintedSheet("Orders", [[*keys, *others], *rows], is_derived=True, is_opened_first=True)
    for number, record in enumerate(records, 1):
        for key in ("planned finish", "planned start"):
            if isinstance(moment := record[key], datetime) and not moment.second:
                sheet.looks[number, keys.index(key)] = "day and time"
        if record["late by"]:
            sheet.looks |= {(number, keys.index(key)): "late" for key in ("order", "late by")}
    _add_reasons(sheet, jobs, reasons(problem, schedule).by_job)
    return sheet


def _add_reasons(sheet: PrintedSheet, jobs: list[Job], why: dict[str, str]) -> None:
    """On paper they would shrink the rest beyond reading."""
    if why:
        sheet.printed_columns = column = len(sheet.rows[0])
        for cells, text in zip(
            sheet.rows, ["why late", *(why.get(j.name) for j in jobs)], strict=True
        ):
            cells.append(text)
        sheet.looks |= {(row, column): "wrapped" for row, j in enumerate(jobs, 1) if j.name in why}


def jobs_sheet(problem: Problem, schedule: Schedule) -> Sheet:
    """For a plan in plain numbers, in the problem's order."""
    starts, ends, late = _job_starts(schedule), schedule.job_ends(), schedule.lateness(problem)
    header: list[Cell] = ["job", "start", "end", "release", "due", "late by", "weight", "after"]
    rows: list[list[Cell]] = [
        [
            job.name,
            starts[job.name],
            ends[job.name],
            job.release or None,
            job.due,
            plain(late.get(job.name)),
            job.weight,
            "; ".join(job.after) or None,
        ]
        for job in problem.jobs
    ]
    return PrintedSheet("Jobs", [header, *rows], is_derived=True)


def _job_starts(schedule: Schedule) -> dict[str, Time]:
    return {entry.job: entry.start for entry in sorted(schedule.operations, key=lambda e: -e.start)}


def gap(clock: Clock | None, time: Time) -> Cell:
    """How much later or earlier; empty unless it is."""
    return None if time <= 0 else Wording(clock).rough_length(time) if clock else time


def shown(clock: Clock | None, time: Time, to_the_minute: bool = False) -> date | Time:
    moment = to_the_second(clock, time) if clock else None
    if moment is None:
        return time
    return (
        moment.replace(second=0) if to_the_minute and clock and clock.unit != "seconds" else moment
    )
