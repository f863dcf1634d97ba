"""The annealing loop. A cursor sweeps the list, and at each run some moves are tried."""

from math import inf, log
from typing import NamedTuple

from fjsp_parallel.graph.tasks import Ints
from fjsp_parallel.heuristics.annealing.calm import calm_rise
from fjsp_parallel.heuristics.annealing.delays import (
    advance,
    postpone,
    release_at_cursor,
    settle_releases,
    shift,
)
from fjsp_parallel.heuristics.annealing.evaluation import (
    Move,
    check_evaluation,
    evaluate,
    most_to_save,
)
from fjsp_parallel.heuristics.annealing.holds import loosen_holds, settle_holds, take_back_flow
from fjsp_parallel.heuristics.annealing.misses import update_misses
from fjsp_parallel.heuristics.annealing.moves import NO_MOVE, small_move
from fjsp_parallel.heuristics.annealing.old_order import mark_kept
from fjsp_parallel.heuristics.annealing.preferring import keep_ends, preference_rise, setup_rise
from fjsp_parallel.heuristics.annealing.ranking import keep_if_best
from fjsp_parallel.heuristics.annealing.reinsertion import LISTED, defer, forget_removed, rush
from fjsp_parallel.heuristics.annealing.state import MAKESPAN, Annealing, Energy
from fjsp_parallel.kernels.compiler import cold, inline, kernel_of
from fjsp_parallel.kernels.random import happens, random_share
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.activity_list import (
    copy_activities,
    note_places,
    run_stop,
    sort_by_start,
)
from fjsp_parallel.scheduling.decode import book_run, decode, take_back
from fjsp_parallel.scheduling.flow import has_flow
from fjsp_parallel.scheduling.instance import NO_TASK, Instance
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule, free_resources
from fjsp_parallel.scheduling.pins import is_pinned
from fjsp_parallel.scheduling.preferences import has_preferences
from fjsp_parallel.scheduling.resources import restore_pools
from fjsp_parallel.scheduling.slack import UNBOUNDED, find_slack, is_critical

# Work is counted in activities timed. This much more goes to each move, and to each task a sweep.
_WORK_PER_MOVE, _WORK_PER_TASK = 12, 8
# How many moves are tried at a run, on average.
_MOVES_IF_TO_BLAME, _MOVES_IF_PINNED, _MOVES_IF_CRITICAL, _MOVES_OTHERWISE = 10.0, 0.5, 3.0, 0.3
# The shares of the moves that rush a task and that defer one.
_RUSHES, _DEFERRALS = 0.15, 0.06
# With calm: of the others, those that send a task back. A recount is a unit of work per so many.
_SEND_BACKS, _TASKS_COUNTED_PER_WORK = 0.3, 16
# What a tick beyond a task's slack is expected to cost. A large move often makes up for it later.
_LARGE_MOVE_LOSS, _SMALL_MOVE_LOSS = 0.03, 1.3
# With preferences: the moves at a run, the last of which shifts it; the shares that postpone and
# advance a job; and the flow time that a large move may yet save, in durations of its task.
_MOVES_IF_PREFERRING, _POSTPONING, _ADVANCING, _LARGE_MOVE_HOPE = 3.0, 0.1, 0.03, 3.0
_MOST_TIMINGS = 4  # of one move, as holds are raised for it


class Round(NamedTuple):
    temperature: float
    work: int
    is_checked: bool  # each complete evaluation, against a full one
    for_checks: PartialSchedule


@kernel_of("the list search")
def anneal_list(
    instance: Instance, state: Annealing, energy: Energy, round: Round, halt: Ints
) -> None:
    """Goes on at one temperature until the work is done. The best list is kept after each sweep."""
    progress, count, work = state.progress[0], len(state.current), round.work
    _decode_afresh(instance, state)
    while True:
        sort_by_start(instance, state.current, state.spare)
        _decode_afresh(instance, state)
        keep_if_best(instance, state, energy)
        if work <= 0 or halt[0]:
            return
        cursor, work = _begin_sweep(instance, state, energy), work - _WORK_PER_TASK * count
        while cursor < count:
            moves = _move_count(instance, state, state.current[cursor])
            moves = _MOVES_IF_PREFERRING if has_preferences(energy.preferences) else moves
            for left in range(int(moves + random_share(state.rng)), 0, -1):
                work -= _WORK_PER_MOVE + _try_move(
                    instance, state, energy, round, cursor, left == 1
                )
            cursor = _pass_run(instance, state, cursor)
            if halt[0] or work <= -_WORK_PER_TASK * count:
                break
        progress.cursor = cursor % count


def _decode_afresh(instance: Instance, state: Annealing) -> None:
    if has_flow(instance):
        loosen_holds(instance, state, state.current)
    decode(instance, state.partial, state.current)


@inline
def _move_count(instance: Instance, state: Annealing, activity: Record) -> float:
    if state.misses.blame[activity.task].cost:
        return _MOVES_IF_TO_BLAME
    if is_pinned(instance.options[activity.option]):
        return _MOVES_IF_PINNED
    return _MOVES_IF_CRITICAL if is_critical(state.slack, activity) else _MOVES_OTHERWISE


@inline
def _begin_sweep(instance: Instance, state: Annealing, energy: Energy) -> int:
    """Returns the cursor, which is where the last round stopped."""
    count, deadline = len(state.current), energy.aim if energy.excess_rate >= 1 else UNBOUNDED
    dates = energy.dates
    if has_preferences(energy.preferences):
        keep_ends(state, energy.preferences)
        dates, deadline = state.ends, max(energy.preferences.enough.makespan, state.cost[MAKESPAN])
    find_slack(instance, state.current, state.slack, dates, deadline)
    update_misses(instance, state.current, state.misses, energy.penalty)
    _index(state, 0, count)
    free_resources(instance, state.at_cursor)
    free_resources(instance, state.partial)
    cursor = 0
    while cursor < state.progress[0].cursor:
        cursor = _pass_run(instance, state, cursor)
    return cursor


@inline
def _index(state: Annealing, first: int, stop: int) -> None:
    note_places(state.current, state.place, first, stop)
    for place in range(stop - 1, first - 1, -1):
        own = state.current[place]
        state.first_ready[place] = min(own.ready, own.start, state.first_ready[place + 1])


@inline
def _pass_run(instance: Instance, state: Annealing, cursor: int) -> int:
    stop = run_stop(state.current, cursor)
    book_run(instance, state.at_cursor, state.current, cursor, stop)
    book_run(instance, state.partial, state.current, cursor, stop)
    return stop


@inline
def _draw_move(
    instance: Instance, state: Annealing, energy: Energy, cursor: int
) -> tuple[int, float]:
    """Returns the place up to which it has written the candidate, or NO_MOVE, and its hope."""
    draw = random_share(state.rng)
    if draw < _RUSHES:
        rushed = rush(instance, state, cursor)
        if rushed == NO_TASK:
            return NO_MOVE, 0.0
        return cursor, most_to_save(instance, state, energy, rushed)
    if draw < _RUSHES + _DEFERRALS:
        defer(state, cursor)
        return cursor, 0.0
    sends_back = energy.calm_rate > 0 and happens(state.rng, _SEND_BACKS)
    return small_move(instance, state, cursor, sends_back), 0.0


@cold
def _draw_delay(
    instance: Instance, state: Annealing, energy: Energy, cursor: int, shifts: bool
) -> int:
    """Returns the place up to which it has written the candidate, or NO_MOVE."""
    if shifts:
        return shift(instance, state, energy.preferences, cursor)
    draw = random_share(state.rng)
    if draw < _ADVANCING:
        is_drawn = advance(instance, state, energy.preferences, cursor) != NO_TASK
    else:
        is_drawn = draw < _ADVANCING + _POSTPONING
        is_drawn = is_drawn and postpone(instance, state, energy.preferences, cursor)
    return cursor if is_drawn else NO_MOVE


@cold
def _hope_of_preferences(
    instance: Instance, state: Annealing, energy: Energy, cursor: int, stop: int
) -> float:
    """Of a move that is not timed yet: what it saves of setups, or may save by putting work off."""
    rates, own = energy.preferences.guide, state.current[cursor]
    wanted = energy.preferences.tasks[own.task]
    last = state.current[state.place[wanted.last]]
    is_early = last.end < energy.preferences.tasks[wanted.last].earliest_end
    delay = max(0, instance.tasks[own.task].release - own.start)
    hope = (rates.start + rates.early * is_early) * delay + rates.late_start + rates.moved
    if stop == cursor:
        return float(hope + _LARGE_MOVE_HOPE * own.duration)
    saved = -setup_rise(instance, state, cursor, stop)
    return float(
        hope
        + rates.setup * (saved + instance.equipment.needs[instance.options[own.option].need].setup)
    )


@inline
def _try_move(
    instance: Instance, state: Annealing, energy: Energy, round: Round, cursor: int, is_last: bool
) -> int:
    """Returns how many activities it timed."""
    rate = max(energy.excess_rate, energy.tardiness_rate * (len(energy.dates.due) > 0))
    prefers, stop, hope, expected = has_preferences(energy.preferences), NO_MOVE, 0.0, 0.0
    if prefers:
        stop, rate = _draw_delay(instance, state, energy, cursor, is_last), 1.0
    if stop == NO_MOVE and not (prefers and is_last):
        stop, hope = _draw_move(instance, state, energy, cursor)
        if prefers and stop > cursor:
            release_at_cursor(instance, state, energy.preferences, cursor, stop)
    if stop == NO_MOVE:
        return 0
    allowance = -round.temperature * state.progress[0].scale * log(random_share(state.rng))
    is_small, calm, count = stop > cursor, 0.0, 0
    rate *= _SMALL_MOVE_LOSS if is_small else 1.0 if prefers else _LARGE_MOVE_LOSS
    if energy.calm_rate and is_small:  # a large move is written only as it is timed
        calm, count = calm_rise(state, energy, cursor, stop)
    if prefers:
        expected = _hope_of_preferences(instance, state, energy, cursor, stop)
    move, again = Move(cursor, stop, allowance - calm + expected, rate, hope, has_flow(instance)), 0
    for timings_left in range(_MOST_TIMINGS - 1, -1, -1):
        state.progress[0].held = 0
        rise, stop = evaluate(instance, state, energy, move)
        if not state.progress[0].held:
            break
        if rise > move.allowance:  # holding tasks back seldom makes it better
            rise = inf
            break
        _take_back(instance, state, cursor, stop)
        move = Move(cursor, stop, move.allowance, rate, 0.0, timings_left > 1)
        again += stop - cursor
    if round.is_checked and rise < inf:
        check_evaluation(instance, state, energy, round.for_checks, cursor, stop, rise)
    if energy.calm_rate and not is_small and rise < inf:
        calm, count = calm_rise(state, energy, cursor, stop)
    if prefers and rise < inf:
        rise += preference_rise(instance, state, energy, cursor, stop, allowance - calm - rise)
    is_accepted = rise + calm <= allowance
    _conclude(instance, state, cursor, stop, is_accepted)
    if is_accepted and energy.calm_rate:
        state.progress[0].rearranged = count
        mark_kept(state.old)
    return (
        again
        + stop
        - cursor
        + (energy.calm_rate > 0) * len(state.current) // _TASKS_COUNTED_PER_WORK
    )


@inline
def _conclude(instance: Instance, state: Annealing, first: int, stop: int, accepted: bool) -> None:
    """Leaves the candidate's partial schedule as at the cursor."""
    if accepted:
        copy_activities(state.candidate, state.current, first, stop)
        _index(state, first, stop)
    _take_back(instance, state, first, stop)
    if has_flow(instance):
        settle_holds(state, first, stop, accepted)
    if state.progress[0].released_count:
        settle_releases(instance, state, accepted)
    state.progress[0].moves += 1


@inline
def _take_back(instance: Instance, state: Annealing, first: int, stop: int) -> None:
    for place in range(first, stop):
        placed = state.candidate[place]
        take_back(
            instance,
            state.partial,
            state.at_cursor,
            placed,
            state.current[state.place[placed.task]],
        )
        state.mark[placed.task] = LISTED
    restore_pools(state.partial, state.at_cursor)
    if has_flow(instance):
        take_back_flow(instance, state, first, stop)
    forget_removed(state)
