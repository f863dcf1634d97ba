"""The validator's rules on what really happened. Facts break no other, but they bind the plan."""

from collections.abc import Iterator
from graphlib import TopologicalSorter

from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.values.times import ExactTime, exact
from fjsp_parallel.schedule.plan import ScheduledOperation
from fjsp_parallel.verification.case import Case, breach
from fjsp_parallel.verification.runs import precedences
from fjsp_parallel.verification.violations import Violation


def _facts_can_be(case: Case) -> Iterator[Violation]:
    for entry in case.entries.values():
        if entry.actual and entry.end < entry.start:
            yield breach("duration", f"{case.timed(entry)} ends before it starts", entry)


def _no_shortcut_through_facts(case: Case) -> Iterator[Violation]:
    """Where work was done out of order, what follows it still waits for what it skipped."""
    if len(case.planned) == len(case.entries):
        return
    before: dict[Step, list[Step]] = {}
    for earlier, later in precedences(case.problem):
        if earlier in case.entries and later in case.entries:
            before.setdefault(later, []).append(earlier)
    skipped: dict[Step, tuple[ExactTime, ScheduledOperation]] = {}  # by fact, the last to be ready
    for step in TopologicalSorter(before).static_order():
        entry, direct = case.entries[step], before.get(step, [])
        needs = [skipped[earlier] for earlier in direct if earlier in skipped]
        needs += [_ready_after(case, earlier) for earlier in direct if entry.actual]
        if not needs:
            continue
        ready, needed = last = max(needs, key=lambda need: need[0])
        if entry.actual:
            skipped[step] = last
        elif exact(entry.start) < ready:
            rule = "job-order" if needed.job == entry.job else "job-precedence"
            message = f"{case.timed(entry)} must wait for {case.awaited(needed)}"
            yield breach(rule, message, needed, entry)


def _ready_after(case: Case, step: Step) -> tuple[ExactTime, ScheduledOperation]:
    """A wait between two facts is over, kept or not."""
    entry = case.entries[step]
    return case.passed_on(entry) + (0 if entry.actual else exact(case.work[step].wait)), entry


FACT_RULES = (_facts_can_be, _no_shortcut_through_facts)
