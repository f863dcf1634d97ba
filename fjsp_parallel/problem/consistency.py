"""What makes a problem well formed. Every `Problem` passes through here when it is built."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice, pairwise

from fjsp_parallel.errors import MOST_FAULTS_SHOWN, Fault, InputError, quote, suggestion
from fjsp_parallel.problem import limits
from fjsp_parallel.problem.cycles import cycle_faults
from fjsp_parallel.problem.jobs import Job, Operation
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.times import Time, time_fault


def check_problem(problem: Statement) -> None:
    # Each stage relies on the ones before it.
    for stage in (_size_faults, _name_faults, _content_faults, cycle_faults):
        if faults := list(islice(stage(problem), 2 * MOST_FAULTS_SHOWN)):
            raise InputError(faults)


def _size_faults(problem: Statement) -> Iterator[Fault]:
    if not problem.jobs:
        yield Fault("", "the problem has no jobs")
    for what, count, most in (
        ("operations", problem.operation_count, limits.MOST_OPERATIONS),
        ("machines", len(problem.machines), limits.MOST_MACHINES),
        ("machine options", sum(len(w.options) for w in problem.work()), limits.MOST_OPTIONS),
    ):
        if count > most:
            yield Fault("", f"the problem has {count:,} {what}; the limit is {most:,}")


def _is_name(name: object) -> bool:
    if not isinstance(name, str) or not name.strip():
        return False
    return name.isascii() or not any("\ud800" <= letter <= "\udfff" for letter in name)


def _name_faults(problem: Statement) -> Iterator[Fault]:
    if problem.name != "" and not _is_name(problem.name):
        yield Fault("name", f"must be text, not {quote(problem.name)}")
    for kind, names in (
        ("machine", problem.machines),
        ("job", [job.name for job in problem.jobs]),
        ("parallel operation", [group.name for group in problem.parallel]),
    ):
        first_use: dict[str, int] = {}
        for number, name in enumerate(names, 1):
            place = f"{kind} number {number}"
            if not _is_name(name):
                yield Fault(place, f"its name must be text and not blank, but is {quote(name)}")
            elif (first := first_use.setdefault(name, number)) != number:
                yield Fault(place, f"duplicate name {quote(name)}, also of {kind} number {first}")


def _content_faults(problem: Statement) -> Iterator[Fault]:
    machines = set(problem.machines)
    jobs = {job.name for job in problem.jobs}
    members: dict[str, list[str]] = {group.name: [] for group in problem.parallel}
    for job in problem.jobs:
        yield from _job_faults(job, jobs)
        for step, operation in zip(job.steps, job.operations, strict=True):
            for cause in _operation_causes(operation, machines, members):
                yield Fault(f"job {quote(job.name)}, step {step}", cause, ("step", job.name, step))
            if isinstance(operation.parallel, str) and operation.parallel in members:
                members[operation.parallel].append(job.name)
    for group in problem.parallel:
        causes = _work_causes(group.options, group.family, machines)
        for cause in (*causes, *_member_causes(members[group.name])):
            yield Fault(f"parallel operation {quote(group.name)}", cause, ("parallel", group.name))
    yield from _downtime_faults(problem, machines)
    yield from _setup_faults(problem, machines)


def _job_faults(job: Job, jobs: Collection[str]) -> Iterator[Fault]:
    place = f"job {quote(job.name)}"
    if not job.operations:
        yield Fault(place, "it has no operations")
    for name in job.after:
        if name not in jobs:
            cause = f"'after' names the unknown job {quote(name)}{suggestion(name, jobs)}"
            yield Fault(place, cause, ("after", job.name))
    due = 0 if job.due is None else job.due
    for key, value in (("release", job.release), ("due", due), ("weight", job.weight)):
        if fault := time_fault(value):
            yield Fault(place, f"{key} {fault}", (key, job.name))
    steps = job.steps
    if any(type(step) is not int or not 0 <= step <= 10**15 for step in steps):
        yield Fault(place, "its steps must be whole numbers from 0 to 10^15")
    elif any(earlier >= later for earlier, later in pairwise(steps)):
        yield Fault(place, f"its steps must rise, but are {quote(steps)}")


def _operation_causes(
    operation: Operation, machines: Collection[str], groups: Collection[str]
) -> Iterator[str]:
    name = operation.parallel
    if name is None:
        yield from _work_causes(operation.options, operation.family, machines)
    elif not isinstance(name, str) or name not in groups:
        yield f"unknown parallel operation {quote(name)}{suggestion(name, groups)}"
    elif operation.options or operation.family is not None:
        yield f"its options and family belong on the parallel operation {quote(name)}"


def _work_causes(
    options: Mapping[str, Time], family: str | None, machines: Collection[str]
) -> Iterator[str]:
    if not options:
        yield "no machine can run it"
    for machine, duration in options.items():
        if machine not in machines:
            yield _unknown_machine(machine, machines)
        if fault := time_fault(duration):
            yield f"the duration on {quote(machine)} {fault}"
    if family is not None and not _is_name(family):
        yield f"its family must be text and not blank, but is {quote(family)}"


def _member_causes(members: list[str]) -> Iterator[str]:
    if len(members) < 2:
        users = f"only job {quote(members[0])} uses it" if members else "no job uses it"
        yield f"it must join two or more jobs, but {users}"
    for name, count in Counter(members).items():
        if count > 1:
            yield f"it holds {count} operations of job {quote(name)}; a job may join it once"


def _unknown_machine(machine: str, machines: Iterable[str]) -> str:
    return f"unknown machine {quote(machine)}{suggestion(machine, machines)}"


def _downtime_faults(problem: Statement, machines: Collection[str]) -> Iterator[Fault]:
    for machine, windows in problem.downtime.items():
        if machine not in machines:
            yield Fault("downtime", _unknown_machine(machine, machines), ("downtime", machine))
        for number, window in enumerate(windows, 1):
            place = f"downtime of {quote(machine)}, window {number}"
            subject = ("downtime", machine, number)
            if len(window) != 2:
                yield Fault(place, "it must be a start and an end", subject)
            elif fault := time_fault(window[0]) or time_fault(window[1]):
                yield Fault(place, f"a time {fault}", subject)
            elif window[1] <= window[0]:
                yield Fault(place, f"it must end after it starts, but is {list(window)}", subject)


def _setup_faults(problem: Statement, machines: Collection[str]) -> Iterator[Fault]:
    for machine, table in problem.setups.items():
        if machine not in machines:
            yield Fault("setups", _unknown_machine(machine, machines), ("setups", machine))
        for old, row in table.items():
            for new, time in row.items():
                named = _is_name(old) and _is_name(new)
                if fault := time_fault(time) if named else "needs two family names":
                    place = f"setups of {quote(machine)}, {quote(old)} to {quote(new)}"
                    yield Fault(place, f"the time {fault}", ("setups", machine))
