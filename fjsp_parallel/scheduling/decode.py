"""The decoder: each run of an activity list in turn, as early as every rule lets it.

A run goes behind what its machine and its pool already have. `gaps` puts it in between.
"""

from fjsp_parallel.graph.tasks import NEVER, Ints
from fjsp_parallel.kernels.compiler import cold, inline
from fjsp_parallel.kernels.records import Record, Records
from fjsp_parallel.scheduling.availability import after_work
from fjsp_parallel.scheduling.batching import (
    LOOKAHEAD,
    Batch,
    alone,
    can_batch,
    fits,
    is_worth_adding,
    may_share,
    with_member,
)
from fjsp_parallel.scheduling.equipment import Setup, equipped_timing, has_room, hold_equipment
from fjsp_parallel.scheduling.flow import has_flow, latest_start
from fjsp_parallel.scheduling.instance import Instance, signed
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule, Timing, clear
from fjsp_parallel.scheduling.pins import held_past, is_pinned, missed_by, past_deadline
from fjsp_parallel.scheduling.precedence import arrival, pass_on, waits_for
from fjsp_parallel.scheduling.resources import hold, resources_ready, restore_machine
from fjsp_parallel.scheduling.timing import earliest_timing


def decode(instance: Instance, partial: PartialSchedule, activities: Records) -> None:
    clear(instance, partial)
    place = 0
    while place < len(activities):
        place = place_run(instance, partial, activities, place, len(activities))


def decode_forming_batches(
    instance: Instance, partial: PartialSchedule, activities: Records, spare: Records
) -> None:
    """For a list without batches. Each run takes in later tasks that are there by its start."""
    clear(instance, partial)
    place = 0
    while place < len(activities):
        if can_batch(instance.options[activities[place].option]):
            _gather(instance, partial, activities, spare, place)
        place = place_run(instance, partial, activities, place, len(activities))


def _gather(
    instance: Instance, partial: PartialSchedule, activities: Records, spare: Records, first: int
) -> None:
    option = instance.options[activities[first].option]
    start, batch, stop = next_timing(instance, partial, option).start, alone(option), first + 1
    for place in range(first + 1, min(len(activities), first + LOOKAHEAD)):
        other = instance.options[activities[place].option]
        if (
            may_share(option, other)
            and arrival(instance, partial, other.task) <= start
            and is_worth_adding(instance, batch, other)
        ):
            spare[0] = activities[place]
            for later in range(place, stop, -1):
                activities[later] = activities[later - 1]
            activities[stop] = spare[0]
            activities[stop].batch = activities[first].batch
            batch, stop = with_member(instance, batch, other), stop + 1


@inline
def ready_time(instance: Instance, partial: PartialSchedule, option: Record) -> int:
    return max(arrival(instance, partial, option.task), resources_ready(instance, partial, option))


@inline
def next_timing(instance: Instance, partial: PartialSchedule, option: Record) -> Timing:
    """If the option ran next, and alone. Its task's predecessors are placed."""
    if option.need:
        partial.members[0], arrived = option.need, arrival(instance, partial, option.task)
        return equipped_timing(instance, partial, option, 1, arrived, alone(option), NEVER)[1]
    return earliest_timing(instance, option, ready_time(instance, partial, option), alone(option))


@inline
def place_run(
    instance: Instance, partial: PartialSchedule, activities: Records, first: int, limit: int
) -> int:
    """Times and books the run that begins at `first`. Returns the place after it."""
    leader = activities[first]
    option, stop = instance.options[leader.option], first + 1
    if option.need:
        return _place_equipped(instance, partial, activities, first, limit)
    ready = ready_time(instance, partial, option)
    # A task that runs alone, and is ready when it was before, keeps its times.
    if ready != leader.ready or can_batch(option) or is_pinned(option):
        batch = alone(option)
        if can_batch(option):
            stop, ready, batch = _members(instance, partial, activities, first, limit, ready)
        timing = earliest_timing(instance, option, min(ready, batch.pin), batch)
        for place in range(first, stop):
            member = activities[place]
            member.start, member.freed, member.end = timing
            member.ready, member.duration, member.batch = ready, batch.duration, leader.task
            member.missed = past_deadline(instance, instance.options[member.option], timing.end)
        if ready > batch.pin:
            leader.missed += held_past(instance, partial, option, batch.pin)
    _book_plain(instance, partial, activities, first, stop)
    return stop


@cold
def _place_equipped(
    instance: Instance, partial: PartialSchedule, activities: Records, first: int, limit: int
) -> int:
    leader = activities[first]
    option = instance.options[leader.option]
    partial.members[0] = option.need
    room = (
        _room_until(instance, partial.members, activities, first, limit)
        if can_batch(option)
        else first + 1
    )
    stop, arrived, batch = _members(
        instance, partial, activities, first, room, arrival(instance, partial, leader.task)
    )
    ready, timing, setup = equipped_timing(
        instance, partial, option, stop - first, arrived, batch, batch.pin
    )
    late = missed_by(instance, option.hours, batch.pin, ready)
    if not late and instance.equipment.stations[option.machine].sets_up:
        ready = partial.machine_free[option.machine]
    for place in range(first, stop):
        member = activities[place]
        member.start, member.freed, member.end = timing
        member.setup_start, member.setup_end, member.setter, member.kept = setup
        member.ready, member.duration, member.batch = ready, batch.duration, leader.task
        member.missed = past_deadline(instance, instance.options[member.option], timing.end)
        pass_on(instance, partial, member.task, timing.end)
        if has_flow(instance):
            limit = min(latest_start(instance, partial, member.task)[0], instance.overrun - 1)
            member.missed += missed_by(instance, option.hours, limit, timing.start)
    leader.missed += late
    hold_equipment(instance, partial, option, stop - first, timing, setup)
    return stop


@inline
def _room_until(
    instance: Instance, members: Ints, activities: Records, first: int, limit: int
) -> int:
    """The place of the first with its label for which the tools or crews are too few."""
    for place in range(first + 1, limit):
        need = instance.options[activities[place].option].need
        if activities[place].batch != activities[first].batch or not need:
            return place
        members[place - first] = need
        if not has_room(instance, members, place - first + 1):
            return place
    return limit


@inline
def _members(
    instance: Instance,
    partial: PartialSchedule,
    activities: Records,
    first: int,
    limit: int,
    ready: int,
) -> tuple[int, int, Batch]:
    """The batch ends before the first activity with its label that cannot be in it."""
    option, stop = instance.options[activities[first].option], first + 1
    batch, arrived = alone(option), arrival(instance, partial, option.task)
    while stop < limit and activities[stop].batch == activities[first].batch:
        other = instance.options[activities[stop].option]
        fuller = with_member(instance, batch, other)
        arrived = max(arrived, arrival(instance, partial, other.task))
        can_join = may_share(option, other) and fits(instance, fuller, other)
        can_join = can_join and arrived <= fuller.pin
        for place in range(first, stop):
            can_join = can_join and not waits_for(instance, other.task, activities[place].task)
        if not can_join:
            break
        stop, ready, batch = stop + 1, max(ready, arrived), fuller
    return stop, ready, batch


@inline
def book_run(
    instance: Instance, partial: PartialSchedule, activities: Records, first: int, stop: int
) -> None:
    """With the times that it has."""
    if instance.options[activities[first].option].need:
        _book_equipped(instance, partial, activities, first, stop)
    else:
        _book_plain(instance, partial, activities, first, stop)


@cold
def _book_equipped(
    instance: Instance, partial: PartialSchedule, activities: Records, first: int, stop: int
) -> None:
    own = activities[first]
    for place in range(first, stop):
        partial.members[place - first] = instance.options[activities[place].option].need
        pass_on(instance, partial, activities[place].task, own.end)
    timing = Timing(own.start, own.freed, own.end)
    setup = Setup(own.setup_start, own.setup_end, signed(own.setter), signed(own.kept))
    hold_equipment(instance, partial, instance.options[own.option], stop - first, timing, setup)


@inline
def _book_plain(
    instance: Instance, partial: PartialSchedule, activities: Records, first: int, stop: int
) -> None:
    leader = activities[first]
    hold(partial, instance.options[leader.option], Timing(leader.start, leader.freed, leader.end))
    for place in range(first, stop):
        pass_on(instance, partial, activities[place].task, leader.end)


@inline
def take_back(
    instance: Instance,
    partial: PartialSchedule,
    saved: PartialSchedule,
    placed: Record,
    was: Record,
) -> None:
    """Undoes an activity that took the place of `was`. One `restore_pools` completes all such."""
    restore_machine(partial, saved, placed.machine)
    pass_on(instance, partial, was.task, was.end)


@inline
def reach_of(instance: Instance, old: Record, new: Record) -> int:
    """A run that is ready only after this time waits for the activity neither as it was nor is."""
    before, reach = max(old.end, old.ready), -1
    if old.machine != new.machine:
        before, reach = -1, _reach_from(instance, old, before)
    return max(reach, _reach_from(instance, new, max(before, new.end, new.ready)))


@inline
def _reach_from(instance: Instance, activity: Record, end: int) -> int:
    hours = instance.options[activity.option].hours
    longest_setup = instance.machines[activity.machine].longest_setup
    set_up = after_work(instance.availability, hours, end, longest_setup)
    return int(max(set_up, end + instance.tasks[activity.task].wait))
