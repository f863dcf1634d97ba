"""Bounds from the work that one machine, or one set of machines, cannot pass on."""

from collections import Counter
from collections.abc import Iterator
from heapq import heappop, heappush

import numpy as np

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.graph.tasks import (
    NEVER,
    Ints,
    Staffing,
    TaskGraph,
    has_setups,
    indices,
    ints,
    paused_machines,
    task_of_option,
    time_rules,
    unflatten,
)
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.scheduling.calendars import completion, work_before

_MOST_SETS = 24


def one_machine_bound(graph: TaskGraph, paths: Paths) -> int:
    """Jackson's preemptive schedule of the tasks that have no other machine."""
    time, bound = time_rules(graph), 0
    calendars = listed(time.calendars) if time else None
    for machine, tasks in _tied_tasks(graph).items():
        head, duration, tail = (a[tasks].tolist() for a in (paths.head, paths.shortest, paths.tail))
        if calendars:  # the machine's own clock runs only while it works
            head = [work_before(calendars, machine, ready) for ready in head]
        for work, rest in _preemptive_ends(sorted(zip(head, duration, tail, strict=True))):
            end = completion(calendars, machine, work) if calendars and work else work
            bound = max(bound, end + rest)
    return bound


def _tied_tasks(graph: TaskGraph) -> dict[int, list[int]]:
    tied: dict[int, list[int]] = {}
    last_machine = graph.option_machine[graph.option_bounds[1:] - 1]  # a machine's are adjacent
    tasks = np.flatnonzero(graph.option_machine[graph.option_bounds[:-1]] == last_machine)
    machines = graph.option_machine[graph.option_bounds[tasks]]
    for task, machine in zip(tasks.tolist(), machines.tolist(), strict=True):
        tied.setdefault(machine, []).append(task)
    return tied


def _preemptive_ends(arrivals: list[tuple[int, int, int]]) -> Iterator[tuple[int, int]]:
    """Each task's end, with its tail."""
    now = 0
    waiting: list[tuple[int, int]] = []
    for head, duration, tail in [*arrivals, (NEVER, 0, 0)]:
        while waiting and now < head:
            urgency, left = heappop(waiting)
            if now + left > head:
                heappush(waiting, (urgency, now + left - head))
                break
            now += left
            yield now, -urgency
        now = head
        heappush(waiting, (-tail, duration))


def machine_set_bound(graph: TaskGraph, paths: Paths) -> int:
    """Machines that share some tasks each wait for a head, work, and leave a tail."""
    common = Counter(map(frozenset, unflatten(graph.option_bounds, graph.option_machine)))
    sets = [frozenset(range(graph.machine_count))]
    sets += [machines for machines, _ in common.most_common(_MOST_SETS)]
    bound = 0
    for machines in sets:
        member = np.zeros(graph.machine_count, bool)
        member[list(machines)] = True
        inside = np.logical_and.reduceat(
            member[graph.option_machine], ints(graph.option_bounds[:-1])
        )
        heads, tails = (
            np.sort(times[inside])[: len(machines)] for times in (paths.head, paths.tail)
        )
        # Any number of the machines may be in use, so the least of those cases holds.
        total = paths.shortest[inside].sum() + np.cumsum(heads + tails)
        bound = max(bound, int((-(-total // np.arange(1, len(total) + 1))).min()))
    return bound


def idle_times(graph: TaskGraph, paths: Paths, makespan: int) -> Ints:
    """For each machine, time it cannot work in any schedule at least `makespan` long."""
    task = task_of_option(graph)
    first, last = (np.full(graph.machine_count, makespan) for _ in range(2))
    np.minimum.at(first, graph.option_machine, paths.head[task])
    np.minimum.at(last, graph.option_machine, paths.tail[task])
    stopped = np.zeros(graph.machine_count, np.int64)
    if (rules := graph.rules) is not None:
        first = np.maximum(first, rules.machine_opens)
        machine = np.repeat(np.arange(graph.machine_count), np.diff(rules.downtime_bounds))
        starts = np.maximum(rules.downtime_start, first[machine])
        ends = np.minimum(rules.downtime_end, makespan - last[machine])
        np.add.at(stopped, machine, _working_times(graph, machine, starts, ends))
        # A setup may pass during downtime, so only the larger of the two is certain.
        stopped = np.maximum(stopped, _least_setups(graph))
        stopped += np.maximum(makespan - last - first, 0)
        stopped -= _working_times(graph, np.arange(graph.machine_count), first, makespan - last)
    return ints(np.minimum(first + last + stopped, makespan))


def idle_people(graph: TaskGraph, staffing: Staffing, paths: Paths, makespan: int) -> Ints:
    """The same for each person of each crew."""
    crews = graph._replace(
        machine_count=len(staffing.hours.machine_opens),
        option_machine=indices(staffing.crew.clip(0)),
        rules=staffing.hours,
    )
    return idle_times(crews, paths, makespan)[: len(staffing.crew_bounds) - 1]


def _working_times(graph: TaskGraph, machine: Ints, start: Ints, end: Ints) -> Ints:
    worked: Ints = np.maximum(end - start, 0)
    if time := time_rules(graph):
        calendars = listed(time.calendars)
        for span in np.flatnonzero(np.isin(machine, paused_machines(graph)) & (worked > 0)):
            early, late = (
                work_before(calendars, machine[span], int(t[span])) for t in (start, end)
            )
            worked[span] = late - early
    return worked


def _least_setups(graph: TaskGraph) -> Ints:
    """A machine changes to each family that it must run, bar the one it begins with."""
    assert graph.rules is not None
    least = np.zeros(graph.machine_count, np.int64)
    rows = graph.rules.setup_row[: len(graph.option_machine)]
    for machine, tasks in _tied_tasks(graph).items() if has_setups(graph) else ():
        if len(tasks) == 1:
            continue
        own_rows = np.unique(rows[graph.option_machine == machine])
        entering = []
        for option in {rows[o]: o for o in graph.option_bounds[tasks].tolist()}.values():
            others = own_rows[own_rows != rows[option]] + graph.rules.setup_column[option]
            entering.append(int(graph.rules.setup_table[others].min()) if len(others) else 0)
        least[machine] = sum(entering) - max(entering)
    return least
