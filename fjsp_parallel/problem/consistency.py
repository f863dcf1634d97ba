"""What makes a problem well formed. Every `Problem` passes through here when it is built."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import islice, pairwise
from typing import get_args

from fjsp_parallel.errors import MOST_FAULTS_SHOWN, Fault, InputError, quote, suggestion
from fjsp_parallel.problem.jobs import Job, Operation, Work, has_flow, is_equipped
from fjsp_parallel.problem.names import is_name, step_in_words, unknown_machine
from fjsp_parallel.problem.rules.batches import batching_faults
from fjsp_parallel.problem.rules.downtime import window_faults
from fjsp_parallel.problem.rules.equipment import equipment_faults
from fjsp_parallel.problem.rules.flow import flow_faults
from fjsp_parallel.problem.rules.machines import machine_faults
from fjsp_parallel.problem.rules.materials import material_faults
from fjsp_parallel.problem.rules.pins import pin_causes
from fjsp_parallel.problem.rules.placing_faults import placing_faults
from fjsp_parallel.problem.rules.precedence import cycle_faults, link_causes
from fjsp_parallel.problem.rules.setups import setup_faults
from fjsp_parallel.problem.rules.shifts import calendar_faults
from fjsp_parallel.problem.rules.staff import staff_faults
from fjsp_parallel.problem.statement import Objective, Prefer, Statement
from fjsp_parallel.problem.values import limits
from fjsp_parallel.problem.values.times import amount_fault, time_fault


def check_problem(problem: Statement) -> None:
    # Each stage relies on the ones before it.
    stages = _size_faults, _name_faults, _content_faults, staff_faults, equipment_faults
    for stage in (*stages, flow_faults, material_faults, cycle_faults, placing_faults):
        if faults := list(islice(stage(problem), 2 * MOST_FAULTS_SHOWN)):
            raise InputError(faults)


def _size_faults(problem: Statement) -> Iterator[Fault]:
    if not problem.jobs:
        yield Fault("", "the problem has no jobs")
    for what, count, most in (
        ("operations", problem.operation_count, limits.MOST_OPERATIONS),
        ("machines", len(problem.machines), limits.MOST_MACHINES),
        ("people", len(problem.people), limits.MOST_PEOPLE),
        ("tools and crews", len(problem.tools) + len(problem.crews), limits.MOST_TOOLS),
        ("materials", len(problem.materials), limits.MOST_MATERIALS),
        ("machine options", sum(len(w.options) for w in problem.work()), limits.MOST_OPTIONS),
    ):
        if count > most:
            yield Fault("", f"the problem has {count:,} {what}; the limit is {most:,}")


def _name_faults(problem: Statement) -> Iterator[Fault]:
    if problem.name != "" and not is_name(problem.name):
        yield Fault("name", f"must be text, not {quote(problem.name)}")
    for kind, names in (
        ("machine", problem.machines),
        ("person", list(problem.staff)),
        ("job", [job.name for job in problem.jobs]),
        ("parallel operation", [group.name for group in problem.parallel]),
    ):
        first_use: dict[str, int] = {}
        for number, name in enumerate(names, 1):
            place = f"{kind} number {number}"
            if not is_name(name):
                yield Fault(place, f"its name must be text and not blank, but is {quote(name)}")
            elif (first := first_use.setdefault(name, number)) != number:
                yield Fault(place, f"duplicate name {quote(name)}, also of {kind} number {first}")


def _content_faults(problem: Statement) -> Iterator[Fault]:
    machines = set(problem.machines)
    jobs, dated = {job.name: job for job in problem.jobs}, problem.clock is not None
    members: dict[str, list[str]] = {group.name: [] for group in problem.parallel}
    for job in problem.jobs:
        yield from _job_faults(job, jobs, dated)
        for step, operation in zip(job.steps, job.operations, strict=True):
            causes = _operation_causes(operation, machines, members, dated)
            links, pin = link_causes(operation, jobs), pin_causes(operation.pin, problem.clock)
            for cause in (*causes, *links, *pin):
                yield Fault(step_in_words((job.name, step)), cause, ("step", job.name, step))
            if isinstance(operation.parallel, str) and operation.parallel in members:
                members[operation.parallel].append(job.name)
    for group in problem.parallel:
        causes = _work_causes(group, machines, dated)
        for cause in (*causes, *_member_causes(members[group.name])):
            yield Fault(f"parallel operation {quote(group.name)}", cause, ("parallel", group.name))
    for check in (machine_faults, window_faults, setup_faults, calendar_faults, batching_faults):
        yield from check(problem)
    for key, choices in (("objective", get_args(Objective)), ("prefer", get_args(Prefer))):
        if (given := getattr(problem, key)) not in (None, *choices):
            yield Fault(key, f"must be one of {', '.join(choices)}, not {quote(given)}")
    for key, is_time in (("within", False), ("just_in_time", dated)):
        if (given := getattr(problem, key)) is not None and (fault := time_fault(given, is_time)):
            yield Fault(key, fault)


def _job_faults(job: Job, jobs: Collection[str], dated: bool) -> Iterator[Fault]:
    place = f"job {quote(job.name)}"
    if not job.operations:
        yield Fault(place, "it has no operations")
    for name in job.after:
        if name not in jobs:
            cause = f"'after' names the unknown job {quote(name)}{suggestion(name, jobs)}"
            yield Fault(place, cause, ("after", job.name))
    due = 0 if job.due is None else job.due
    for key, value in (("release", job.release), ("due", due), ("weight", job.weight)):
        is_date = dated and key != "weight"  # and may then lie before the plan starts
        if fault := time_fault(value, is_date, signed=is_date):
            yield Fault(place, f"{key} {fault}", (key, job.name))
    if job.max_early is not None and (fault := time_fault(job.max_early, dated)):
        yield Fault(place, f"max_early {fault}", ("max early", job.name))
    steps = job.steps
    if any(type(step) is not int or not 0 <= step <= 10**15 for step in steps):
        yield Fault(place, "its steps must be whole numbers from 0 to 10^15")
    elif any(earlier >= later for earlier, later in pairwise(steps)):
        yield Fault(place, f"its steps must rise, but are {quote(steps)}")


def _operation_causes(
    operation: Operation, machines: Collection[str], groups: Collection[str], dated: bool
) -> Iterator[str]:
    name = operation.parallel
    if name is None:
        yield from _work_causes(operation, machines, dated)
    elif not isinstance(name, str) or name not in groups:
        yield f"unknown parallel operation {quote(name)}{suggestion(name, groups)}"
    elif operation.options or operation.family is not None:
        yield f"its options and family belong on the parallel operation {quote(name)}"
    elif operation.unbroken or operation.wait:
        yield f"'unbroken' and 'wait' belong on the parallel operation {quote(name)}"
    elif operation.size != 1:
        yield f"its size belongs on the parallel operation {quote(name)}"
    elif operation.attended is not None:
        yield f"'attended' belongs on the parallel operation {quote(name)}"
    elif is_equipped(operation):
        yield f"its tools, crew and setup belong on the parallel operation {quote(name)}"
    elif has_flow(operation):
        yield f"its lots and its longest wait belong on the parallel operation {quote(name)}"


def _work_causes(work: Work, machines: Collection[str], dated: bool) -> Iterator[str]:
    options, family = work.options, work.family
    if not options:
        yield "no machine can run it"
    for machine, duration in options.items():
        if machine not in machines:
            yield unknown_machine(machine, machines)
        if type(duration) is not int and isinstance(duration, Mapping):
            for person, time in duration.items():
                if fault := time_fault(time, dated):
                    yield f"the duration of {quote(person)} on {quote(machine)} {fault}"
        elif fault := time_fault(duration, dated):
            yield f"the duration on {quote(machine)} {fault}"
    if work.attended is not None and (fault := time_fault(work.attended, dated)):
        yield f"its attended time {fault}"
    if family is not None and not is_name(family):
        yield f"its family must be text and not blank, but is {quote(family)}"
    if fault := time_fault(work.wait, dated):
        yield f"its wait {fault}"
    if fault := amount_fault(work.size):
        yield f"its size {fault}"
    if not isinstance(work.unbroken, bool):
        yield f"'unbroken' must be true or false, not {quote(work.unbroken)}"


def _member_causes(members: list[str]) -> Iterator[str]:
    if len(members) < 2:
        users = f"only job {quote(members[0])} uses it" if members else "no job uses it"
        yield f"it must join two or more jobs, but {users}"
    for name, count in Counter(members).items():
        if count > 1:
            yield f"it holds {count} operations of job {quote(name)}; a job may join it once"
