"""The changes of which every move is made, and the journal that takes them back."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Indices, Ints
from fjsp_parallel.heuristics.batches.runs import (
    BatchShop,
    Plan,
    arrival,
    run_count,
    spare_marker,
)
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.disjunctive.batches import fill_of, fits, with_member

# The entries of `Journal.length`.
RUNS, TASKS = range(2)


class Journal(NamedTuple):
    """The runs and tasks that a move has touched, and their records from before it."""

    runs: Indices
    tasks: Indices
    before: Plan
    length: Ints


def new_journal(plan: Plan) -> Journal:
    runs, tasks = (np.zeros(len(records), np.uint32) for records in plan)
    return Journal(runs, tasks, Plan(*map(np.copy, plan)), np.zeros(2, np.int64))


@inline
def changing_run(plan: Plan, journal: Journal, number: int) -> Record:
    run = plan.runs[number]
    if not run.visits:
        journal.runs[journal.length[RUNS]] = number
        journal.before.runs[journal.length[RUNS]] = run
        journal.length[RUNS] += 1
        run.visits = 1
    return run


@inline
def changing_member(plan: Plan, journal: Journal, task: int) -> Record:
    member = plan.members[task]
    if not member.visits:
        journal.tasks[journal.length[TASKS]] = task
        journal.before.members[journal.length[TASKS]] = member
        journal.length[TASKS] += 1
        member.visits = 1
    return member


@inline
def take_back(plan: Plan, journal: Journal) -> None:
    for entry in range(journal.length[RUNS]):
        plan.runs[journal.runs[entry]] = journal.before.runs[entry]
    for entry in range(journal.length[TASKS]):
        plan.members[journal.tasks[entry]] = journal.before.members[entry]
    journal.length[RUNS] = journal.length[TASKS] = 0


@inline
def keep(plan: Plan, journal: Journal) -> None:
    for entry in range(journal.length[RUNS]):
        plan.runs[journal.runs[entry]].visits = 0
    for entry in range(journal.length[TASKS]):
        plan.members[journal.tasks[entry]].visits = 0
    journal.length[RUNS] = journal.length[TASKS] = 0


def open_run(
    shop: BatchShop, plan: Plan, journal: Journal, previous: int, task: int, option: int
) -> int:
    """A new run behind `previous`, with the task in it. Its end is a guess until it is timed."""
    spare = changing_run(plan, journal, spare_marker(shop.graph))
    number = spare.next
    run, left = changing_run(plan, journal, number), changing_run(plan, journal, previous)
    spare.next = run.next
    run.machine, run.previous, run.next = left.machine, previous, left.next
    changing_run(plan, journal, left.next).previous = number
    left.next = number
    run.first, run.load, run.strictest = shop.graph.task_count, 0, option
    run.duration = shop.graph.option_duration[option]
    run.end = max(left.end, arrival(shop, plan, task)) + run.duration
    transfer(plan, journal, task, number, option)
    return int(number)


def transfer(plan: Plan, journal: Journal, task: int, target: int, option: int) -> None:
    """The option must be able to share the target."""
    member = changing_member(plan, journal, task)
    source = changing_run(plan, journal, member.run)
    if source.first == task:
        source.first = member.next
    else:
        other = source.first
        while plan.members[other].next != task:
            other = plan.members[other].next
        changing_member(plan, journal, other).next = member.next
    source.count -= 1
    run = changing_run(plan, journal, target)
    member.run, member.option, member.next = target, option, run.first
    run.first = task
    run.count += 1


@inline
def close_emptied(shop: BatchShop, plan: Plan, journal: Journal) -> bool:
    """Ends a move's changes. False if some run is more than its machine can take."""
    for entry in range(journal.length[RUNS]):
        number = journal.runs[entry]
        run = plan.runs[number]
        if run.count and not refill(shop, plan, run):
            return False
        if not run.count and number < run_count(shop.graph):
            changing_run(plan, journal, run.previous).next = run.next
            changing_run(plan, journal, run.next).previous = run.previous
            spare = changing_run(plan, journal, spare_marker(shop.graph))
            run.next, spare.next = spare.next, number
    return True


@inline
def refill(shop: BatchShop, plan: Plan, run: Record) -> bool:
    """Sums up the members. False if they do not fit."""
    duration, member = shop.graph.option_duration, plan.members[run.first]
    fill = fill_of(shop.batching, member.option, duration[member.option])
    for _ in range(1, run.count):
        member = plan.members[member.next]
        fill = with_member(
            shop.rules, shop.batching, run.machine, fill, member.option, duration[member.option]
        )
    run.size, run.duration, run.strictest, run.pinned = fill
    return bool(run.count == 1) or fits(shop.rules, shop.batching, run.machine, fill)
