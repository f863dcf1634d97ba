"""Anneals the count of rearranged tasks, with a charge on the value beyond its limit."""

from math import log
from typing import NamedTuple

from fjsp_parallel.graph.tasks import Attendance, Ints
from fjsp_parallel.heuristics.annealers.energy import Best, Energy
from fjsp_parallel.heuristics.calm.habits import count_rearranged, mark_kept
from fjsp_parallel.heuristics.calm.keys import Shifter, sort_by_key
from fjsp_parallel.heuristics.calm.moves import by_chance, reroute, send_back, shift
from fjsp_parallel.heuristics.staff.floor import Floor, advance, copy_line, open_floor
from fjsp_parallel.heuristics.staff.lineup import sort_by_start
from fjsp_parallel.heuristics.staff.slack import Slack, find_slack
from fjsp_parallel.heuristics.warm_start import UNPLANNED
from fjsp_parallel.kernels.compiler import Kernel, inline
from fjsp_parallel.kernels.random import random_below, random_share
from fjsp_parallel.scheduling.objective import tardiness_of

# The odds that a move sends a task back, and that another takes a critical one, or its job.
_SEND_BACK, _CRITICAL, _REROUTE = 0.3, 0.6, 0.3
# The odds that one more goes back. Tasks are numbered job by job, so near numbers go together.
_ONE_MORE, _JOB_REACH = 0.7, 8
# Within the limit a better value still counts this much, which makes room for more.
_SPARE_RATE = 0.5


class Terms(NamedTuple):
    """The value is the tardiness, or else the time by which last tasks pass `energy.aim`."""

    energy: Energy
    limit: int
    rate: float  # in rearranged tasks, for each tick of value beyond the limit
    overrun: int


class Picks(NamedTuple):
    """The tasks that are worth moving: the rearranged ones, and from `counts[0]` the critical."""

    task: Ints
    counts: Ints


@Kernel
def anneal_calmly(
    shifter: Shifter,
    floor: Floor,
    slack: Slack,
    picks: Picks,
    best: Best,
    attendance: Attendance,
    terms: Terms,
    temperature: float,
    moves: int,
    halt: Ints,
) -> None:
    """The costs in `best` are a count and a value, and only a line within the limit is best."""
    lineup, rng = shifter.lineup, shifter.rng
    _timed(shifter, floor, terms)
    count, value, makespan = _adopt(shifter, floor, slack, picks, terms)
    for _ in range(moves + 1):
        if value <= terms.limit and (count, value) < (best.cost[0], best.cost[1]):
            best.cost[0], best.cost[1] = count, value
            copy_line(lineup, best, attendance)
        best.current_cost[0], best.current_cost[1] = count, value
        if halt[0]:
            return
        _move(shifter, picks, makespan)
        new_value, new_makespan = _timed(shifter, floor, terms)
        new_count = count_rearranged(lineup, shifter.habits)
        rise = new_count - count + _charge(terms, new_value) - _charge(terms, value)
        is_allowed = new_makespan < terms.overrun and rise <= -temperature * log(random_share(rng))
        if is_allowed and _differs(shifter):
            count, value, makespan = _adopt(shifter, floor, slack, picks, terms)
        else:
            _take_back(shifter)


@inline
def _charge(terms: Terms, value: int) -> float:
    return terms.rate * (value - terms.limit) * (1.0 if value > terms.limit else _SPARE_RATE)


@inline
def _move(shifter: Shifter, picks: Picks, makespan: int) -> None:
    rearranged, critical, rng = picks.counts[0], picks.counts[1], shifter.rng
    if rearranged and by_chance(shifter, _SEND_BACK):
        _send_some_back(shifter, picks)
    else:
        task = random_below(rng, len(shifter.key))
        if rearranged + critical and by_chance(shifter, _CRITICAL):
            task = picks.task[random_below(rng, rearranged + critical)]
        if by_chance(shifter, _REROUTE):
            reroute(shifter, task, makespan)
        else:
            shift(shifter, task, makespan)
    sort_by_key(shifter)


@inline
def _send_some_back(shifter: Shifter, picks: Picks) -> None:
    """Those that are next in time, or in a job, have often moved for each other's sake."""
    first = random_below(shifter.rng, picks.counts[0])
    task, by_job = picks.task[first], by_chance(shifter, 0.5)
    for pick in range(first, picks.counts[0]):
        other = picks.task[pick]
        if not by_job or abs(other - task) < _JOB_REACH:
            send_back(shifter, other)
            if not by_chance(shifter, _ONE_MORE):
                break


def _timed(shifter: Shifter, floor: Floor, terms: Terms) -> tuple[int, int]:
    """Returns the value and the makespan."""
    shop, lineup, energy = shifter.shop, shifter.lineup, terms.energy
    open_floor(shop, floor)
    advance(shop, lineup, floor, 0, len(lineup.turns))
    value = makespan = 0
    for task in range(len(lineup.end)):
        end = min(lineup.end[task], terms.overrun)
        makespan, value = max(makespan, end), value + tardiness_of(energy.dates, task, end)
        if shop.graph.successor_bounds[task] == shop.graph.successor_bounds[task + 1]:
            value += max(0, end - energy.aim)
    return value, makespan


def _adopt(
    shifter: Shifter, floor: Floor, slack: Slack, picks: Picks, terms: Terms
) -> tuple[int, int, int]:
    """Makes the timed line the one to move from. Returns its count, value and makespan."""
    lineup, habits = shifter.lineup, shifter.habits
    sort_by_start(lineup)
    value, makespan = _timed(shifter, floor, terms)
    count = count_rearranged(lineup, habits)
    mark_kept(habits)
    find_slack(shifter.shop, lineup, slack, terms.energy)
    rearranged = critical = 0
    for place in range(len(lineup.turns)):
        turn = shifter.spare[place] = lineup.turns[place]
        shifter.key[turn.task] = turn.start
        if not habits.is_kept[turn.task] and habits.option[turn.task] != UNPLANNED:
            picks.task[rearranged], rearranged = turn.task, rearranged + 1
        if slack.latest_start[turn.task] <= turn.start:
            picks.task[count + critical], critical = turn.task, critical + 1
    picks.counts[0], picks.counts[1] = count, critical
    return count, value, makespan


@inline
def _differs(shifter: Shifter) -> bool:
    lineup = shifter.lineup
    for place in range(len(lineup.turns)):
        was = shifter.spare[place]
        if (
            lineup.end[was.task] != was.end
            or lineup.turns[lineup.place[was.task]].option != was.option
        ):
            return True
    return False


@inline
def _take_back(shifter: Shifter) -> None:
    lineup = shifter.lineup
    for place in range(len(lineup.turns)):
        turn = lineup.turns[place] = shifter.spare[place]
        lineup.place[turn.task], lineup.end[turn.task] = place, turn.end
        shifter.key[turn.task] = turn.start
