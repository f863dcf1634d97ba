"""Dispatching with the machines given: each, when free, picks from the tasks queued at it."""

from heapq import heapify, heappop, heappush
from itertools import count

from fjsp_parallel.graph.tasks import ALONE, Ints, Solution
from fjsp_parallel.heuristics.pins import without_pins
from fjsp_parallel.heuristics.run_table import RunTable
from fjsp_parallel.kernels.timing import setup_time
from fjsp_parallel.search.state import HaltedError, Search

# How many of a queue's most urgent tasks are compared by setup, or by whom they feed.
_LOOKAHEAD = 16
# ... and how many are looked at to fill a batch.
_BATCH_LOOKAHEAD = 100
# A queue of this many mean durations counts as fed.
_AMPLE_QUEUE = 8
_TURNS_BETWEEN_CHECKS = 20_000
_ARRIVAL, _CALL = 0, 1  # at one instant, arrivals come first


def most_urgent(
    search: Search, urgency: Ints, option: Ints, feed: bool = False, setup_weight: int = 0
) -> Solution:
    """With `feed`, short tasks on their way to machines about to run dry are preferred.

    That keeps every machine of a large shop busy, so that the loads decide the makespan.
    It ignores pins.
    """
    shop = without_pins(search.shop)
    chosen, duration = option.tolist(), shop.graph.option_duration[option]
    table = RunTable(shop, chosen)
    rank, durations = (4 * feed * duration - urgency).tolist(), duration.tolist()
    machine_of = [table.machine[number] for number in chosen]
    next_machine = [machine_of[later[0]] if later else -1 for later in shop.successors]
    one_further = [next_machine[later[0]] if later else -1 for later in shop.successors]
    ample = _AMPLE_QUEUE * float(duration.mean())
    # The work that is queued at each machine or on its way there; the last entry is the exit.
    backlog = [0.0] * len(table.free) + [ample]

    def preference(item: tuple[int, int]) -> float:
        score, task = item
        if setup_weight:
            last = table.last_option[machine_of[task]]
            score += setup_weight * setup_time(table.rules, last, chosen[task])
        if not feed:
            return score
        return (
            score
            + 3 * min(ample, backlog[next_machine[task]])
            + 1.5 * min(ample, backlog[one_further[task]])
        )

    def pick(queue: list[tuple[int, int]]) -> int:
        compared = min(len(queue), _LOOKAHEAD if feed or setup_weight else 1)
        best, *others = sorted([heappop(queue) for _ in range(compared)], key=preference)
        for item in others:
            heappush(queue, item)
        return best[1]

    queues: list[list[tuple[int, int]]] = [[] for _ in table.free]
    called = [False] * len(queues)
    events = [(table.ready[task], _ARRIVAL, task) for task in table.sources()]
    heapify(events)
    for _, _, task in events:
        backlog[machine_of[task]] += durations[task]
    for turn in count(1):
        if not events:
            break
        if turn % _TURNS_BETWEEN_CHECKS == 0 and not search.running:
            raise HaltedError  # or it would go on beside the checking and saving of the plan
        now, kind, subject = heappop(events)
        if kind == _ARRIVAL:
            machine = machine_of[subject]
            heappush(queues[machine], (rank[subject], subject))
        else:
            machine, task = subject, pick(queues[subject])
            called[machine] = False
            if table.batching:
                run = _filled(table, task, queues[machine])
                released = table.place_run(run)
                backlog[machine] -= sum(durations[member] for member in run)
            else:
                released = table.place(task, chosen[task])
                backlog[machine] -= durations[task]
            for later in released:
                heappush(events, (table.ready[later], _ARRIVAL, later))
                backlog[machine_of[later]] += durations[later]
        if queues[machine] and not called[machine]:
            called[machine] = True
            heappush(events, (max(now, table.free[machine]), _CALL, machine))
    return table.solution()


def _filled(table: RunTable, task: int, queue: list[tuple[int, int]]) -> list[int]:
    """A batch for the task, with the most urgent of the queue that fit and save time."""
    run, option = [task], table.option[task]
    if table.batching.group[option] == ALONE:
        return run
    fill, capacity = table.fill(run), table.batching.capacity[table.machine[option]]
    passed: list[tuple[int, int]] = []
    between = setup_time(table.rules, option, option)
    while queue and len(passed) < _BATCH_LOOKAHEAD and fill.size < capacity:
        item = heappop(queue)
        fuller, alone = table.joined(fill, item[1]), table.duration[table.option[item[1]]]
        if fuller and fuller.duration < fill.duration + between + alone:
            run.append(item[1])
            fill = fuller
        else:
            passed.append(item)
    for item in passed:
        heappush(queue, item)
    return run
