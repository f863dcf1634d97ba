"""Forms a batch from the sorted queue at its machine, for dispatching."""

from fjsp_parallel.scheduling.batching import (
    alone,
    can_batch,
    is_worth_adding,
    may_share,
    with_member,
)
from fjsp_parallel.scheduling.timetable import Timetable

# How many of the most urgent tasks are looked at.
LOOKAHEAD = 100


def batch_from_queue(
    table: Timetable, task: int, queue: list[tuple[int, int]], alike: bool
) -> list[int]:
    """The task and those that fit and save time: the most urgent, or the most `alike` in time."""
    run, option, instance = [task], table.options[table.option[task]], table.instance
    if not can_batch(option):
        return run
    waiting = queue[:LOOKAHEAD]
    for _, other in waiting if table.shop.staffing else ():  # a batch has one crew
        table.take_crew_of(other, task)
    others = [table.options[table.option[other]] for _, other in waiting]
    others = [other for other in others if may_share(option, other)]
    machine, batch = instance.machines[option.machine], alone(option)
    if alike and not machine.adds_up:
        others.sort(key=lambda other: abs(other.duration - option.duration))
    for other in others:
        if batch.size + other.size <= machine.capacity and is_worth_adding(instance, batch, other):
            run.append(other.task)
            batch = with_member(instance, batch, other)
    queue[:LOOKAHEAD] = [item for item in waiting if item[1] not in run]
    return run
