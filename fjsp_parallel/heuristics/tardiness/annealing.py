"""Annealing over the places of single tasks.

Tardiness sums over many paths, so heads and tails cannot score a move as they do for the
makespan. Each move is drawn from the critical path of a late job, made, timed and judged.
"""

from math import log
from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import DueDates, Indices, Ints, Solution, TaskGraph
from fjsp_parallel.heuristics.sequences.critical_path import random_last_task, trace_path
from fjsp_parallel.heuristics.sequences.moves import can_follow, can_precede, move
from fjsp_parallel.heuristics.sequences.plan import (
    Plan,
    first_slot_ending_after,
    keep_copy,
    lay_out,
    makespan_of,
    seconds_per_timing,
)
from fjsp_parallel.heuristics.sequences.retiming import (
    RetimingLog,
    new_retiming_log,
    retime,
    take_back,
)
from fjsp_parallel.kernels.compiler import inline, kernel_of
from fjsp_parallel.kernels.random import random_below, random_share
from fjsp_parallel.scheduling.disjunctive.timing import setup_time
from fjsp_parallel.scheduling.objective import weighted_tardiness

# The probabilities that a move takes any task rather than a critical one, that it changes the
# machine, and that a task stops after each task that it passes.
_ANY_TASK, _OTHER_MACHINE, _STOP_PASSING = 0.3, 0.4, 0.5
# A move that would have to gain this many times the temperature is not worth timing.
_HOPELESS = 5.0


class Heat(NamedTuple):
    """A plan's energy is its tardiness, plus its makespan and its machine time at these rates."""

    temperature: float
    makespan_rate: float
    load_rate: float


class Chain(NamedTuple):
    rng: Ints
    path: Indices
    log: RetimingLog
    best: Solution
    best_cost: Ints  # tardiness and makespan


def new_chain(graph: TaskGraph, rng: Ints) -> Chain:
    count = graph.task_count
    option, end = np.zeros((2, count), np.int64)
    best_cost = np.full(2, np.iinfo(np.int64).max)
    return Chain(
        rng,
        np.zeros(count, np.uint32),
        new_retiming_log(graph),
        Solution(option, end),
        best_cost,
    )


def seconds_to_anneal(graph: TaskGraph, timed: int, steps: int) -> float:
    """For a call of `anneal`, which also lays out the plan."""
    return (3 * timed + 5 * steps + 12 * graph.task_count) * seconds_per_timing(graph)


@kernel_of("the annealing of sequences")
def anneal(
    graph: TaskGraph, dates: DueDates, plan: Plan, chain: Chain, heat: Heat, steps: int, halt: Ints
) -> int:
    """Walks on from `plan` at one temperature, and keeps the best solution in `chain`.

    Returns how many tasks it timed.
    """
    lay_out(graph, plan)
    tardiness, makespan = weighted_tardiness(dates, plan.end), makespan_of(graph, plan)
    _keep_if_best(graph, plan, chain, tardiness, makespan)
    path_length = timed = 0
    for step in range(steps):
        if halt[0]:
            break
        if step % 4 == 0:
            last = _random_late_task(graph, dates, plan, chain.rng, tardiness, makespan)
            path_length = trace_path(graph, plan, last, chain.path, chain.rng)
        task = chain.path[random_below(chain.rng, path_length)]
        if random_share(chain.rng) < _ANY_TASK:
            task = plan.order[random_below(chain.rng, graph.task_count)]
        option, before = _random_place(graph, plan, task, chain.rng)
        old_option, old_before = plan.option[task], plan.machine_previous[task]
        if before == old_before:
            continue
        old_after = plan.machine_next[task]
        added_load = -_load_between(graph, plan, old_option, old_before, old_after)
        added_load += _load_between(graph, plan, option, before, plan.machine_next[before])
        allowance = -heat.temperature * log(random_share(chain.rng)) - heat.load_rate * added_load
        if allowance < -_HOPELESS * heat.temperature:
            continue
        move(graph, plan, task, option, before)
        changes = retime(graph, plan, chain.log, task, old_after)
        timed += changes
        new_tardiness, new_makespan = weighted_tardiness(dates, plan.end), makespan_of(graph, plan)
        if new_tardiness - tardiness + heat.makespan_rate * (new_makespan - makespan) <= allowance:
            tardiness, makespan = new_tardiness, new_makespan
            _keep_if_best(graph, plan, chain, tardiness, makespan)
        else:
            move(graph, plan, task, old_option, old_before)
            take_back(plan, chain.log, changes)
    return timed


@inline
def _random_late_task(
    graph: TaskGraph,
    dates: DueDates,
    plan: Plan,
    rng: Ints,
    tardiness: int,
    makespan: int,
) -> int:
    if tardiness == 0 or random_below(rng, 16) == 0:
        return random_last_task(graph, plan, makespan, rng)
    while True:
        job = random_below(rng, len(dates.task))
        if plan.end[dates.task[job]] > dates.due[job]:
            return int(dates.task[job])


@inline
def _random_place(graph: TaskGraph, plan: Plan, task: int, rng: Ints) -> tuple[int, int]:
    """An option and a task to follow that make no cycle; its present place if none was found."""
    current, before = plan.option[task], plan.machine_previous[task]
    first = graph.option_bounds[task]
    count = int(graph.option_bounds[task + 1]) - int(first)
    if count > 1 and random_share(rng) < _OTHER_MACHINE:
        option = first + (int(current) - int(first) + 1 + random_below(rng, count - 1)) % count
        slack = plan.end[task] - plan.job_head[task]
        time = plan.job_head[task] + int(random_share(rng) * slack)
        slot = first_slot_ending_after(plan, graph.option_machine[option], time)
        left, right = plan.sequence[slot - 1], plan.sequence[slot]
        fits_left = left >= graph.task_count or can_follow(graph, plan, task, left)
        if fits_left and (right >= graph.task_count or can_precede(graph, plan, task, right)):
            return int(option), int(left)
    elif random_below(rng, 2) == 0:
        while before < graph.task_count and can_precede(graph, plan, task, before):
            before = plan.machine_previous[before]
            if random_share(rng) < _STOP_PASSING:
                break
    else:
        other = plan.machine_next[task]
        while other < graph.task_count and can_follow(graph, plan, task, other):
            before, other = other, plan.machine_next[other]
            if random_share(rng) < _STOP_PASSING:
                break
    return int(current), int(before)


@inline
def _load_between(graph: TaskGraph, plan: Plan, option: int, before: int, after: int) -> int:
    """The machine time that an option takes up between two tasks, setups included."""
    rules, left, right = graph.rules, plan.option[before], plan.option[after]
    setups = setup_time(rules, left, option) + setup_time(rules, option, right)
    return int(graph.option_duration[option]) + setups - setup_time(rules, left, right)


@inline
def _keep_if_best(
    graph: TaskGraph, plan: Plan, chain: Chain, tardiness: int, makespan: int
) -> None:
    best = chain.best_cost
    if tardiness < best[0] or (tardiness == best[0] and makespan < best[1]):
        best[0], best[1] = tardiness, makespan
        keep_copy(graph, plan, chain.best.option, chain.best.end)
