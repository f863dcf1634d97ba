"""The moves that put work off, by raising a task's release in the annealing's own instance.

The decoder starts all as early as it can, and a job that then waits between its steps has a long
flow time. A release that a move changes is noted, so that it can be taken back.
"""

from math import exp

from fjsp_parallel.heuristics.annealing.moves import NO_MOVE
from fjsp_parallel.heuristics.annealing.reinsertion import remove
from fjsp_parallel.heuristics.annealing.state import Annealing
from fjsp_parallel.kernels.compiler import cold, inline
from fjsp_parallel.kernels.random import happens, random_share
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.activity_list import UNTIMED, copy_activities, run_stop
from fjsp_parallel.scheduling.instance import NO_TASK, Instance, signed
from fjsp_parallel.scheduling.pins import is_pinned
from fjsp_parallel.scheduling.preferences import NEW, Preferences, night_ahead

# A step is a task's duration times e to the power of up to this, either way.
_STEP = 3.0
# Probabilities: that a task goes as late as its slack allows, or back to its old start, and that
# a job is put off by all the room that it has.
_TO_LATEST, _TO_OLD_START, _ALL_THE_WAY = 0.8, 0.7, 0.5
_ADVANCE_REACH = 6.0  # e to the power of up to this many places ahead


@inline
def may_wait(preferences: Preferences, activity: Record) -> bool:
    own = preferences.tasks[activity.task]
    return bool(own.opens or activity.end < own.earliest_end)


@inline
def _release(instance: Instance, state: Annealing, own: Record, task: int, time: int) -> None:
    progress = state.progress[0]
    entry = state.released[progress.released_count]
    entry.task, entry.not_before = task, instance.tasks[task].release
    progress.released_count += 1
    instance.tasks[task].release = max(own.release, time)


@cold
def settle_releases(instance: Instance, state: Annealing, is_accepted: bool) -> None:
    progress = state.progress[0]
    for number in range(-1 if is_accepted else progress.released_count - 1, -1, -1):
        entry = state.released[number]
        instance.tasks[entry.task].release = entry.not_before
    progress.released_count = 0


@cold
def shift(instance: Instance, state: Annealing, preferences: Preferences, cursor: int) -> int:
    """A task of the run at the cursor starts at another time. Returns the place after the run."""
    stop = run_stop(state.current, cursor)
    activity = state.current[cursor + int((stop - cursor) * random_share(state.rng))]
    task, time = signed(activity.task), _new_start(instance, state, preferences, activity)
    own = preferences.tasks[task]
    if is_pinned(instance.options[activity.option]):
        return NO_MOVE
    if max(time, own.release) == instance.tasks[task].release:
        return NO_MOVE
    _release(instance, state, own, task, min(time, instance.overrun))
    copy_activities(state.current, state.candidate, cursor, stop)
    state.candidate[cursor].ready = UNTIMED
    return stop


@inline
def _new_start(
    instance: Instance, state: Annealing, preferences: Preferences, activity: Record
) -> int:
    own, rng = preferences.tasks[activity.task], state.rng
    latest = int(state.slack.latest_start[activity.task])
    if activity.option == own.old_option != NEW and happens(rng, _TO_OLD_START):
        return int(own.old_start)
    closing = night_ahead(instance, preferences, activity)
    if closing:
        return closing if happens(rng, 0.5) else closing - preferences.last_minutes - 1
    if not may_wait(preferences, activity) and not own.earliest_end:
        return 0
    if may_wait(preferences, activity) and latest > activity.start and happens(rng, _TO_LATEST):
        return latest
    step = 1 + int(activity.duration * exp(_STEP * (2 * random_share(rng) - 1)))
    return int(activity.start + (step if happens(rng, 0.5) else -step))


@cold
def postpone(instance: Instance, state: Annealing, preferences: Preferences, cursor: int) -> bool:
    """Takes out the task at the cursor for later. What waits for it follows."""
    activity, rng = state.current[cursor], state.rng
    if not may_wait(preferences, activity) or is_pinned(instance.options[activity.option]):
        return False
    own = preferences.tasks[activity.task]
    last, end = preferences.tasks[own.last], state.current[state.place[own.last]].end
    delay = (1 + activity.duration) * exp(_STEP * 1.5 * random_share(rng))
    if end < last.wanted_end and (end < last.earliest_end or not preferences.guide.end):
        share = 1.0 if happens(rng, _ALL_THE_WAY) else 1.3 * random_share(rng)
        delay = share * (last.wanted_end - end)
    time = min(activity.start + int(delay), instance.overrun)
    _release(instance, state, own, signed(activity.task), time)
    remove(state, activity.task, time)
    return True


@cold
def advance(instance: Instance, state: Annealing, preferences: Preferences, cursor: int) -> int:
    """Takes out a task that was put off, to rush it from the cursor on. Returns it, or NO_TASK."""
    current = state.current
    first = run_stop(current, cursor) + int(exp(_ADVANCE_REACH * random_share(state.rng))) - 1
    for place in range(first, len(current)):
        task = signed(current[place].task)
        own = preferences.tasks[task]
        if own.opens and own.release < current[place].start:
            _release(instance, state, own, task, current[cursor].start)
            remove(state, task, 0)
            state.progress[0].rushed = task
            return task
    return NO_TASK


@cold
def release_at_cursor(
    instance: Instance, state: Annealing, preferences: Preferences, cursor: int, stop: int
) -> None:
    """The tasks that a small move has moved wait no longer than the run at the cursor did."""
    now = state.current[cursor].start
    for place in range(cursor, stop):
        if state.candidate[place].ready == UNTIMED:
            task = signed(state.candidate[place].task)
            own = preferences.tasks[task]
            if own.opens and not is_pinned(instance.options[state.candidate[place].option]):
                _release(instance, state, own, task, now)
            elif not own.earliest_end:
                _release(instance, state, own, task, 0)
