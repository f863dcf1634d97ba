"""The large moves, which take tasks out of the list and put each back where it can first start.

A waiting task of a late job is *rushed*, and its successors after it. Or the task at the cursor
is *deferred*, and what waits for it follows. Where they land is found while the list is timed.
"""

from math import exp

from fjsp_parallel.graph.tasks import NEVER
from fjsp_parallel.heuristics.annealing.state import MOST_REMOVED, Annealing
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.random import random_below, random_share
from fjsp_parallel.scheduling.activity_list import assign, new_batch, run_stop
from fjsp_parallel.scheduling.decode import next_timing
from fjsp_parallel.scheduling.instance import (
    NO_TASK,
    Instance,
    first_successor,
    option_numbers,
    predecessor_arcs,
)
from fjsp_parallel.scheduling.precedence import arrival
from fjsp_parallel.scheduling.resources import pool_free, setup_time

# The values of `Annealing.mark`.
LISTED, _REMOVED, _REINSERTED = range(3)
# How many places are looked through for a task to rush.
_SAMPLE = 300
# It arrives within this share of the run at the cursor, and has this share of its own as slack.
_ARRIVING, _NEARLY_CRITICAL = 0.35, 0.7
# A task is deferred by its duration times e to the power of up to this.
_DEFERRAL = 3.0


@inline
def rush(instance: Instance, state: Annealing, cursor: int) -> int:
    """Takes out a critical task that could run at the cursor. Returns it, or NO_TASK."""
    current, now, chosen, seen = state.current, state.current[cursor], NO_TASK, 0
    first = cursor + 1
    if len(current) - first > _SAMPLE:
        first += int((len(current) - first - _SAMPLE) * random_share(state.rng) ** 3)
    for place in range(first, min(len(current), first + _SAMPLE)):
        other = current[place]
        if other.machine != now.machine:
            continue
        slack = state.slack.latest_start[other.task] - other.start
        to_wait = arrival(instance, state.at_cursor, other.task) - now.start
        if slack <= _NEARLY_CRITICAL * other.duration and to_wait <= _ARRIVING * now.duration:
            seen += 1
            chosen = chosen if random_below(state.rng, seen) else int(other.task)
    if chosen != NO_TASK:
        state.progress[0].rushed = chosen
        remove(state, chosen, 0)
    return chosen


@inline
def defer(state: Annealing, cursor: int) -> None:
    activity = state.current[cursor]
    delay = (1 + activity.duration) * exp(_DEFERRAL * random_share(state.rng))
    remove(state, activity.task, activity.start + int(delay))


@inline
def remove(state: Annealing, task: int, not_before: int) -> None:
    progress = state.progress[0]
    entry = state.removed[progress.removed_count]
    entry.task, entry.not_before, state.mark[task] = task, not_before, _REMOVED
    progress.removed_count += 1


@inline
def extend_candidate(
    instance: Instance, state: Annealing, written: int, read: int
) -> tuple[int, int]:
    """Adds a task that was taken out, or else the next run of the current list.

    All that is written has been timed. Returns how far the two lists are then written and read.
    """
    current, progress = state.current, state.progress[0]
    if progress.removed_count and _reinsert(instance, state, written, read):
        return written + 1, read
    stop = run_stop(current, read)
    for place in range(read, stop):
        task = current[place].task
        if state.mark[task] != LISTED:
            continue
        if progress.removed_count and _follows_removed(instance, state, task):
            if progress.removed_count == MOST_REMOVED:
                return written, NO_TASK
            remove(state, task, 0)
        else:
            state.candidate[written] = current[place]
            written += 1
    return written, stop


@inline
def _follows_removed(instance: Instance, state: Annealing, task: int) -> bool:
    follows = False
    for arc in predecessor_arcs(instance.tasks[task]):
        follows |= state.mark[instance.arcs[arc]] == _REMOVED
    return follows


@inline
def _reinsert(instance: Instance, state: Annealing, written: int, read: int) -> bool:
    """One that can start no later than the next run of the current list did."""
    progress = state.progress[0]
    now = state.current[read].start if read < len(state.current) else NEVER
    for number in range(progress.removed_count):
        entry = state.removed[number]
        if entry.not_before > now or not _is_next(instance, state, entry.task, read):
            continue
        task, entry.not_before = entry.task, arrival(instance, state.partial, entry.task)
        if entry.not_before > now:
            continue
        option, entry.not_before = _quickest_option(instance, state, task)
        if entry.not_before > now:
            continue
        assign(instance, state.candidate[written], option, new_batch(instance, task))
        state.mark[task], progress.removed_count = _REINSERTED, progress.removed_count - 1
        state.removed[number] = state.removed[progress.removed_count]
        if task == progress.rushed:
            progress.rushed = first_successor(instance, task)
            if progress.rushed != NO_TASK and state.mark[progress.rushed] == LISTED:
                remove(state, progress.rushed, 0)
        return True
    return False


@inline
def _is_next(instance: Instance, state: Annealing, task: int, read: int) -> bool:
    """Whether all its predecessors are in the candidate."""
    is_next = True
    for arc in predecessor_arcs(instance.tasks[task]):
        earlier = instance.arcs[arc]
        is_copied = state.mark[earlier] == LISTED and state.place[earlier] < read
        is_next &= is_copied or state.mark[earlier] == _REINSERTED
    return is_next


@inline
def _quickest_option(instance: Instance, state: Annealing, task: int) -> tuple[int, int]:
    """And its start. The machine time that it takes counts too."""
    partial, least, best, start = state.partial, NEVER, 0, 0
    ready = arrival(instance, partial, task)
    for number in option_numbers(instance.tasks[task]):
        option = instance.options[number]
        taken = option.duration + setup_time(instance, partial.setup_row[option.machine], option)
        free = max(ready, partial.machine_free[option.machine], pool_free(partial, option))
        if free + option.duration + taken < least:
            timing = next_timing(instance, partial, option)
            if timing.end + taken < least:
                least, best, start = timing.end + taken, number, timing.start
    return best, start


@inline
def forget_removed(state: Annealing) -> None:
    progress = state.progress[0]
    for number in range(progress.removed_count):
        state.mark[state.removed[number].task] = LISTED
    progress.removed_count, progress.rushed = 0, NO_TASK
