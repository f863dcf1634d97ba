"""The decoder of section 4.1, which here also waits for predecessor jobs.

A shop with rules that the paper lacks goes to the general decoder instead.
"""

from typing import NamedTuple

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import TaskGraph
from fjsp_parallel.heuristics.rpega.encoding import Chromosome, Jobs, Scratch, rewind, take_gene
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record, Records
from fjsp_parallel.scheduling.activity_list import assign, empty_list
from fjsp_parallel.scheduling.decode import decode_forming_batches
from fjsp_parallel.scheduling.flow import has_flow
from fjsp_parallel.scheduling.instance import Instance, instance_of
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule, drop_holds, empty_schedule
from fjsp_parallel.scheduling.pins import is_pinned
from fjsp_parallel.scheduling.repair import Repair, new_repair, repair


def decode(graph: TaskGraph, jobs: Jobs, chromosome: Chromosome, scratch: Scratch) -> int:
    """Times each gene in turn into `scratch.solution`. Returns the makespan."""
    rewind(jobs, scratch)
    for machine in range(graph.machine_count):
        scratch.machine_free[machine] = 0
    makespan = 0
    for place in range(graph.task_count):
        task = take_gene(jobs, scratch, chromosome.sequence, place)
        option = graph.option_bounds[task] + chromosome.selection[jobs.selection_place[task]]
        machine = graph.option_machine[option]
        ready = scratch.machine_free[machine]
        for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
            ready = max(ready, scratch.solution.end[graph.predecessors[arc]])
        end = ready + graph.option_duration[option]
        scratch.solution.end[task] = scratch.machine_free[machine] = end
        scratch.solution.option[task] = option
        makespan = max(makespan, end)
    return makespan


class GeneralDecoding(NamedTuple):
    instance: Instance
    partial: PartialSchedule
    activities: Records
    spare: Records
    best: Records
    repair: Repair


def general_decoding(shop: ShopGraph) -> GeneralDecoding | None:
    """None for a shop that has only the paper's rules."""
    if shop.graph.rules is None:
        return None
    instance, count = instance_of(shop), shop.graph.task_count
    lists = empty_list(count), empty_list(1), empty_list(count)
    return GeneralDecoding(instance, empty_schedule(instance), *lists, new_repair(shop))


def decode_with_rules(
    general: GeneralDecoding, graph: TaskGraph, jobs: Jobs, chromosome: Chromosome, scratch: Scratch
) -> int:
    """The same as `decode`. The genes choose machines and crews, and the decoder the batches."""
    instance, activities, makespan = general.instance, general.activities, 0
    rewind(jobs, scratch)
    for place in range(len(activities)):
        task = take_gene(jobs, scratch, chromosome.sequence, place)
        choice = int(chromosome.selection[jobs.selection_place[task]])
        assign(instance, activities[place], instance.tasks[task].first_option + choice, task)
    drop_holds(general.partial)
    decode_forming_batches(instance, general.partial, activities, general.spare)
    if has_flow(instance):
        repair(instance, general.partial, activities, general.repair, 0)
    for place in range(len(activities)):
        activity = activities[place]
        end, late = activity.end, _late_for_pin(general, graph, activity)
        late = max(late, activity.missed * has_flow(instance))
        if late > 0:
            end = max(end, instance.overrun + min(late, instance.overrun))
        scratch.solution.option[activity.task] = activity.option
        scratch.solution.end[activity.task] = end
        makespan = max(makespan, end)
    return makespan


@inline
def _late_for_pin(general: GeneralDecoding, graph: TaskGraph, activity: Record) -> int:
    """The fitness reads only ends, so such a task is put beyond the overrun."""
    ready, task, option = activity.ready, activity.task, general.instance.options[activity.option]
    if not is_pinned(option):
        return 0
    for arc in range(graph.predecessor_bounds[task], graph.predecessor_bounds[task + 1]):
        ready = max(ready, general.partial.passed_on[graph.predecessors[arc]])
    return int(ready - option.pin)
