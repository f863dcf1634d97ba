"""The decoder for shops with batches or staff. The genes know crews, but no batches.

A task joins the last run of its machine if it is there in time, fits, and so ends sooner.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_parallel.graph.batch_rules import no_batches
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    NEVER,
    Batches,
    BatchRules,
    Ints,
    Rules,
    TaskGraph,
)
from fjsp_parallel.heuristics.rpega.attending import (
    People,
    attend,
    new_people,
    open_people,
    run_again,
    run_alone,
    share_times,
    start_of,
)
from fjsp_parallel.heuristics.rpega.encoding import Chromosome, Jobs, Scratch, rewind, take_gene
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.scheduling.disjunctive.batches import Fill, fill_of, fits, may_share, with_member
from fjsp_parallel.scheduling.disjunctive.staff import Stint
from fjsp_parallel.scheduling.disjunctive.timing import (
    after_setup,
    opening_option,
    opening_time,
    release_time,
    wait_after,
)

_NO_RUN = -1


class Batcher(NamedTuple):
    """A run goes by its first task."""

    rules: Rules
    batching: BatchRules
    last_run: Ints  # per machine
    last_fill: Ints  # per machine, the fields of a `Fill`
    is_awaited: NDArray[np.bool_]  # per run: something was timed by its end, which must stay
    batches: Batches
    best: Batches
    people: People | None


def new_batcher(shop: ShopGraph) -> Batcher | None:
    if not ((shop.batching or shop.staffing) and shop.graph.rules):
        return None
    tasks, machines = shop.graph.task_count, shop.graph.machine_count
    label, duration, best_label, best_duration = np.zeros((4, tasks), np.int64)
    return Batcher(
        shop.graph.rules,
        shop.batching or no_batches(shop.graph),
        np.zeros(machines, np.int64),
        np.zeros((machines, len(Fill._fields)), np.int64),
        np.zeros(tasks, np.bool_),
        Batches(label, duration),
        Batches(best_label, best_duration),
        new_people(shop),
    )


def decode_in_batches(
    graph: TaskGraph, jobs: Jobs, chromosome: Chromosome, scratch: Scratch, batcher: Batcher
) -> int:
    """Times each gene in turn into `scratch.solution`. Returns the makespan."""
    rewind(jobs, scratch)
    for machine in range(graph.machine_count):
        scratch.machine_free[machine] = opening_time(graph.rules, machine)
        scratch.machine_option[machine] = opening_option(graph, machine)
        batcher.last_run[machine] = _NO_RUN
    open_people(batcher.people)
    end, (label, duration), makespan = scratch.solution.end, batcher.batches, 0
    for place in range(graph.task_count):
        task = take_gene(jobs, scratch, chromosome.sequence, place)
        option = graph.option_bounds[task] + chromosome.selection[jobs.selection_place[task]]
        scratch.solution.option[task], batcher.is_awaited[task] = option, False
        arrival = release_time(graph.rules, task)
        for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
            earlier = graph.predecessors[arc]
            arrival = max(arrival, end[label[earlier]] + wait_after(graph.rules, earlier))
            batcher.is_awaited[label[earlier]] = True
        _place(graph, scratch, batcher, task, arrival)
    for task in range(graph.task_count):
        end[task], duration[task] = end[label[task]], duration[label[task]]
        share_times(batcher.people, label[task], task)
        makespan = max(makespan, end[task])
    return makespan


@inline
def _place(graph: TaskGraph, scratch: Scratch, batcher: Batcher, task: int, arrival: int) -> None:
    option = scratch.solution.option[task]
    machine, rules = graph.option_machine[option], batcher.rules
    free, before = scratch.machine_free[machine], scratch.machine_option[machine]
    run, fill = task, fill_of(batcher.batching, option, graph.option_duration[option])
    ready = max(arrival, after_setup(rules, machine, free, before, option))
    stint = run_alone(rules, batcher.people, machine, ready, fill)
    if batcher.last_run[machine] != _NO_RUN and may_share(batcher.batching, before, option):
        fuller, joined = _joined(batcher, machine, free, option, fill.duration, arrival)
        if joined.end < stint.end:
            run, fill, stint = batcher.last_run[machine], fuller, joined
    attend(batcher.people, run, task, option, stint)
    batcher.last_run[machine] = batcher.batches.label[task] = run
    for field, value in enumerate(fill):
        batcher.last_fill[machine, field] = value
    batcher.batches.duration[run], scratch.machine_option[machine] = fill.duration, option
    scratch.solution.end[run] = scratch.machine_free[machine] = stint.end


@inline
def _joined(
    batcher: Batcher, machine: int, end: int, option: int, duration: int, arrival: int
) -> tuple[Fill, Stint]:
    """The machine's last run with one more member. It ends NEVER if that cannot be."""
    rules, fields = batcher.rules, batcher.last_fill[machine]
    fill = Fill(fields[0], fields[1], fields[2], fields[3])
    fuller = with_member(rules, batcher.batching, machine, fill, option, duration)
    run = batcher.last_run[machine]
    start = start_of(rules, batcher.people, run, machine, end, fill)
    if arrival > start or not fits(rules, batcher.batching, machine, fuller):
        return fuller, Stint(NEVER, NEVER, NEVER)
    stint = run_again(rules, batcher.people, run, machine, start, fuller, option)
    # Times cannot tell whether the task waits for a run that takes none.
    if batcher.is_awaited[run] and (stint.end != end or not fill.duration):
        return fuller, Stint(NEVER, NEVER, NEVER)
    return fuller, stint
