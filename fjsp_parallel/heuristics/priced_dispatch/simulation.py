"""Builds a schedule forward in time. Each machine, when free, picks from the tasks queued at it."""

from math import inf
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Ints
from fjsp_parallel.heuristics.priced_dispatch.reservations import (
    Reservations,
    new_reservations,
    next_pin,
    pin_in_the_way,
    reserve_all,
    take_up,
)
from fjsp_parallel.heuristics.priced_dispatch.rule import Rule, Weights, penalty_of, priority_of
from fjsp_parallel.kernels.compiler import cold, inline, kernel_of
from fjsp_parallel.kernels.heaps import KEYED, pop, push
from fjsp_parallel.kernels.records import Record, Records, record_type, records
from fjsp_parallel.scheduling.activity_list import (
    assign,
    empty_list,
    new_batch,
    run_stop,
    sort_by_start,
)
from fjsp_parallel.scheduling.availability import after_work
from fjsp_parallel.scheduling.batching import (
    Batch,
    alone,
    can_batch,
    is_worth_adding,
    may_share,
    with_member,
)
from fjsp_parallel.scheduling.decode import next_timing, place_run
from fjsp_parallel.scheduling.flow import has_flow
from fjsp_parallel.scheduling.instance import (
    Instance,
    instance_of,
    option_numbers,
    predecessor_arcs,
    successor_arcs,
)
from fjsp_parallel.scheduling.partial_schedule import (
    UNPLACED,
    PartialSchedule,
    Timing,
    clear,
    drop_holds,
    empty_schedule,
)
from fjsp_parallel.scheduling.pins import is_pinned
from fjsp_parallel.scheduling.precedence import arrival
from fjsp_parallel.scheduling.repair import Repair, new_repair, repair
from fjsp_parallel.scheduling.resources import setup_time
from fjsp_parallel.scheduling.stock import stock_ready
from fjsp_parallel.scheduling.timing import earliest_timing, machine_time_lost

# A queue is a heap of options, one for each task, whose keys hold for one cell.
_QUEUE = record_type("first size cell", reals="next_call")
# How many of a queue's first tasks are compared, and how many are looked at for a batch.
_COMPARED, _BATCHED = 12, 60
_NONE = -1
_PATIENCE = 30  # of the repair, in runs timed for each task


class Simulation(NamedTuple):
    activities: Records
    partial: PartialSchedule
    waiting_for: Ints
    queues: Records  # per machine
    queued: Records
    events: Records  # numbered in turn: machines' calls, tasks' arrivals and reservations
    shortlist: Records
    reserved: Reservations
    repair: Repair


def new_simulation(shop: ShopGraph, model: Records) -> Simulation:
    """Pinned tasks run as in the `model`, which is a timed list."""
    instance = instance_of(shop)
    tasks, machines, options = map(len, (instance.tasks, instance.machines, instance.options))
    room = np.bincount(instance.options["machine"], minlength=machines)
    return Simulation(
        empty_list(tasks),
        empty_schedule(instance),
        np.zeros(tasks, np.int64),
        records(_QUEUE, machines, first=room.cumsum() - room),
        records(KEYED, options),
        records(KEYED, options + 2 * tasks + machines),
        records(KEYED, _COMPARED + _BATCHED + len(instance.flow.tasks)),
        new_reservations(instance, model),
        new_repair(shop),
    )


@kernel_of("priced dispatching")
def simulate(instance: Instance, rule: Rule, weights: Weights, run: Simulation) -> None:
    """Writes the activities, timed."""
    machines, placed, events, cell = len(instance.machines), 0, 0, 0
    clear(instance, run.partial)
    drop_holds(run.partial)
    for machine in range(machines):
        run.queues[machine].size, run.queues[machine].next_call = 0, inf
    for task in range(len(instance.tasks)):
        run.waiting_for[task] = 1 + len(predecessor_arcs(instance.tasks[task]))
        if not is_pinned(instance.options[instance.tasks[task].first_option]):
            events = _count_off(instance, rule, weights, run, task, events)
    reserve_all(instance, run.reserved)
    events = _await_reservation(instance, run, 0, events)
    while events:
        (now, subject), events = pop(run.events, 0, events), events - 1
        while cell + 1 < len(rule.grid.start) and rule.grid.start[cell + 1] <= now:
            cell += 1
        first = written = placed
        if subject >= machines + len(instance.tasks):
            written, events = _take_reservation(instance, run, subject, placed, events)
        elif subject >= machines:
            events = _enqueue(instance, rule, weights, run, subject - machines, cell, events)
        elif now == run.queues[subject].next_call:
            written, events = _answer_call(
                instance, rule, weights, run, subject, cell, placed, events
            )
        while placed < written:
            placed = place_run(instance, run.partial, run.activities, placed, written)
        for place in range(first, placed):
            for arc in successor_arcs(instance.tasks[run.activities[place].task]):
                events = _count_off(instance, rule, weights, run, instance.arcs[arc], events)
        if subject < machines and first < placed:
            events = _call_at(run, subject, run.activities[first].end, events)
    assert placed == len(instance.tasks)
    if has_flow(instance):
        sort_by_start(instance, run.activities, run.repair.spare)
        repair(instance, run.partial, run.activities, run.repair, _PATIENCE * placed)


@inline
def _answer_call(
    instance: Instance,
    rule: Rule,
    weights: Weights,
    run: Simulation,
    machine: int,
    cell: int,
    placed: int,
    events: int,
) -> tuple[int, int]:
    """Writes the machine's next run, or calls it again. Returns the places and the events."""
    queue, now = run.queues[machine], run.queues[machine].next_call
    if queue.cell != cell:
        _sort_queue(instance, rule, weights, run, queue, cell)
    option, start, call = _choose(instance, rule, weights, run, queue, cell)
    if option != _NONE and call <= (max(now, run.events[0].key) if events else inf):
        queue.next_call = -inf
        return _form_run(instance, rule, weights, run, queue, option, start, placed), events
    return placed, _call_at(run, machine, call, events)


@inline
def _call_at(run: Simulation, machine: int, time: float, events: int) -> int:
    run.queues[machine].next_call = time
    if time == inf:
        return events
    push(run.events, 0, events, time, machine)
    return events + 1


@inline
def _await_reservation(instance: Instance, run: Simulation, number: int, events: int) -> int:
    if number == len(run.reserved.activities):
        return events
    subject = len(instance.machines) + len(instance.tasks) + number
    push(run.events, 0, events, run.reserved.activities[number].start, subject)
    return events + 1


@inline
def _take_reservation(
    instance: Instance, run: Simulation, subject: int, placed: int, events: int
) -> tuple[int, int]:
    """Writes its run. Returns the places written, and the events."""
    first, pinned = subject - len(instance.machines) - len(instance.tasks), run.reserved.activities
    stop, label = run_stop(pinned, first), new_batch(instance, pinned[first].task)
    take_up(run.reserved, first)
    for number in range(first, stop):
        assign(instance, run.activities[placed + number - first], pinned[number].option, label)
    return placed + stop - first, _await_reservation(instance, run, stop, events)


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
    """The best option, its start, and until when other machines may still take its task or pool.

    Without one, that is when a pin is out of the way.
    """
    blocked_until = NEVER
    least, best, start, wait, count, most, hold = inf, _NONE, 0, 0.0, 0, _COMPARED, 0
    while count < most and queue.size and run.queued[queue.first].key < least:
        if not _shortlist_next(instance, run, queue, count):
            break
        priority, first = run.shortlist[count].key, run.shortlist[count].item
        count += 1
        most += has_flow(instance) and _lacks_material(instance, run, first, queue.next_call)
        for number in range(first, instance.tasks[instance.options[first].task].stop_option):
            option = instance.options[number]
            if option.machine != instance.options[first].machine:
                break
            timing = next_timing(instance, run.partial, option)
            held = _hold_for_followers(instance, run, option, timing) if has_flow(instance) else 0
            if held:
                timing = _held_timing(instance, run, option, held)
            pin = pin_in_the_way(instance, run.partial, run.reserved, option, timing)
            if pin != NEVER:
                blocked_until = min(blocked_until, pin)
                continue
            setup = setup_time(instance, run.partial.setup_row[option.machine], option)
            score = priority + machine_time_lost(instance, run.partial, option, timing)
            penalty = penalty_of(rule, weights, option, number, cell, timing.start)
            score += penalty + weights.setup * setup
            if score < least:
                least, best, start, hold = score, number, timing.start, held
                wait = penalty + weights.patience * priority
    _requeue(run, queue, count)
    if best == _NONE:
        return _NONE, 0, inf if blocked_until == NEVER else _just_after(blocked_until)
    whole = int(min(wait, rule.grid.start[-1] - rule.grid.start[0]))
    chosen = instance.options[best]
    if has_flow(instance):
        run.partial.hold[chosen.task] = hold
    call = after_work(instance.availability, chosen.shared_hours, start, whole) + wait % 1
    return best, start, min(call, next_pin(run.reserved, chosen) - 0.5)


@cold
def _hold_for_followers(instance: Instance, run: Simulation, option: Record, timing: Timing) -> int:
    """The end from which their machines, as they are now, could take over in time. Or 0."""
    own, hold = instance.flow.tasks[option.task], 0
    for link in range(own.first_follower, own.stop_link):
        start = NEVER
        for number in option_numbers(instance.tasks[instance.flow.links[link]]):
            other = instance.options[number]
            ready = max(timing.end, run.partial.machine_free[other.machine])
            start = min(start, earliest_timing(instance, other, ready, alone(other)).start)
        hold = max(hold, start - own.max_wait if start < instance.overrun else 0)
    return hold if hold > timing.end else run.partial.hold[option.task]


@cold
def _held_timing(instance: Instance, run: Simulation, option: Record, hold: int) -> Timing:
    kept, run.partial.hold[option.task] = run.partial.hold[option.task], hold
    timing = next_timing(instance, run.partial, option)
    run.partial.hold[option.task] = kept
    return timing


@cold
def _lacks_material(instance: Instance, run: Simulation, option: int, now: float) -> bool:
    run.partial.members[0] = instance.options[option].need
    return bool(run.partial.members[0] and stock_ready(instance, run.partial, 1) > now)


@inline
def _just_after(time: int) -> float:
    """Also where a float cannot tell ticks apart."""
    return (time + 0.5) * (1 + 1e-15)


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
                fuller = with_member(instance, batch, own)
                if not _misses_pin(instance, run, own, start, fuller):
                    batch, place = fuller, place + 1
                    assign(instance, run.activities[place], other, label)
    _requeue(run, queue, count)
    return place + 1


@inline
def _misses_pin(
    instance: Instance, run: Simulation, option: Record, start: int, batch: Batch
) -> bool:
    if next_pin(run.reserved, option) == NEVER:
        return False
    ready = max(start, arrival(instance, run.partial, option.task))
    timing = earliest_timing(instance, option, ready, batch)
    return pin_in_the_way(instance, run.partial, run.reserved, option, timing) != NEVER
