"""Puts jobs and parallel operations together from what the rows of a table stated."""

from typing import Any

from fjsp_parallel.errors import quote, suggestion
from fjsp_parallel.formats.tables.headers import TIME_FIELDS
from fjsp_parallel.formats.tables.job_lists import split_jobs, step_label
from fjsp_parallel.formats.tables.routings import Routings
from fjsp_parallel.formats.tables.stated import Stated, StatedStep, natural_order
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.jobs import Job, Operation, Parallel, Pin, Step
from fjsp_parallel.problem.names import step_in_words
from fjsp_parallel.problem.times import Time

_WORK_ROLES = ("family", "unbroken", "wait")
_Member = tuple[str, StatedStep]


def assemble(routings: Routings, machines: list[str]) -> tuple[list[Job], list[Parallel]]:
    """Faults go to the table, so that all of them are listed at once."""
    table, rank = routings.table, {name: place for place, name in enumerate(machines)}

    def options(step: StatedStep) -> dict[str, Time]:
        return dict(sorted(step.options().items(), key=lambda option: rank[option[0]]))

    linkable = routings.steps.items() if table.has("after step") else ()
    labels = {step_label((job, number)): (job, number) for job, own in linkable for number in own}
    jobs, groups = [], []
    members: dict[str, list[_Member]] = {}
    for name, job in routings.jobs.items():
        operations = []
        for number, step in sorted(routings.steps[name].items()):
            links = _links(table, step, labels)
            if step.values.keys() & TIME_FIELDS:
                place = f"{table.sheet.place(step.row)} ({step_in_words((name, number))})"
                routings.places["step", name, number] = place
            if group := step.values.get("parallel"):
                members.setdefault(group, []).append((name, step))
                operations.append(Operation(parallel=group, step=number, **links))
            else:
                _require_durations(table, [step], step_in_words((name, number)))
                operations.append(Operation(options(step), step=number, **_of_work(step), **links))
        if not operations:
            table.fault(job.row, table.column["job"], f"job {quote(name)} has no operations")
        after = list(job.values.pop("after", ()))
        jobs.append(Job(name, operations, after, **job.values))
    for name in natural_order(members):
        what, steps = f"parallel operation {quote(name)}", [step for _, step in members[name]]
        routings.places["parallel", name] = table.place(steps[0].row, table.column["parallel"])
        _require_durations(table, steps, what)
        _require_different_jobs(table, members[name], what)
        timed = _agreed_durations(table, steps, what)
        groups.append(Parallel(name, options(timed), **_of_work(_agreed(table, steps, what))))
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


def _agreed(table: Table, steps: list[StatedStep], what: str) -> Stated:
    shared = Stated(steps[0].row)
    for step in steps:
        for role, value in _of_work(step).items():
            shared.state(role, value, table, step.row_of(role), what)
    return shared


def _of_work(step: Stated) -> dict[str, Any]:
    return {role: step.values[role] for role in _WORK_ROLES if role in step.values}


def _links(table: Table, step: Stated, labels: dict[str, Step]) -> dict[str, Any]:
    links: dict[str, Any] = {}
    if step.values.keys() & {"pin machine", "pin start"}:
        links["pin"] = Pin(step.values.get("pin machine"), step.values.get("pin start"))
    if cell := step.values.get("after step"):
        try:
            named = split_jobs(cell, labels)
            if unknown := next((label for label in named if label not in labels), None):
                hint = (
                    suggestion(unknown, labels) or f"; write it as in {quote(next(iter(labels)))}"
                )
                raise ValueError(f"there is no {quote(unknown)}{hint}")
            links["after"] = [labels[label] for label in named]
        except ValueError as error:
            table.fault(step.row_of("after step"), table.column["after step"], str(error))
    return links
