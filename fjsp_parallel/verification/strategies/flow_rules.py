"""Draws lots, longest waits and materials onto a problem."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from hypothesis import strategies as st

from fjsp_parallel.problem.changing import changed_steps, changed_work
from fjsp_parallel.problem.jobs import Step, Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.schedule.plan import ScheduledOperation
from fjsp_parallel.verification.strategies.times import Times

FLOW_RULES = ("lots", "max-wait", "materials")
_EITHER, _AMOUNTS = st.booleans(), st.sampled_from([1, 2, 1.5])
Entries = Mapping[Step, ScheduledOperation]


def with_lots(draw: st.DrawFn, problem: Problem, times: Times) -> Problem:
    def lots(work: Work) -> dict[str, Any]:
        last = times.setups | st.dictionaries(st.sampled_from(list(work.options)), times.setups)
        if not (machines := [own for own in work.options if own not in problem.batching]):
            return {"last_lot": draw(last)}
        first = times.setups | st.dictionaries(st.sampled_from(machines), times.setups) | st.none()
        return {"first_lot": draw(first), "last_lot": draw(last)}

    return changed_work(problem, lots)


def with_longest_waits(
    draw: st.DrawFn, problem: Problem, entries: Entries, times: Times
) -> Problem:
    """The entries keep them."""
    work, waited = problem.work_by_step(), dict[int, ExactTime]()
    for job in problem.jobs:
        for earlier, later in pairwise((job.name, step) for step in job.steps):
            gap = exact(entries[later].start) - exact(entries[earlier].end)
            waited[id(work[earlier])] = max(gap, waited.get(id(work[earlier]), 0))

    def longest(own: Work) -> dict[str, Any]:
        room = draw(st.just(0) | times.setups | st.none())
        return {"max_wait": None if room is None else plain(waited.get(id(own), 0) + exact(room))}

    return changed_work(problem, longest)


def with_materials(draw: st.DrawFn, problem: Problem, entries: Entries) -> Problem:
    """What a step uses comes in by its start, or is made by one that has ended well before."""
    work, receipts = problem.work_by_step(), {"X": list[tuple[Time, Time]](), "Y": []}
    fields: dict[Step, dict[str, Any]] = {step: {"uses": {}, "makes": {}} for step in entries}
    for step, entry in entries.items():
        done = [
            other
            for other, its in entries.items()
            if its.start < entry.start
            and exact(its.end) + exact(work[other].wait) <= exact(entry.start)
        ]
        for name in [name for name in receipts if draw(_EITHER)]:
            amount = fields[step]["uses"][name] = draw(_AMOUNTS)
            if bool(done) and draw(_EITHER):
                made = fields[draw(st.sampled_from(done))]["makes"]
                made[name] = made.get(name, 0) + amount
            else:
                receipts[name].append((draw(st.sampled_from([entry.start, 0])), amount))
    plenty = replace(problem, materials={name: tuple(own) for name, own in receipts.items()})
    return changed_steps(plenty, fields.__getitem__)
