"""How late each task could end at no cost, if machines and people kept their order.

It tells which tasks are worth moving, and which moves to give up early.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, NOBODY, Ints
from fjsp_parallel.heuristics.annealers.energy import Energy
from fjsp_parallel.heuristics.staff.lineup import UNTIMED, Lineup, StaffShop
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.disjunctive.timing import setup_time, start_for, wait_after

_NONE = -1
_UNBOUNDED = NEVER // 4  # and yet safe to reckon with


class Slack(NamedTuple):
    latest_start: Ints  # per task
    latest_end: Ints
    first_ready: Ints  # per place and one more: no turn from there on is ready sooner
    next_on: Ints  # per machine, a task
    next_option: Ints
    next_for: Ints  # per person


def new_slack(shop: StaffShop) -> Slack:
    graph, people = shop.graph, len(shop.staffing.person_opens)
    sizes = *[graph.task_count + 1] * 3, *[graph.machine_count] * 2, people
    return Slack(*(np.zeros(size, np.int64) for size in sizes))


def find_slack(shop: StaffShop, lineup: Lineup, slack: Slack, energy: Energy) -> None:
    turns, stop = lineup.turns, len(lineup.turns)
    for machine in range(len(slack.next_on)):
        slack.next_on[machine] = _NONE
    for person in range(len(slack.next_for)):
        slack.next_for[person] = _NONE
    end = slack.first_ready[len(turns)] = _UNBOUNDED
    find_first_ready(lineup, slack, 0, len(turns))
    for place in range(len(turns) - 1, -1, -1):
        turn = turns[place]
        end = min(end, _deadline(shop, slack, energy, turn.task, turn.end))
        if place == 0 or turns[place - 1].label != turn.label:
            latest_start, latest_end = _latest_run(shop, slack, turn, end)
            for member in range(place, stop):
                slack.latest_start[turns[member].task] = latest_start
                slack.latest_end[turns[member].task] = latest_end
            stop, end = place, _UNBOUNDED


@inline
def find_first_ready(lineup: Lineup, slack: Slack, first: int, stop: int) -> None:
    for place in range(stop - 1, first - 1, -1):
        turn = lineup.turns[place]
        ready = turn.start if turn.ready == UNTIMED else turn.ready
        slack.first_ready[place] = min(ready, slack.first_ready[place + 1])


@inline
def _latest_run(shop: StaffShop, slack: Slack, turn: Record, end: int) -> tuple[int, int]:
    """It leaves time for what its machine and its person do next."""
    rules, staffing, later = shop.rules, shop.staffing, slack.next_on[turn.machine]
    if later != _NONE:
        setup = setup_time(rules, turn.option, slack.next_option[turn.machine])
        end = min(end, start_for(rules, turn.machine, slack.latest_start[later], setup))
    slack.next_on[turn.machine], slack.next_option[turn.machine] = turn.task, turn.option
    attended = min(staffing.attended[turn.option], turn.duration)
    freed = start_for(rules, turn.machine, end, turn.duration - attended)
    if turn.person == NOBODY:
        return freed, end
    if slack.next_for[turn.person] != _NONE:
        freed = min(freed, slack.latest_start[slack.next_for[turn.person]])
    slack.next_for[turn.person] = turn.task
    start = start_for(staffing.hours, staffing.post[turn.option], freed, attended)
    return start, freed if attended == turn.duration else end


@inline
def _deadline(shop: StaffShop, slack: Slack, energy: Energy, task: int, end: int) -> int:
    graph, latest = shop.graph, max(end, energy.aim) if energy.excess_rate >= 1 else _UNBOUNDED
    for arc in range(graph.successor_bounds[task], graph.successor_bounds[task + 1]):
        latest = min(
            latest, slack.latest_start[graph.successors[arc]] - wait_after(shop.rules, task)
        )
    for job in range(energy.dates.bounds[task], energy.dates.bounds[task + 1]):
        latest = min(latest, max(end, energy.dates.due[job]))
    return latest
