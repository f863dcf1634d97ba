"""Anneals the count of rearranged tasks, with a charge on the value beyond its limit."""

from math import log
from typing import NamedTuple

from fjsp_parallel.graph.tasks import Ints
from fjsp_parallel.heuristics.calm.keys import KeyedList, sort_by_key
from fjsp_parallel.heuristics.calm.moves import reroute, send_back, shift
from fjsp_parallel.heuristics.calm.old_order import count_rearranged, mark_kept
from fjsp_parallel.heuristics.fitting import UNPLANNED
from fjsp_parallel.kernels.compiler import inline, kernel_of
from fjsp_parallel.kernels.random import happens, random_below, random_share
from fjsp_parallel.kernels.records import Records
from fjsp_parallel.scheduling.activity_list import copy_activities, sort_by_start
from fjsp_parallel.scheduling.decode import decode
from fjsp_parallel.scheduling.instance import NO_TASK, first_successor
from fjsp_parallel.scheduling.objective import DatesByTask, tardiness_of
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule
from fjsp_parallel.scheduling.slack import Slack, find_slack, is_critical

# The odds that a move sends a task back, and that another takes a critical one, or its job.
_SEND_BACK, _CRITICAL, _REROUTE = 0.3, 0.6, 0.3
# The odds that one more goes back. Tasks are numbered job by job, so near numbers go together.
_ONE_MORE, _JOB_REACH = 0.7, 8
# Within the limit a better value still counts this much, which makes room for more.
_SPARE_RATE = 0.5


class Terms(NamedTuple):
    """The value is the tardiness, plus the time by which last tasks pass `aim`."""

    dates: DatesByTask
    aim: int
    limit: int
    rate: float  # in rearranged tasks, for each tick of value beyond the limit


class Picks(NamedTuple):
    """The tasks that are worth moving: the rearranged ones, and from `counts[0]` the critical."""

    task: Ints
    counts: Ints


class CalmState(NamedTuple):
    keyed: KeyedList
    partial: PartialSchedule
    slack: Slack
    picks: Picks
    best: Records  # only a list within the limit is
    best_cost: Ints  # the count and the value
    current_cost: Ints


@kernel_of("the calm search")
def anneal_calmly(
    state: CalmState, terms: Terms, temperature: float, moves: int, halt: Ints
) -> None:
    keyed = state.keyed
    _timed(keyed, state.partial, terms)
    count, value, makespan = _adopt(state, terms)
    for _ in range(moves + 1):
        if value <= terms.limit and (count, value) < (state.best_cost[0], state.best_cost[1]):
            state.best_cost[0], state.best_cost[1] = count, value
            copy_activities(keyed.activities, state.best, 0, len(state.best))
        state.current_cost[0], state.current_cost[1] = count, value
        if halt[0]:
            return
        _move(keyed, state.picks, makespan)
        new_value, new_makespan = _timed(keyed, state.partial, terms)
        new_count = count_rearranged(keyed.activities, keyed.old)
        rise = new_count - count + _charge(terms, new_value) - _charge(terms, value)
        is_allowed = rise <= -temperature * log(random_share(keyed.rng))
        if is_allowed and new_makespan < keyed.instance.overrun and _differs(keyed):
            count, value, makespan = _adopt(state, terms)
        else:
            _take_back(keyed)


@inline
def _charge(terms: Terms, value: int) -> float:
    return terms.rate * (value - terms.limit) * (1.0 if value > terms.limit else _SPARE_RATE)


@inline
def _move(keyed: KeyedList, picks: Picks, makespan: int) -> None:
    rearranged, critical, rng = picks.counts[0], picks.counts[1], keyed.rng
    if rearranged and happens(keyed.rng, _SEND_BACK):
        _send_some_back(keyed, picks)
    else:
        task = random_below(rng, len(keyed.key))
        if rearranged + critical and happens(keyed.rng, _CRITICAL):
            task = picks.task[random_below(rng, rearranged + critical)]
        if happens(keyed.rng, _REROUTE):
            reroute(keyed, task, makespan)
        else:
            shift(keyed, task, makespan)
    sort_by_key(keyed)


@inline
def _send_some_back(keyed: KeyedList, picks: Picks) -> None:
    """Those that are next in time, or in a job, have often moved for each other's sake."""
    first = random_below(keyed.rng, picks.counts[0])
    task, by_job = picks.task[first], happens(keyed.rng, 0.5)
    for pick in range(first, picks.counts[0]):
        other = picks.task[pick]
        if not by_job or abs(other - task) < _JOB_REACH:
            send_back(keyed, other)
            if not happens(keyed.rng, _ONE_MORE):
                break


def _timed(keyed: KeyedList, partial: PartialSchedule, terms: Terms) -> tuple[int, int]:
    """Returns the value and the makespan."""
    instance, value, makespan = keyed.instance, 0, 0
    decode(instance, partial, keyed.activities)
    for place in range(len(keyed.activities)):
        task, end = keyed.activities[place].task, min(keyed.activities[place].end, instance.overrun)
        makespan, value = max(makespan, end), value + tardiness_of(terms.dates, task, end)
        if first_successor(instance, task) == NO_TASK:
            value += max(0, end - terms.aim)
    return value, makespan


def _adopt(state: CalmState, terms: Terms) -> tuple[int, int, int]:
    """Makes the timed list the one to move from. Returns its count, value and makespan."""
    keyed, picks, old = state.keyed, state.picks, state.keyed.old
    sort_by_start(keyed.activities, keyed.spare)
    value, makespan = _timed(keyed, state.partial, terms)
    count = count_rearranged(keyed.activities, old)
    mark_kept(old)
    find_slack(keyed.instance, keyed.activities, state.slack, terms.dates, terms.aim)
    rearranged = critical = 0
    for place in range(len(keyed.activities)):
        activity = keyed.saved[place] = keyed.activities[place]
        keyed.place[activity.task], keyed.key[activity.task] = place, activity.start
        if not old.is_kept[activity.task] and old.option[activity.task] != UNPLANNED:
            picks.task[rearranged], rearranged = activity.task, rearranged + 1
        if is_critical(state.slack, activity):
            picks.task[count + critical], critical = activity.task, critical + 1
    picks.counts[0], picks.counts[1] = count, critical
    return count, value, makespan


@inline
def _differs(keyed: KeyedList) -> bool:
    for place in range(len(keyed.saved)):
        was = keyed.saved[place]
        now = keyed.activities[keyed.place[was.task]]
        if now.end != was.end or now.option != was.option:
            return True
    return False


@inline
def _take_back(keyed: KeyedList) -> None:
    for place in range(len(keyed.saved)):
        activity = keyed.activities[place] = keyed.saved[place]
        keyed.place[activity.task], keyed.key[activity.task] = place, activity.start
