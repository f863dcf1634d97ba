"""What started work, and setups that have begun, leave of tools, crews and setters."""

from collections.abc import Iterable, Mapping

from fjsp_parallel.graph.layout import Hold
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.verification.runs import Run, Sequences

Prepared = Mapping[Step, ScheduledOperation]


def prepared_steps(
    problem: Problem, old: Schedule, happened: Schedule, stopped: set[Step], now: Time
) -> Prepared:
    """Those that have not started, though their setup has, and nothing has disturbed it."""
    work = problem.work_by_step()
    free = _last_ends((*happened.operations, *happened.cut_short, *happened.earlier))
    barred = {e.machine for e in old.operations if (e.job, e.step) in stopped} | set(
        problem.unlimited
    )
    prepared = {}
    for entry in old.operations:
        since, until, own = (
            entry.setup_start,
            entry.setup_end,
            work.get(step := (entry.job, entry.step)),
        )
        if (
            since is None
            or until is None
            or own is None
            or entry.actual
            or not since < now <= entry.start
        ):
            continue
        windows = (
            w for name in (entry.setter or "", *own.tools) for w in problem.downtime.get(name, ())
        )
        is_disturbed = any(start < until and since < end for start, end in windows)
        is_open = entry.machine in own.options and entry.machine not in barred
        if is_open and not is_disturbed and free.get(entry.machine, since) <= since:
            prepared[step] = entry
    return prepared


def _last_ends(entries: Iterable[ScheduledOperation]) -> dict[str, Time]:
    """By machine."""
    ends: dict[str, Time] = {}
    for entry in entries:
        ends[entry.machine] = max(entry.end, ends.get(entry.machine, entry.end))
    return ends


def as_earlier_work(problem: Problem, prepared: Prepared) -> list[ScheduledOperation]:
    """Each setup, as work that leaves its machine set up."""
    work, by_machine = problem.work_by_step(), dict[str, ScheduledOperation]()
    for step, entry in prepared.items():
        other, label = by_machine.get(entry.machine), work[step].setup_for
        by_machine[entry.machine] = ScheduledOperation(
            *step,
            entry.machine,
            entry.setup_start or 0,
            entry.setup_end or 0,
            family=work[step].family,
            setter=entry.setter,
            setup_for=label if other is None or other.setup_for == label else None,
        )
    return list(by_machine.values())


def holds_of(problem: Problem, happened: Schedule, prepared: Prepared) -> dict[str, list[Hold]]:
    if not (problem.tools or problem.crews):
        return {}
    held = Sequences(problem, happened).holds()
    holds = {name: [Hold(*hold[:3]) for hold in own] for name, own in held.items()}
    for work, steps in problem.steps_by_work() if prepared else ():
        for name, count in work.tools.items() if (entry := prepared.get(steps[0])) else ():
            assert entry is not None
            holds[name].append(Hold(entry.setup_start or 0, entry.setup_end or 0, count))
    return holds


def labels_left(problem: Problem, happened: Schedule, last: Iterable[Run]) -> dict[str, str | None]:
    """By machine. A tool that closed work has since had elsewhere is no longer mounted."""
    with_tools = {work.setup_for for work in problem.work() if work.tools}
    ends = _last_ends((*happened.operations, *happened.cut_short))

    def is_there(run: Run) -> bool:
        has_moved = run.label in with_tools and any(
            e.setup_for == run.label and e.machine != run.machine and e.end > run.end
            for e in happened.earlier
        )
        return not has_moved and run.end >= max(0, ends.get(run.machine, 0))

    return {run.machine: run.label if is_there(run) else None for run in last}
