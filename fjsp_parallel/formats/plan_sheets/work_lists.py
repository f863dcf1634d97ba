"""What each machine does, in order."""

from datetime import date, datetime
from functools import cache
from itertools import pairwise

from fjsp_parallel.formats.plan_sheets.orders import shown
from fjsp_parallel.formats.sheets.printed_sheet import PrintedSheet
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.clock import dated
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.report.batches import fullness
from fjsp_parallel.report.orders import MAIN_DETAILS, START_QUANTITY, detail_names, start_quantities
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.verification.runs import Sequences

_NAME = "Machine work lists"
_PLAIN = "machine, position, start, end, jobs, steps, parallel, family, setup before".split(", ")


def work_lists(problem: Problem, sequences: Sequences) -> Sheet:
    """For a plan in plain numbers: a row per run."""
    details = [name for name in detail_names(problem) if name in MAIN_DETAILS]
    jobs = {job.name: job for job in problem.jobs}
    batch_columns = ["batch", "filled"] * bool(problem.batching)
    people = ["person"] * bool(problem.staff)
    pieces = start_quantities(problem)
    tools = ["tools"] * bool(problem.tools)
    header = [*_PLAIN, *batch_columns, *people, *tools, *details, *[START_QUANTITY] * bool(pieces)]
    sheet = PrintedSheet(_NAME, [list(header)], is_derived=True)
    for machine in problem.machines:
        for position, (run, setup) in enumerate(sequences.to_do(machine), 1):
            if position == 1:
                sheet.rules[len(sheet.rows)] = "thick"
            entries, full = run.entries, fullness(problem, sequences, run)
            sheet.rows.append(
                [
                    machine,
                    position,
                    run.start,
                    run.end,
                    " + ".join([entry.job for entry in entries]),
                    " + ".join([str(entry.step) for entry in entries]),
                    " + ".join(dict.fromkeys(e.parallel for e in entries if e.parallel)) or None,
                    run.family,
                    setup or None,
                    *[run.batch, full and str(full)][: len(batch_columns)],
                    *[run.person] * len(people),
                    *[" + ".join(dict(run.tools)) or None] * len(tools),
                    *(joined([jobs[e.job].details.get(name) for e in entries]) for name in details),
                    *([joined([pieces.get((e.job, e.step)) for e in entries])] if pieces else ()),
                ]
            )
    return sheet


def joined(cells: list[Cell]) -> Cell:
    return cells[0] if len(cells) == 1 else " + ".join("" if c is None else str(c) for c in cells)


def daily_work_lists(problem: Problem, schedule: Schedule, sequences: Sequences) -> Sheet:
    """A row per order, under the day on which it starts. Lines part machines, days and batches."""
    records = _daily_records(problem, schedule, sequences)
    if not records:
        return PrintedSheet(_NAME, [["All the work is finished."]], is_derived=True)
    keys = [key for key in records[0] if any(record[key] is not None for record in records)]
    sheet = PrintedSheet(
        _NAME, [list(keys), *([r[key] for key in keys] for r in records)], is_derived=True
    )
    day, start, end = (keys.index(key) for key in ("day", "start", "end"))
    is_fine = problem.clock and problem.clock.unit == "seconds"
    for row, (above, record) in enumerate(pairwise([{}, *records]), 1):
        if above.get("machine") != record["machine"]:
            sheet.rules[row], sheet.looks[row, 0] = "thick", "bold"
        elif above["day"] != record["day"] or record["filled"]:
            sheet.rules[row] = "thin"
        if isinstance(ends := record["end"], datetime) and not is_fine:
            sheet.looks[row, day], sheet.looks[row, start] = "day", "time"
            sheet.looks[row, end] = "time" if ends.date() == record["day"] else "day and time"
        if type(record["due"]) is date:
            sheet.looks[row, keys.index("due")] = "day"
    return sheet


def _daily_records(
    problem: Problem, schedule: Schedule, sequences: Sequences
) -> list[dict[str, Cell]]:
    clock, words = problem.clock, Wording(problem.clock)
    jobs, operations, work = (
        {j.name: j for j in problem.jobs},
        dict(problem.operations()),
        problem.work_by_step(),
    )
    dues = {job.name: dated(clock, job.due, closing=True) for job in problem.jobs}
    length, work_length = cache(words.rough_length), cache(words.rough_work)
    following, pieces = _next_machines(problem, schedule), start_quantities(problem)
    records: list[dict[str, Cell]] = []
    for machine in problem.machines:
        is_away = machine in problem.unlimited
        for run, setup in sequences.to_do(machine):
            start, end = (shown(clock, time, to_the_minute=True) for time in (run.start, run.end))
            takes = (length if is_away else work_length)(sequences.time_taken(run))
            full = fullness(problem, sequences, run)
            for place, entry in enumerate(run.entries):
                step, details = (entry.job, entry.step), jobs[entry.job].details
                notes = dict.fromkeys(
                    str(own)
                    for name, own in operations[step].details.items()
                    if name != START_QUANTITY
                )
                records.append(
                    {
                        "machine": machine,
                        "day": start.date() if isinstance(start, datetime) else "later",
                        "start": start,
                        "end": end,
                        "person": entry.person,
                        "order": details.get("order", entry.job)
                        if "part" in details
                        else entry.job,
                        **{name: details.get(name) for name in ("part", "quantity")},
                        START_QUANTITY: pieces.get(step),
                        "customer": details.get("customer"),
                        "due": dues[entry.job],
                        "batch": entry.batch,
                        "size": work[step].size if full else None,
                        "filled": str(full) if full and not place else None,
                        "nest": entry.parallel,
                        "step": entry.step,
                        "takes": None if place else takes,
                        "tools": " + ".join(work[step].tools) or None,
                        "family": run.family,
                        "setup before": work_length(setup) if setup and not place else None,
                        "setter": entry.setter,
                        "then": following.get(step),
                        "notes": ", ".join(notes) or None,
                    }
                )
    return records


def _next_machines(problem: Problem, schedule: Schedule) -> dict[Step, str]:
    machine_of = {(entry.job, entry.step): entry.machine for entry in schedule.operations}
    return {
        (job.name, step): machine_of[job.name, later]
        for job in problem.jobs
        for step, later in pairwise(job.steps)
    }
