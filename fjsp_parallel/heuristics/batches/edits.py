"""The changes of which every move is made, and the log that takes them back."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Indices, Ints
from fjsp_parallel.heuristics.batches.runs import (
    BatchShop,
    RunSequences,
    arrival,
    run_count,
    spare_marker,
)
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.disjunctive.batches import fits, totals_of, with_member

# The entries of `UndoLog.length`.
RUNS, TASKS = range(2)


class UndoLog(NamedTuple):
    """The runs and tasks that a move has touched, and their records from before it."""

    runs: Indices
    tasks: Indices
    before: RunSequences
    length: Ints


def new_undo_log(plan: RunSequences) -> UndoLog:
    runs, tasks = (np.zeros(len(records), np.uint32) for records in plan)
    return UndoLog(runs, tasks, RunSequences(*map(np.copy, plan)), np.zeros(2, np.int64))


@inline
def changing_run(plan: RunSequences, undo_log: UndoLog, number: int) -> Record:
    run = plan.runs[number]
    if not run.visits:
        undo_log.runs[undo_log.length[RUNS]] = number
        undo_log.before.runs[undo_log.length[RUNS]] = run
        undo_log.length[RUNS] += 1
        run.visits = 1
    return run


@inline
def changing_member(plan: RunSequences, undo_log: UndoLog, task: int) -> Record:
    member = plan.members[task]
    if not member.visits:
        undo_log.tasks[undo_log.length[TASKS]] = task
        undo_log.before.members[undo_log.length[TASKS]] = member
        undo_log.length[TASKS] += 1
        member.visits = 1
    return member


@inline
def take_back(plan: RunSequences, undo_log: UndoLog) -> None:
    for entry in range(undo_log.length[RUNS]):
        plan.runs[undo_log.runs[entry]] = undo_log.before.runs[entry]
    for entry in range(undo_log.length[TASKS]):
        plan.members[undo_log.tasks[entry]] = undo_log.before.members[entry]
    undo_log.length[RUNS] = undo_log.length[TASKS] = 0


@inline
def keep(plan: RunSequences, undo_log: UndoLog) -> None:
    for entry in range(undo_log.length[RUNS]):
        plan.runs[undo_log.runs[entry]].visits = 0
    for entry in range(undo_log.length[TASKS]):
        plan.members[undo_log.tasks[entry]].visits = 0
    undo_log.length[RUNS] = undo_log.length[TASKS] = 0


def open_run(
    shop: BatchShop, plan: RunSequences, undo_log: UndoLog, previous: int, task: int, option: int
) -> int:
    """A new run behind `previous`, with the task in it. Its end is a guess until it is timed."""
    spare = changing_run(plan, undo_log, spare_marker(shop.graph))
    number = spare.next
    run, left = changing_run(plan, undo_log, number), changing_run(plan, undo_log, previous)
    spare.next = run.next
    run.machine, run.previous, run.next = left.machine, previous, left.next
    changing_run(plan, undo_log, left.next).previous = number
    left.next = number
    run.first, run.load, run.strictest = shop.graph.task_count, 0, option
    run.duration = shop.graph.option_duration[option]
    run.end = max(left.end, arrival(shop, plan, task)) + run.duration
    transfer(plan, undo_log, task, number, option)
    return int(number)


def transfer(plan: RunSequences, undo_log: UndoLog, task: int, target: int, option: int) -> None:
    """The option must be able to share the target."""
    member = changing_member(plan, undo_log, task)
    source = changing_run(plan, undo_log, member.run)
    if source.first == task:
        source.first = member.next
    else:
        other = source.first
        while plan.members[other].next != task:
            other = plan.members[other].next
        changing_member(plan, undo_log, other).next = member.next
    source.count -= 1
    run = changing_run(plan, undo_log, target)
    member.run, member.option, member.next = target, option, run.first
    run.first = task
    run.count += 1


@inline
def close_emptied(shop: BatchShop, plan: RunSequences, undo_log: UndoLog) -> bool:
    """Ends a move's changes. False if some run is more than its machine can take."""
    for entry in range(undo_log.length[RUNS]):
        number = undo_log.runs[entry]
        run = plan.runs[number]
        if run.count and not refill(shop, plan, run):
            return False
        if not run.count and number < run_count(shop.graph):
            changing_run(plan, undo_log, run.previous).next = run.next
            changing_run(plan, undo_log, run.next).previous = run.previous
            spare = changing_run(plan, undo_log, spare_marker(shop.graph))
            run.next, spare.next = spare.next, number
    return True


@inline
def refill(shop: BatchShop, plan: RunSequences, run: Record) -> bool:
    """Sums up the members. False if they do not fit."""
    duration, member = shop.graph.option_duration, plan.members[run.first]
    totals = totals_of(shop.batching, member.option, duration[member.option])
    for _ in range(1, run.count):
        member = plan.members[member.next]
        totals = with_member(
            shop.rules, shop.batching, run.machine, totals, member.option, duration[member.option]
        )
    run.size, run.duration, run.strictest, run.pinned = totals
    return bool(run.count == 1) or fits(shop.rules, shop.batching, run.machine, totals)
