"""The annealing loop. A cursor sweeps the line, and at each run some moves are tried."""

from math import log

from fjsp_parallel.graph.tasks import Attendance, Ints
from fjsp_parallel.heuristics.annealers.energy import Best, Energy
from fjsp_parallel.heuristics.staff.floor import Floor, advance, copy_line, open_floor
from fjsp_parallel.heuristics.staff.lineup import (
    CURSOR,
    NOTED,
    Lineup,
    sort_by_start,
    take_back,
)
from fjsp_parallel.heuristics.staff.moves import NO_MOVE, Mover, make_move
from fjsp_parallel.heuristics.staff.slack import Slack, find_first_ready, find_slack
from fjsp_parallel.heuristics.staff.trial import judge
from fjsp_parallel.kernels.compiler import Kernel, inline
from fjsp_parallel.kernels.random import random_share
from fjsp_parallel.scheduling.objective import tardiness_of

_MOVES_PER_CRITICAL_RUN, _MOVES_PER_SLACK_RUN = 4, 0.1


@Kernel
def anneal_staff(
    mover: Mover,
    trial_floor: Floor,
    slack: Slack,
    best: Best,
    attendance: Attendance,
    energy: Energy,
    temperature: float,
    effort: int,
    halt: Ints,
) -> int:
    """Walks on at one temperature until it has timed `effort` turns. Returns the moves tried."""
    shop, lineup, floor, count = mover.shop, mover.lineup, mover.floor, len(mover.lineup.turns)
    cursor, tried = lineup.state[CURSOR], 0
    open_floor(shop, floor)
    advance(shop, lineup, floor, 0, count)
    while True:
        sort_by_start(lineup)
        open_floor(shop, floor)
        advance(shop, lineup, floor, 0, count)
        _keep_if_best(lineup, energy, best, attendance)
        if effort <= 0 or halt[0]:
            return tried
        find_slack(shop, lineup, slack, energy)
        open_floor(shop, floor)
        open_floor(shop, trial_floor)
        cursor = advance(shop, lineup, floor, 0, cursor)
        _match(lineup, floor, trial_floor, 0, cursor)
        while cursor < count and effort > 0 and not halt[0]:
            turn = lineup.turns[cursor]
            is_critical = slack.latest_start[turn.task] <= turn.start
            moves = (
                _MOVES_PER_CRITICAL_RUN
                if is_critical
                else int(random_share(mover.rng) < _MOVES_PER_SLACK_RUN)
            )
            for _ in range(moves):
                stop = make_move(mover, cursor)
                if stop == NO_MOVE:
                    continue
                allowance = -temperature * log(random_share(mover.rng))
                rise, reached = judge(mover, trial_floor, slack, energy, cursor, stop, allowance)
                _match(lineup, floor, trial_floor, cursor, reached)
                if rise > allowance:
                    take_back(lineup)
                else:
                    find_first_ready(lineup, slack, cursor, reached)
                lineup.state[NOTED] = 0
                effort, tried = effort - (reached - cursor) // 2, tried + 1
            stop = advance(shop, lineup, floor, cursor, cursor + 1)
            _match(lineup, floor, trial_floor, cursor, stop)
            cursor, effort = stop, effort - 4
        advance(shop, lineup, floor, cursor, count)
        cursor = lineup.state[CURSOR] = cursor % count


@inline
def _match(lineup: Lineup, floor: Floor, other: Floor, first: int, stop: int) -> None:
    """Makes the other floor like this one again, after these turns have run on one of them."""
    for place in range(first, stop):
        machine = lineup.turns[place].machine
        other.machine_free[machine] = floor.machine_free[machine]
        other.machine_option[machine] = floor.machine_option[machine]
    for person in range(len(floor.person_free)):
        other.person_free[person] = floor.person_free[person]


def _keep_if_best(lineup: Lineup, energy: Energy, best: Best, attendance: Attendance) -> None:
    tardiness = makespan = 0
    for task in range(len(lineup.end)):
        tardiness += tardiness_of(energy.dates, task, lineup.end[task])
        makespan = max(makespan, lineup.end[task])
    best.current_cost[0], best.current_cost[1] = tardiness, makespan
    if (tardiness, makespan) >= (best.cost[0], best.cost[1]):
        return
    best.cost[0], best.cost[1] = tardiness, makespan
    copy_line(lineup, best, attendance)
