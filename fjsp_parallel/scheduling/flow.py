"""Flow between steps: lots that are passed on early, and longest waits.

The decoder never looks ahead. A task that would leave its follower waiting too long is *held*: it
is given an earliest end. A wait that is too long all the same is a miss, like that of a pin.
"""

from fjsp_parallel.graph.tasks import NEVER
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.availability import after_work
from fjsp_parallel.scheduling.batching import Batch, alone
from fjsp_parallel.scheduling.instance import NO_TASK, Instance, predecessor_arcs, signed
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule, Timing
from fjsp_parallel.scheduling.pins import is_pinned
from fjsp_parallel.scheduling.stock import book_stock, stock_ready
from fjsp_parallel.scheduling.timing import ready_to_leave


@inline
def has_flow(instance: Instance) -> bool:
    return len(instance.flow.tasks) > 0


def flow_ready(
    instance: Instance,
    partial: PartialSchedule,
    option: Record,
    count: int,
    batch: Batch,
    ready: int,
) -> int:
    """From then on, when the run's members have their materials, and would not end too soon."""
    ready = max(ready, stock_ready(instance, partial, count))
    for member in range(count):
        need = instance.equipment.needs[partial.members[member]]
        own, hold = instance.flow.tasks[need.task], partial.hold[need.task]
        if hold > ready + batch.duration:
            ready = max(ready, ready_to_leave(instance, option, batch, 0, hold))
        arrived = own.arrived
        for arc in predecessor_arcs(instance.tasks[need.task]) if own.follows_lots else range(0):
            earlier = instance.arcs[arc]
            arrived = max(arrived, partial.ended[earlier] + instance.tasks[earlier].wait)
        if arrived > ready + max(0, batch.duration - need.last_lot):
            ready = max(ready, ready_to_leave(instance, option, batch, need.last_lot, arrived))
    return ready


@inline
def first_lot_done(instance: Instance, option: Record, timing: Timing) -> int:
    """Without one, that is its end."""
    lot = instance.equipment.needs[option.need].first_lot if option.need else NEVER
    if lot == NEVER or timing.end >= instance.overrun:
        return timing.end
    if lot <= option.attended:
        return after_work(instance.availability, option.shared_hours, timing.start, lot)
    return after_work(instance.availability, option.hours, timing.freed, lot - option.attended)


def note_flow(instance: Instance, partial: PartialSchedule, number: int, timing: Timing) -> None:
    """The times that a task with this option leaves for its successors."""
    option = instance.options[number]
    task = option.task
    partial.ended[task], partial.ran_with[task] = timing.end, number
    partial.passed_on[task] = first_lot_done(instance, option, timing) + instance.tasks[task].wait


@inline
def book_flow(instance: Instance, partial: PartialSchedule, need: Record, timing: Timing) -> None:
    if has_flow(instance) and instance.flow.tasks[need.task].is_involved:
        note_flow(instance, partial, need.option, timing)
        book_stock(instance, partial, need.task, timing)


@inline
def latest_start(instance: Instance, partial: PartialSchedule, task: int) -> tuple[int, int]:
    """And whose longest wait that is, which is NO_TASK if it has started or there is none."""
    flow, setter = instance.flow, NO_TASK
    latest = int(flow.tasks[task].latest_start)
    for link in range(flow.tasks[task].first_link, flow.tasks[task].first_follower):
        earlier = flow.links[link]
        limit = partial.ended[earlier] + flow.tasks[earlier].max_wait
        if limit < latest:
            latest, setter = limit, int(earlier)
    return latest, setter


def hold_back(instance: Instance, partial: PartialSchedule, activity: Record, does: bool) -> int:
    """What it follows, and so on, for it to start as it does. Unless it `does`, it only looks.

    Returns the last task held, or NO_TASK if a pin or started work forbids it.
    """
    task, start = signed(activity.task), activity.start
    while True:
        limit, earlier = latest_start(instance, partial, task)
        if start <= limit:
            return task
        if earlier == NO_TASK or is_pinned(instance.options[partial.ran_with[earlier]]):
            return NO_TASK
        end = start - instance.flow.tasks[earlier].max_wait
        partial.hold[earlier] = end if does else partial.hold[earlier]
        option = instance.options[partial.ran_with[earlier]]
        task, start = earlier, ready_to_leave(instance, option, alone(option), 0, end)
