"""When a task can run. Every heuristic takes release times, downtime and setups from here."""

from typing import Any

from fjsp_parallel.graph.tasks import DueDates, Ints, Rules, TaskGraph
from fjsp_parallel.kernels.compiler import inline


@inline
def release_time(rules: Rules | None, task: int) -> int:
    if rules is None:
        return 0
    return int(rules.release[task])


@inline
def opening_time(rules: Rules | None, machine: int) -> int:
    if rules is None:
        return 0
    return int(rules.machine_opens[machine])


@inline
def opening_option(graph: TaskGraph, machine: int) -> int:
    """Stands for whatever the machine ran before the plan, as far as setups go."""
    return len(graph.option_machine) + int(machine)


@inline
def setup_time(rules: Rules | None, earlier_option: int, later_option: int) -> int:
    if rules is None:
        return 0
    return int(
        rules.setup_table[rules.setup_row[earlier_option] + rules.setup_column[later_option]]
    )


@inline
def earliest_end(rules: Rules | None, machine: int, ready: int, duration: int) -> int:
    """The end of a task that starts as soon from `ready` as it fits between downtime."""
    if rules is None:
        return ready + duration
    window = _first_window_ending_after(rules, machine, ready)
    while (
        window < rules.downtime_bounds[machine + 1]
        and rules.downtime_start[window] < ready + duration
    ):
        ready = rules.downtime_end[window]
        window += 1
    return ready + duration


@inline
def shortest_tail(rules: Rules | None, machine: int, rest: int, duration: int, horizon: int) -> int:
    """The mirror of `earliest_end`: how long before `horizon` a task must start to leave `rest`."""
    if rules is None:
        return rest + duration
    end = horizon - rest
    window = min(
        _first_window_ending_after(rules, machine, end), rules.downtime_bounds[machine + 1] - 1
    )
    while window >= rules.downtime_bounds[machine] and rules.downtime_end[window] > end - duration:
        end = min(end, rules.downtime_start[window])
        window -= 1
    return horizon - end + duration


@inline
def _first_window_ending_after(rules: Rules, machine: int, time: int) -> int:
    low, high = rules.downtime_bounds[machine], rules.downtime_bounds[machine + 1]
    while low < high:
        middle = (low + high) >> 1
        if rules.downtime_end[middle] > time:
            high = middle
        else:
            low = middle + 1
    return int(low)


@inline
def weighted_tardiness(dates: DueDates, end: Ints) -> int:
    total = 0
    for job in range(len(dates.task)):
        total += dates.weight[job] * max(0, end[dates.task[job]] - dates.due[job])
    return total


def listed_rules(graph: TaskGraph) -> Any:
    """The rules with lists for arrays, which plain Python reads several times faster."""
    return graph.rules and Rules(*(array.tolist() for array in graph.rules))
