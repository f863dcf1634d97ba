"""Builds a schedule forward in time. Each machine, when free, picks from the tasks queued at it."""

from math import inf
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Ints
from fjsp_parallel.heuristics.priced_dispatch.rule import Rule, Weights, penalty_of, priority_of
from fjsp_parallel.kernels.compiler import inline, kernel_of
from fjsp_parallel.kernels.heaps import KEYED, pop, push
from fjsp_parallel.kernels.records import Record, Records, record_type, records
from fjsp_parallel.scheduling.activity_list import assign, empty_list, new_batch
from fjsp_parallel.scheduling.availability import after_work
from fjsp_parallel.scheduling.batching import (
    alone,
    can_batch,
    is_worth_adding,
    may_share,
    with_member,
)
from fjsp_parallel.scheduling.decode import next_timing, place_run
from fjsp_parallel.scheduling.instance import (
    Instance,
    option_numbers,
    predecessor_arcs,
    successor_arcs,
)
from fjsp_parallel.scheduling.partial_schedule import (
    UNPLACED,
    PartialSchedule,
    clear,
    empty_schedule,
)
from fjsp_parallel.scheduling.precedence import arrival
from fjsp_parallel.scheduling.resources import setup_time
from fjsp_parallel.scheduling.timing import machine_time_lost

# A queue is a heap of options, one for each task, whose keys hold for one cell.
_QUEUE = record_type("first size cell", reals="next_call")
# How many of a queue's first tasks are compared, and how many are looked at for a batch.
_COMPARED, _BATCHED = 12, 60
_NONE = -1


class Simulation(NamedTuple):
    activities: Records
    partial: PartialSchedule
    waiting_for: Ints
    queues: Records  # per machine
    queued: Records
    events: Records  # a machine's call, or after the machines a task's arrival
    shortlist: Records


def new_simulation(instance: Instance) -> Simulation:
    tasks, machines, options = map(len, (instance.tasks, instance.machines, instance.options))
    room = np.bincount(instance.options["machine"], minlength=machines)
    return Simulation(
        empty_list(tasks),
        empty_schedule(instance),
        np.zeros(tasks, np.int64),
        records(_QUEUE, machines, first=room.cumsum() - room),
        records(KEYED, options),
        records(KEYED, options + tasks + machines),
        records(KEYED, _COMPARED + _BATCHED),
    )


@kernel_of("priced dispatching")
def simulate(instance: Instance, rule: Rule, weights: Weights, run: Simulation) -> None:
    """Writes the activities, timed."""
    machines, placed, events, cell = len(instance.machines), 0, 0, 0
    clear(instance, run.partial)
    for machine in range(machines):
        run.queues[machine].size, run.queues[machine].next_call = 0, inf
    for task in range(len(instance.tasks)):
        run.waiting_for[task] = 1 + len(predecessor_arcs(instance.tasks[task]))
        events = _count_off(instance, rule, weights, run, task, events)
    while events:
        (now, subject), events = pop(run.events, 0, events), events - 1
        while cell + 1 < len(rule.grid.start) and rule.grid.start[cell + 1] <= now:
            cell += 1
        if subject >= machines:
            events = _enqueue(instance, rule, weights, run, subject - machines, cell, events)
            continue
        queue = run.queues[subject]
        if now != queue.next_call:
            continue
        if queue.cell != cell:
            _sort_queue(instance, rule, weights, run, queue, cell)
        option, start, queue.next_call = _choose(instance, rule, weights, run, queue, cell)
        if option == _NONE:
            continue
        if queue.next_call <= (max(now, run.events[0].key) if events else inf):
            written = _form_run(instance, rule, weights, run, queue, option, start, placed)
            first, placed = (
                placed,
                place_run(instance, run.partial, run.activities, placed, written),
            )
            queue.next_call = run.activities[first].end
            for place in range(first, placed):
                for arc in successor_arcs(instance.tasks[run.activities[place].task]):
                    events = _count_off(instance, rule, weights, run, instance.arcs[arc], events)
        push(run.events, 0, events, queue.next_call, subject)
        events += 1
    assert placed == len(instance.tasks)


@inline
def _count_off(
    instance: Instance, rule: Rule, weights: Weights, run: Simulation, task: int, events: int
) -> int:
    """One of the task's predecessors. Returns how many events there are then."""
    run.waiting_for[task] -= 1
    if run.waiting_for[task]:
        return events
    time = arrival(instance, run.partial, task) - weights.lookahead * rule.grid.unit
    push(run.events, 0, events, time, len(instance.machines) + task)
    return events + 1


@inline
def _enqueue(
    instance: Instance,
    rule: Rule,
    weights: Weights,
    run: Simulation,
    task: int,
    cell: int,
    events: int,
) -> int:
    """At each of its machines. A machine's options are neighbours, and the first stands for all."""
    priority, ready, before = (
        priority_of(rule, weights, task, cell),
        arrival(instance, run.partial, task),
        _NONE,
    )
    for option in option_numbers(instance.tasks[task]):
        machine = int(instance.options[option].machine)
        if machine == before:
            continue
        queue, before = run.queues[machine], machine
        push(run.queued, queue.first, queue.size, priority, option)
        queue.size += 1
        call = float(max(ready, run.partial.machine_free[machine]))
        if call < queue.next_call:
            queue.next_call = call
            push(run.events, 0, events, call, machine)
            events += 1
    return events


@inline
def _sort_queue(
    instance: Instance, rule: Rule, weights: Weights, run: Simulation, queue: Record, cell: int
) -> None:
    size, queue.size, queue.cell = queue.size, 0, cell
    for place in range(queue.first, queue.first + size):
        option = run.queued[place].item
        task = instance.options[option].task
        if run.partial.passed_on[task] == UNPLACED:
            push(
                run.queued, queue.first, queue.size, priority_of(rule, weights, task, cell), option
            )
            queue.size += 1


@inline
def _shortlist_next(instance: Instance, run: Simulation, queue: Record, count: int) -> bool:
    """Moves the first task that is still to be placed, if there is one, to this entry."""
    while queue.size:
        entry = run.shortlist[count]
        entry.key, entry.item = pop(run.queued, queue.first, queue.size)
        queue.size -= 1
        if run.partial.passed_on[instance.options[entry.item].task] == UNPLACED:
            return True
    return False


@inline
def _requeue(run: Simulation, queue: Record, count: int) -> None:
    for entry in range(count):
        push(
            run.queued, queue.first, queue.size, run.shortlist[entry].key, run.shortlist[entry].item
        )
        queue.size += 1


@inline
def _choose(
    instance: Instance, rule: Rule, weights: Weights, run: Simulation, queue: Record, cell: int
) -> tuple[int, int, float]:
    """The best option, its start, and until when other machines may still take its task or pool."""
    least, best, start, wait, count = inf, _NONE, 0, 0.0, 0
    while count < _COMPARED and queue.size and run.queued[queue.first].key < least:
        if not _shortlist_next(instance, run, queue, count):
            break
        priority, first = run.shortlist[count].key, run.shortlist[count].item
        count += 1
        for number in range(first, instance.tasks[instance.options[first].task].stop_option):
            option = instance.options[number]
            if option.machine != instance.options[first].machine:
                break
            timing = next_timing(instance, run.partial, option)
            setup = setup_time(instance, run.partial.setup_row[option.machine], option)
            score = priority + machine_time_lost(instance, run.partial, option, timing)
            penalty = penalty_of(rule, weights, option, number, cell, timing.start)
            score += penalty + weights.setup * setup
            if score < least:
                least, best, start = score, number, timing.start
                wait = penalty + weights.patience * priority
    _requeue(run, queue, count)
    if best == _NONE:
        return _NONE, 0, inf
    whole = int(min(wait, rule.grid.start[-1] - rule.grid.start[0]))
    hours = instance.options[best].shared_hours
    return best, start, after_work(instance.availability, hours, start, whole) + wait % 1


@inline
def _form_run(
    instance: Instance,
    rule: Rule,
    weights: Weights,
    run: Simulation,
    queue: Record,
    number: int,
    start: int,
    place: int,
) -> int:
    """Writes the option and whatever joins it from this place on. Returns the place after them."""
    option = instance.options[number]
    label, batch, count = new_batch(instance, option.task), alone(option), 0
    assign(instance, run.activities[place], number, label)
    while can_batch(option) and count < _BATCHED and _shortlist_next(instance, run, queue, count):
        task, count = instance.options[run.shortlist[count].item].task, count + 1
        if (
            task == option.task
            or arrival(instance, run.partial, task) > start + weights.batch_wait * rule.grid.unit
        ):
            continue
        for other in option_numbers(instance.tasks[task]):
            own = instance.options[other]
            if may_share(option, own) and is_worth_adding(instance, batch, own):
                batch, place = with_member(instance, batch, own), place + 1
                assign(instance, run.activities[place], other, label)
    _requeue(run, queue, count)
    return place + 1
