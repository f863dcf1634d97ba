"""The decoder of section 4.1, which here also waits for predecessor jobs and shop rules."""

from fjsp_parallel.graph.tasks import TaskGraph
from fjsp_parallel.heuristics.rpega.encoding import Chromosome, Jobs, Scratch, rewind, take_gene
from fjsp_parallel.scheduling.disjunctive.timing import (
    after_setup,
    earliest_end,
    opening_option,
    opening_time,
    release_time,
    wait_after,
)


def decode(graph: TaskGraph, jobs: Jobs, chromosome: Chromosome, scratch: Scratch) -> int:
    """Times each gene in turn into `scratch.solution`. Returns the makespan."""
    rewind(jobs, scratch)
    for machine in range(graph.machine_count):
        scratch.machine_free[machine] = opening_time(graph.rules, machine)
        scratch.machine_option[machine] = opening_option(graph, machine)
    rules, makespan = graph.rules, 0
    for place in range(graph.task_count):
        task = take_gene(jobs, scratch, chromosome.sequence, place)
        option = graph.option_bounds[task] + chromosome.selection[jobs.selection_place[task]]
        machine, duration = graph.option_machine[option], graph.option_duration[option]
        free, before = scratch.machine_free[machine], scratch.machine_option[machine]
        ready = max(release_time(rules, task), after_setup(rules, machine, free, before, option))
        for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
            earlier = graph.predecessors[arc]
            ready = max(ready, scratch.solution.end[earlier] + wait_after(rules, earlier))
        end = earliest_end(rules, option, machine, ready, duration)
        scratch.solution.end[task] = scratch.machine_free[machine] = end
        scratch.solution.option[task] = scratch.machine_option[machine] = option
        makespan = max(makespan, end)
    return makespan
