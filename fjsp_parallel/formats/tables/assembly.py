"""Puts jobs and parallel operations together from what the rows of a table stated."""

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.tables.routings import Routings
from fjsp_parallel.formats.tables.stated import Stated, StatedStep, natural_order
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.jobs import Job, Operation, Parallel
from fjsp_parallel.problem.times import Time

_Member = tuple[str, StatedStep]


def assemble(routings: Routings, machines: list[str]) -> tuple[list[Job], list[Parallel]]:
    """Faults go to the table, so that all of them are listed at once."""
    table, rank = routings.table, {name: place for place, name in enumerate(machines)}

    def options(step: StatedStep) -> dict[str, Time]:
        return dict(sorted(step.options().items(), key=lambda option: rank[option[0]]))

    jobs, groups = [], []
    members: dict[str, list[_Member]] = {}
    for name, job in routings.jobs.items():
        operations = []
        for number, step in sorted(routings.steps[name].items()):
            if group := step.values.get("parallel"):
                members.setdefault(group, []).append((name, step))
                operations.append(Operation(parallel=group, step=number))
            else:
                _require_durations(table, [step], f"job {quote(name)}, step {number}")
                operations.append(Operation(options(step), None, step.values.get("family"), number))
        if not operations:
            table.fault(job.row, table.column["job"], f"job {quote(name)} has no operations")
        after = list(job.values.pop("after", ()))
        jobs.append(Job(name, operations, after, **job.values))
    for name in natural_order(members):
        what, steps = f"parallel operation {quote(name)}", [step for _, step in members[name]]
        routings.places["parallel", name] = table.place(steps[0].row, table.column["parallel"])
        _require_durations(table, steps, what)
        _require_different_jobs(table, members[name], what)
        timed, family = _agreed_durations(table, steps, what), _agreed_family(table, steps, what)
        groups.append(Parallel(name, options(timed), family))
    return jobs, groups


def _require_durations(table: Table, steps: list[StatedStep], what: str) -> None:
    timed = {machine for step in steps for machine in step.options()}
    for step in steps:
        for machine, (_, row, column) in step.durations.items():
            if machine not in timed:
                table.fault(row, column, f"the duration of {what} on {quote(machine)} is missing")
    if not any(step.durations or step.faulty for step in steps):
        table.fault(steps[0].row, table.column.get("machine"), f"no machine can run {what}")


def _require_different_jobs(table: Table, members: list[_Member], what: str) -> None:
    column, first_row = table.column["parallel"], dict[str, int]()
    for job, step in members:
        if len(members) < 2:
            table.fault(step.row, column, f"{what} must join two or more jobs, but has only this")
        if (row := first_row.setdefault(job, step.row)) != step.row:
            table.fault(step.row, column, f"job {quote(job)} also joins {what} in row {row + 1}")


def _agreed_durations(table: Table, steps: list[StatedStep], what: str) -> StatedStep:
    """The first member that gives durations. Any other that gives them must agree."""
    timed = next((step for step in steps if step.options()), steps[0])
    agreed = timed.options()
    for step in steps:
        if step.options() not in ({}, agreed) and not (step.faulty or timed.faulty):
            cells = [at for m, (time, *at) in step.durations.items() if agreed.get(m) != time]
            row, column = cells[0] if cells else (step.row, table.column["parallel"])
            cause = f"{what} has other machines or durations in row {timed.row + 1}"
            table.fault(row, column, cause)
    return timed


def _agreed_family(table: Table, steps: list[StatedStep], what: str) -> str | None:
    shared = Stated(steps[0].row)
    for step in steps:
        if family := step.values.get("family"):
            shared.state("family", family, table, step.row, what)
    return shared.values.get("family")
