"""The decoder of section 4.1, which here also waits for predecessor jobs and shop rules."""

from fjsp_parallel.graph.tasks import TaskGraph
from fjsp_parallel.heuristics.rpega.encoding import Chromosome, Jobs, Scratch, rewind, take_gene
from fjsp_parallel.kernels.timing import (
    earliest_end,
    opening_option,
    opening_time,
    release_time,
    setup_time,
)


def decode(graph: TaskGraph, jobs: Jobs, chromosome: Chromosome, scratch: Scratch) -> int:
    """Times each gene in turn into `scratch.solution`. Returns the makespan."""
    rewind(jobs, scratch)
    for machine in range(graph.machine_count):
        scratch.machine_free[machine] = opening_time(graph.rules, machine)
        scratch.machine_option[machine] = opening_option(graph, machine)
    makespan = 0
    for place in range(graph.task_count):
        task = take_gene(jobs, scratch, chromosome.sequence, place)
        option = graph.option_bounds[task] + chromosome.selection[jobs.selection_place[task]]
        machine, duration = graph.option_machine[option], graph.option_duration[option]
        setup = setup_time(graph.rules, scratch.machine_option[machine], option)
        ready = max(release_time(graph.rules, task), scratch.machine_free[machine] + setup)
        for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
            ready = max(ready, scratch.end[graph.predecessors[arc]])
        end = earliest_end(graph.rules, machine, ready, duration)
        scratch.end[task] = scratch.machine_free[machine] = end
        scratch.solution.option[task] = scratch.machine_option[machine] = option
        scratch.solution.start[task] = end - duration
        makespan = max(makespan, end)
    return makespan
