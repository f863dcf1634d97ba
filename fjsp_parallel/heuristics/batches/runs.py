"""A solution as runs: a linked list of them per machine, and of members per run.

Beyond the real runs stand a marker at each end of each machine, and the head of the spare runs.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, BatchRules, Rules, Solution, TaskGraph
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record, Records, record_type
from fjsp_parallel.scheduling.activity_list import runs_in_order
from fjsp_parallel.scheduling.disjunctive.batches import BatchTotals
from fjsp_parallel.scheduling.disjunctive.timing import (
    opening_option,
    opening_time,
    release_time,
    setup_time,
    wait_after,
)
from fjsp_parallel.scheduling.timetable import Timetable

# A move may open this many runs before it closes those that it emptied.
MOST_OPENED = 32


# `ready` is when its members and its machine let it start, and `load` its duration and setup.
# `visits` counts how often the move at hand has come to it.
RUN = record_type(
    "ready end load size duration", "machine previous next first count strictest pinned visits"
)
MEMBER = record_type("", "run option next visits")


class BatchShop(NamedTuple):
    graph: TaskGraph
    rules: Rules
    batching: BatchRules


class RunSequences(NamedTuple):
    runs: Records
    members: Records  # per task. The last of a run has the task count for `next`.


def batch_shop(shop: ShopGraph) -> BatchShop:
    assert shop.graph.rules is not None
    assert shop.batching is not None
    return BatchShop(shop.graph, shop.graph.rules, shop.batching)


@inline
def run_count(graph: TaskGraph) -> int:
    return graph.task_count + MOST_OPENED


@inline
def first_marker(graph: TaskGraph, machine: int) -> int:
    return run_count(graph) + int(machine)


@inline
def last_marker(graph: TaskGraph, machine: int) -> int:
    return first_marker(graph, machine) + graph.machine_count


@inline
def spare_marker(graph: TaskGraph) -> int:
    return run_count(graph) + 2 * graph.machine_count


@inline
def run_totals(run: Record) -> BatchTotals:
    return BatchTotals(run.size, run.duration, run.strictest, run.pinned)


@inline
def rough_start(run: Record) -> int:
    """Later than the true one if work pauses."""
    return int(run.end - run.duration)


@inline
def arrival(shop: BatchShop, plan: RunSequences, task: int) -> int:
    """When the task's release and predecessors let it start."""
    graph, time = shop.graph, release_time(shop.rules, task)
    for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
        earlier = graph.predecessors[arc]
        time = max(time, plan.runs[plan.members[earlier].run].end + wait_after(shop.rules, earlier))
    return time


@inline
def load_of(shop: BatchShop, plan: RunSequences, run: Record) -> int:
    before = plan.runs[run.previous].strictest
    return int(run.duration) + setup_time(shop.rules, before, run.strictest)


def empty_plan(graph: TaskGraph) -> RunSequences:
    runs, machines = np.zeros(spare_marker(graph) + 1, RUN), range(graph.machine_count)
    first, last = ([marker(graph, m) for m in machines] for marker in (first_marker, last_marker))
    runs["end"][first] = [opening_time(graph.rules, machine) for machine in machines]
    runs["strictest"][first] = [opening_option(graph, machine) for machine in machines]
    runs["machine"][first] = runs["machine"][last] = machines
    runs["next"][first], runs["previous"][last], runs["end"][last] = last, first, NEVER
    return RunSequences(runs, np.zeros(graph.task_count, MEMBER))


def plan_of(shop: ShopGraph, solution: Solution) -> RunSequences:
    """Its runs are linked and have their ends. The kernel works out the rest."""
    graph, table = shop.graph, Timetable(shop, solution.option.tolist())
    runs, members = plan = empty_plan(graph)
    previous, following, first = (runs[name].tolist() for name in ("previous", "next", "first"))
    run_of, next_member = [0] * graph.task_count, [graph.task_count] * graph.task_count
    listed = runs_in_order(shop, solution)
    for run, tasks in enumerate(listed):
        table.place_run(tasks)
        last = last_marker(graph, table.machine_of(tasks[0]))
        previous[run], following[run], first[run] = previous[last], last, tasks[0]
        following[previous[last]] = previous[last] = run
        for task, later in zip(tasks, [*tasks[1:], graph.task_count], strict=True):
            run_of[task], next_member[task] = run, later
    spare = [spare_marker(graph), *range(len(listed), run_count(graph))]
    runs["previous"], runs["next"], runs["first"] = previous, following, first
    runs["next"][spare] = np.roll(spare, -1)
    runs["end"][run_of], runs["machine"][run_of] = table.end, graph.option_machine[solution.option]
    runs["count"] = np.bincount(run_of, minlength=len(runs))
    members["run"], members["option"], members["next"] = run_of, solution.option, next_member
    return plan
