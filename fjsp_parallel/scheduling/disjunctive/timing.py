"""When a task can run on its machine, given the task before it."""

from typing import Any

from fjsp_parallel.graph.tasks import (
    Rules,
    Solution,
    TaskGraph,
    durations_of,
    paused_machines,
    unpaused_starts,
)
from fjsp_parallel.kernels.bisection import first_above
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.scheduling.disjunctive.real_time import (
    after_work,
    before_work,
    end_with_pin,
    first_run,
    last_run,
    start_with_pin,
    waiting_time,
)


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
def wait_after(rules: Rules | None, task: int) -> int:
    if rules is None:
        return 0
    return waiting_time(rules.time, task)


@inline
def after_setup(
    rules: Rules | None, machine: int, free: int, earlier_option: int, later_option: int
) -> int:
    """When a machine that is free at this time is set up for the later option."""
    if rules is None:
        return free
    return after_work(rules.time, machine, free, setup_time(rules, earlier_option, later_option))


@inline
def earliest_end(rules: Rules | None, option: int, machine: int, ready: int, duration: int) -> int:
    """The end of a task that starts as soon from `ready` as the machine lets it."""
    if rules is None:
        return ready + duration
    start, end = earliest_run(rules, option, machine, ready, duration)
    return end_with_pin(rules.time, option, start, end)


@inline
def earliest_run(
    rules: Rules, option: int, machine: int, ready: int, duration: int
) -> tuple[int, int]:
    """Its start and end, whatever its pin."""
    start, end = first_run(rules.time, option, machine, ready, duration)
    window = _first_window_ending_after(rules, machine, start)
    while window < rules.downtime_bounds[machine + 1] and rules.downtime_start[window] < end:
        if rules.downtime_end[window] > start:
            start, end = first_run(
                rules.time, option, machine, rules.downtime_end[window], duration
            )
        window += 1
    return start, end


@inline
def start_for(rules: Rules | None, machine: int, end: int, duration: int) -> int:
    """The start of a task that `earliest_end` gave this end."""
    if rules is None:
        return end - duration
    return before_work(rules.time, machine, end, duration)


@inline
def shortest_tail(
    rules: Rules | None, option: int, machine: int, rest: int, duration: int, horizon: int
) -> int:
    """The mirror of `earliest_end`: how long before `horizon` a task must start to leave `rest`."""
    if rules is None:
        return rest + duration
    start, end = last_run(rules.time, option, machine, horizon - rest, duration)
    window = min(
        _first_window_ending_after(rules, machine, end), rules.downtime_bounds[machine + 1] - 1
    )
    while window >= rules.downtime_bounds[machine] and rules.downtime_end[window] > start:
        if rules.downtime_start[window] < end:
            start, end = last_run(
                rules.time, option, machine, rules.downtime_start[window], duration
            )
        window -= 1
    return horizon - start_with_pin(rules.time, option, start)


@inline
def _first_window_ending_after(rules: Rules, machine: int, time: int) -> int:
    low, high = rules.downtime_bounds[machine], rules.downtime_bounds[machine + 1]
    return first_above(rules.downtime_end, low, high, time)


def listed_rules(graph: TaskGraph) -> Any:
    """The rules with lists for arrays, which plain Python reads several times faster."""
    return listed(graph.rules)


def starts_of(graph: TaskGraph, solution: Solution) -> list[int]:
    if solution.attendance:
        return list(solution.attendance.start.tolist())
    if not paused_machines(graph):
        return list(unpaused_starts(graph, solution).tolist())
    rules, option = listed_rules(graph), solution.option
    columns = graph.option_machine[option], solution.end, durations_of(graph, solution)
    return [start_for(rules, *task) for task in zip(*(c.tolist() for c in columns), strict=True)]
