"""Dispatching with the machines given: each, when free, picks from the tasks queued at it."""

from bisect import insort
from heapq import heapify, heappop, heappush
from itertools import count
from typing import NamedTuple

from fjsp_parallel.graph.building import pegged
from fjsp_parallel.graph.tasks import Ints, Solution
from fjsp_parallel.heuristics.batch_forming import batch_from_queue
from fjsp_parallel.heuristics.pins import without_pins
from fjsp_parallel.scheduling.resources import setup_time
from fjsp_parallel.scheduling.timetable import Timetable, seconds_to_dispatch
from fjsp_parallel.search.state import HaltedError, Search

# How many of a queue's most urgent tasks are compared by setup, or by whom they feed.
_LOOKAHEAD = 16
# A queue of this many mean durations counts as fed.
_AMPLE_QUEUE = 8
_EVENTS_BETWEEN_CHECKS = 20_000
_ARRIVAL, _CALL = 0, 1  # at one instant, arrivals come first


class DispatchRule(NamedTuple):
    """With `feed`, short tasks on their way to machines about to run dry are preferred.

    That keeps every machine of a large shop busy, so that the loads decide the makespan.
    """

    feed: bool = False
    setup_weight: int = 0
    alike: bool = False  # ovens are filled with tasks of like durations


def most_urgent(search: Search, urgency: Ints, option: Ints, rule: DispatchRule) -> Solution:
    """It ignores pins, and takes whichever crew does best at the time."""
    feed, setup_weight, alike = rule
    shop = pegged(without_pins(search.shop))
    chosen, duration = option.tolist(), shop.graph.option_duration[option]
    table = Timetable(shop, chosen)
    machine_free = table.partial.machine_free
    rank, durations = (4 * feed * duration - urgency).tolist(), duration.tolist()
    machine_of = [table.options[number].machine for number in chosen]
    next_machine = [machine_of[later[0]] if later else -1 for later in shop.successors]
    one_further = [next_machine[later[0]] if later else -1 for later in shop.successors]
    ample = _AMPLE_QUEUE * float(duration.mean())
    # The work that is queued at each machine or on its way there; the last entry is the exit.
    backlog = [0.0] * shop.graph.machine_count + [ample]

    def preference(item: tuple[int, int]) -> float:
        score, task = item
        if setup_weight:
            row = table.partial.setup_row[machine_of[task]]
            score += setup_weight * setup_time(table.instance, row, table.options[chosen[task]])
        if not feed:
            return score
        near, far = backlog[next_machine[task]], backlog[one_further[task]]
        # `min` is slow, and this runs millions of times in a large shop.
        return score + 3 * (near if near < ample else ample) + 1.5 * (far if far < ample else ample)

    def pick(queue: list[tuple[int, int]]) -> int:
        best = min(queue[:_LOOKAHEAD], key=preference) if feed or setup_weight else queue[0]
        queue.remove(best)
        return best[1]

    queues: list[list[tuple[int, int]]] = [[] for _ in machine_free]  # sorted by rank
    called = [False] * len(queues)
    events = [(table.ready[task], _ARRIVAL, 0, task) for task in table.sources()]
    heapify(events)
    for *_, task in events:
        backlog[machine_of[task]] += durations[task]
    for event in count(1):
        if not events:
            break
        if event % _EVENTS_BETWEEN_CHECKS == 0 and not search.running:
            raise HaltedError  # or it would go on beside the checking and saving of the plan
        now, kind, _, subject = heappop(events)
        if kind == _ARRIVAL:
            machine = machine_of[subject]
            insort(queues[machine], (rank[subject], subject))
        elif shop.staffing and (start := table.first_start(queues[subject][0][1], now)) > now:
            # Of the machines that wait for one person, that with the most urgent work gets them.
            heappush(events, (start, _CALL, queues[subject][0][0], subject))
            continue
        else:
            machine, task = subject, pick(queues[subject])
            called[machine] = False
            if shop.staffing:
                table.option[task] = table.quickest_option(task, table.options_on_its_machine(task))
            run = batch_from_queue(table, task, queues[machine], alike)
            for member in run:
                backlog[machine] -= durations[member]
            for later in table.place_run(run):
                heappush(events, (table.ready[later], _ARRIVAL, 0, later))
                backlog[machine_of[later]] += durations[later]
        if queues[machine] and not called[machine]:
            called[machine] = True
            priority = queues[machine][0][0] if shop.staffing else 0
            heappush(events, (max(now, machine_free[machine]), _CALL, priority, machine))
    search.spend(seconds_to_dispatch(shop))
    return table.solution()
