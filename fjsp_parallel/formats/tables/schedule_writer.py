"""Schedules as sheets: all operations, a work list per machine, and a summary per job."""

from fjsp_parallel.formats.tables.sheet import Cell, Sheet
from fjsp_parallel.problem.clock import Clock, dated, to_the_second
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import Time, plain
from fjsp_parallel.problem.wording import Wording
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.verification.runs import Sequences


def operations_sheet(schedule: Schedule) -> Sheet:
    def row(entry: ScheduledOperation) -> list[Cell]:
        clock = schedule.clock
        dates = [to_the_second(clock, time) for time in (entry.start, entry.end)] if clock else []
        return [
            entry.job,
            entry.step,
            entry.machine,
            entry.start,
            entry.end,
            *dates,
            entry.parallel,
        ]

    header: list[Cell] = [
        "job",
        "step",
        "machine",
        "start",
        "end",
        *(["starts at", "ends at"] if schedule.clock else []),
        "parallel",
    ]
    rows = list(map(row, schedule.operations))
    if schedule.cut_short:
        header.append("cut short")
        rows = [[*cells, None] for cells in rows] + [[*row(e), "yes"] for e in schedule.cut_short]
    return Sheet("Operations", [header, *rows])


def schedule_to_sheets(problem: Problem, schedule: Schedule) -> list[Sheet]:
    claims = ("status", "method", "objective", "value", "lower_bound", "makespan")
    summary: list[list[Cell]] = [
        [name.replace("_", " "), getattr(schedule, name)] for name in claims
    ]
    if clock := problem.clock:
        finish = _shown(clock, schedule.makespan)
        summary += [["clock start", clock.start], ["clock unit", clock.unit], ["finishes", finish]]
    return [
        operations_sheet(schedule),
        _work_lists(problem, schedule),
        _job_summary(problem, schedule),
        Sheet("Summary", [["problem", problem.name], *summary], derived=True),
    ]


def _work_lists(problem: Problem, schedule: Schedule) -> Sheet:
    """Each machine's list begins a printed page."""
    header: list[Cell] = [
        "machine",
        "position",
        "start",
        "end",
        "jobs",
        "steps",
        "parallel",
        "family",
        "setup before",
    ]
    sheet = Sheet("Machine work lists", [header], derived=True)
    sequences = Sequences(problem, schedule)
    for machine in problem.machines:
        if not (ordered := sequences.with_setups(machine)):
            continue
        if len(sheet.rows) > 1:
            sheet.page_starts.append(len(sheet.rows))
        for position, (run, setup) in enumerate(ordered, 1):
            jobs, steps = (
                " + ".join(str(getattr(e, key)) for e in run.entries) for key in ("job", "step")
            )
            sheet.rows.append(
                [
                    machine,
                    position,
                    _shown(problem.clock, run.start),
                    _shown(problem.clock, run.end),
                    jobs,
                    steps,
                    run.entries[0].parallel,
                    run.family,
                    (Wording(problem.clock).work(setup) if problem.clock else setup)
                    if setup
                    else None,
                ]
            )
    return sheet


def _job_summary(problem: Problem, schedule: Schedule) -> Sheet:
    starts = {
        entry.job: entry.start for entry in sorted(schedule.operations, key=lambda e: -e.start)
    }
    clock = problem.clock
    ends, late = schedule.job_ends(), schedule.lateness(problem)
    rows: list[list[Cell]] = [
        [
            job.name,
            _shown(clock, starts[job.name]),
            _shown(clock, ends[job.name]),
            dated(clock, job.release or None),
            dated(clock, job.due, closing=True),
            _length(clock, plain(late.get(job.name))),
            job.weight,
            "; ".join(job.after) or None,
        ]
        for job in problem.jobs
    ]
    return Sheet(
        "Jobs",
        [["job", "start", "end", "release", "due", "late by", "weight", "after"], *rows],
        derived=True,
    )


def _shown(clock: Clock | None, time: Time) -> Cell:
    return (clock and to_the_second(clock, time)) or time


def _length(clock: Clock | None, time: Time | None) -> Cell:
    return Wording(clock).length(time) if clock and time else time
