"""Times a candidate as far as anything changes, and judges it on the way."""

from math import inf
from typing import NamedTuple

from fjsp_parallel.heuristics.annealing.holds import hold_for, reach_of_links, release_moved
from fjsp_parallel.heuristics.annealing.misses import is_overtaken, miss_cost
from fjsp_parallel.heuristics.annealing.reinsertion import extend_candidate
from fjsp_parallel.heuristics.annealing.state import Annealing, Energy
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.activity_list import (
    UNTIMED,
    assign,
    copy_activities,
    is_retimed,
    run_stop,
)
from fjsp_parallel.scheduling.batching import can_batch
from fjsp_parallel.scheduling.decode import decode, place_run, reach_of
from fjsp_parallel.scheduling.equipment import own_setup
from fjsp_parallel.scheduling.flow import has_flow
from fjsp_parallel.scheduling.instance import NO_TASK, Instance, first_successor
from fjsp_parallel.scheduling.objective import late_weight_of, tardiness_of
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule
from fjsp_parallel.scheduling.resources import pool_free

# A tick that a critical task has gained may make up for this many that another loses.
_HOPE_PER_GAIN = 2
_OVERTAKING_REACH = 300  # places before a move


class Move(NamedTuple):
    """The candidate is written from `first` to `stop`."""

    first: int
    stop: int
    allowance: float  # the most that the energy may rise
    loss_rate: float  # what a tick beyond a task's slack is expected to cost
    hope: float  # what the rushed job may yet save
    holds: bool  # whether it may hold tasks back, and so be timed again


@inline
def evaluate(instance: Instance, state: Annealing, energy: Energy, move: Move) -> tuple[float, int]:
    """The rise in energy, and the place that the timing reached.

    It gives up, with an endless rise, once a task is so far past its slack that no gain so far
    can make up for it.
    """
    current, candidate, progress = state.current, state.candidate, state.progress[0]
    place, written, read = move.first, move.stop, move.stop
    rise, reach, gain, loss = 0.0, -1, 0, 0
    missing = relief = 0.0  # the misses' share of the rise, and how far it may yet fall
    while (
        place < written
        or written != read
        or progress.removed_count
        or state.first_ready[read] <= reach
    ):
        if place == written:
            written, read = extend_candidate(instance, state, written, read)
            if read == NO_TASK:
                return inf, written
            if place == written:
                continue
        if not energy.calm_rate:
            _replace_busy_pool(instance, state.partial, candidate[place])
        is_moved = candidate[place].ready == UNTIMED
        if has_flow(instance):
            release_moved(state, place, min(written, run_stop(candidate, place)))
        stop = place_run(instance, state.partial, candidate, place, written)
        if _hides_miss(instance, state, move.first, place, is_moved):
            return inf, written
        for member in range(place, stop):
            new = candidate[member]
            old = current[state.place[new.task]]
            if new.missed and move.holds:
                hold_for(instance, state, new, move.first)
            if member < move.stop:  # a new order alone may leave other units free
                reach = max(reach, old.start)
                is_moved |= old.duration == 0
            if is_moved or is_retimed(new, old) or (new.missed and new.ready != old.ready):
                rise += energy_of(instance, state, energy, new) - energy_of(
                    instance, state, energy, old
                )
                reach = max(reach, reach_of(instance, old, new))
                if has_flow(instance):
                    reach = max(reach, reach_of_links(instance, state, new.task))
                missing += miss_cost(state.misses, energy.penalty, new)
                missing -= miss_cost(state.misses, energy.penalty, old)
                if is_moved or new.end < old.end:
                    relief = max(relief, state.misses.blame[new.task].cost)
                latest = state.slack.latest_end[new.task]
                if latest <= old.end:
                    gain = max(gain, old.end - new.end)
                if member >= move.stop:
                    loss = max(loss, new.end - max(old.end, latest))
        place = stop
        hope = move.hope if progress.rushed != NO_TASK else 0.0
        counted = rise if move.first == move.stop else min(rise, 0.0)
        expected = move.loss_rate * (loss - _HOPE_PER_GAIN * gain) + counted - hope
        if loss and expected - relief > move.allowance:
            return inf, written
        if missing > 0 and rise - relief - hope - _HOPE_PER_GAIN * gain > move.allowance:
            return inf, written
    return rise, place


@inline
def _hides_miss(
    instance: Instance, state: Annealing, first: int, place: int, is_moved: bool
) -> bool:
    own, before = state.candidate[place], range(max(0, first - _OVERTAKING_REACH), first)
    return bool(own.ready > own.start) and (
        is_overtaken(instance, state.candidate, range(first, place), own)
        or (is_moved and is_overtaken(instance, state.current, before, own))
    )


@inline
def energy_of(instance: Instance, state: Annealing, energy: Energy, activity: Record) -> float:
    task = instance.tasks[activity.task]
    excess = max(0, activity.end - energy.aim) if task.first_successor == task.stop_arc else 0
    tardiness = tardiness_of(energy.dates, activity.task, activity.end)
    setup = own_setup(instance, activity) if energy.setup_rate else 0
    late = late_weight_of(energy.dates, activity.task, activity.end) if tardiness else 0
    return float(
        energy.setup_rate * setup
        + energy.late_rate * late
        + energy.tardiness_rate * tardiness
        + energy.excess_rate * excess
        + energy.option_cost[activity.option]
        + miss_cost(state.misses, energy.penalty, activity)
    )


@inline
def most_to_save(instance: Instance, state: Annealing, energy: Energy, task: int) -> float:
    """If the task and its first successors were never late."""
    saving = 0.0
    while task != NO_TASK:
        activity = state.current[state.place[task]]
        saving += energy_of(instance, state, energy, activity) - energy.option_cost[activity.option]
        task = first_successor(instance, task)
    return saving


@inline
def _replace_busy_pool(instance: Instance, partial: PartialSchedule, activity: Record) -> None:
    """A task whose pool now holds it up takes the one that could have it done first."""
    if partial.unit_free[activity.first_unit] <= activity.start or activity.ready == UNTIMED:
        return
    own, task = instance.options[activity.option], instance.tasks[activity.task]
    if can_batch(own):
        return
    best, least = int(activity.option), pool_free(partial, own) + own.duration
    for number in range(task.first_option, task.stop_option):
        option = instance.options[number]
        end = max(activity.start, pool_free(partial, option)) + option.duration
        if option.machine == own.machine and end < least:
            best, least = number, end
    if best != activity.option:
        assign(instance, activity, best, activity.batch)


def check_evaluation(
    instance: Instance,
    state: Annealing,
    energy: Energy,
    partial: PartialSchedule,
    first: int,
    stop: int,
    rise: float,
) -> None:
    """Decodes the whole candidate afresh, and raises unless that gives the same."""
    current, full, count = state.current, state.spare, len(state.current)
    copy_activities(current, full, 0, count)
    copy_activities(state.candidate, full, first, stop)
    for place in range(count):
        full[place].ready = UNTIMED
    for task in range(len(partial.hold)):
        partial.hold[task] = state.partial.hold[task]
    decode(instance, partial, full)
    size = 1.0
    for place in range(count):
        own, known = (
            full[place],
            state.candidate[place] if first <= place < stop else current[place],
        )
        if (own.start, own.freed, own.end, own.missed, own.batch) != (
            known.start,
            known.freed,
            known.end,
            known.missed,
            known.batch,
        ):
            raise AssertionError("an incremental evaluation gave other times than a full one")
        new, old = (
            energy_of(instance, state, energy, own),
            energy_of(instance, state, energy, current[place]),
        )
        rise, size = rise - (new - old), size + new + old
    if abs(rise) > 1e-9 * size:
        raise AssertionError("an incremental evaluation gave another energy than a full one")
