"""The annealing loop: a move is drawn, made, timed, and kept or taken back."""

from math import log

from fjsp_parallel.graph.tasks import Ints, TaskGraph
from fjsp_parallel.heuristics.batches.edits import RUNS, close_emptied, keep, refill, take_back
from fjsp_parallel.heuristics.batches.energy import BatchEnergy, Best
from fjsp_parallel.heuristics.batches.event_queue import EventQueue, clear, cover
from fjsp_parallel.heuristics.batches.moves import Mover, try_move
from fjsp_parallel.heuristics.batches.retiming import (
    REFUSED,
    ready_time,
    retime,
)
from fjsp_parallel.heuristics.batches.runs import (
    BatchShop,
    RunSequences,
    last_marker,
    load_of,
    run_count,
)
from fjsp_parallel.heuristics.batches.task_choice import TaskChoice, next_task
from fjsp_parallel.kernels.compiler import inline, kernel_of
from fjsp_parallel.kernels.random import random_share
from fjsp_parallel.scheduling.objective import tardiness_of

# In a large shop nearly every gain is a new best, and copying each would cost more than the moves.
_TASKS_PER_STEP_BETWEEN_COPIES = 100


@kernel_of("the annealing of batches")
def anneal_batches(
    mover: Mover,
    choice: TaskChoice,
    queue: EventQueue,
    best: Best,
    energy: BatchEnergy,
    temperature: float,
    work: int,
    halt: Ints,
) -> int:
    """Walks on at one temperature until it has touched `work` runs. Returns the moves timed."""
    shop, plan, undo_log = mover.shop, mover.plan, mover.undo_log
    tardiness, timed, pause = _lay_out(shop, plan, energy), 0, 0
    cover(queue, _makespan(shop.graph, plan))
    _keep_if_best(shop.graph, plan, best, tardiness)
    while work > 0 and not halt[0]:
        added = REFUSED
        task = next_task(shop, plan, choice, energy, mover.rng)
        if try_move(mover, task) and close_emptied(shop, plan, undo_log):
            allowance = -temperature * log(random_share(mover.rng))
            added = retime(shop, plan, undo_log, queue, energy, allowance)
            timed += 1
        work, pause = work - 2 - undo_log.length[RUNS], pause - 1
        if added == REFUSED:
            clear(queue)
            take_back(plan, undo_log)
            continue
        keep(plan, undo_log)
        tardiness += added
        if pause <= 0 and _keep_if_best(shop.graph, plan, best, tardiness):
            pause = shop.graph.task_count // _TASKS_PER_STEP_BETWEEN_COPIES
    _keep_if_best(shop.graph, plan, best, tardiness)
    best.current_cost[0], best.current_cost[1] = tardiness, _makespan(shop.graph, plan)
    return timed


def _lay_out(shop: BatchShop, plan: RunSequences, energy: BatchEnergy) -> int:
    """Works out what follows from the links and ends. Returns the tardiness."""
    for number in range(run_count(shop.graph)):
        if plan.runs[number].count:
            refill(shop, plan, plan.runs[number])
    tardiness = 0
    for task in range(shop.graph.task_count):
        run = plan.runs[plan.members[task].run]
        tardiness += tardiness_of(energy.dates, task, run.end)
        if run.first == task:
            run.ready, run.load = ready_time(shop, plan, run), load_of(shop, plan, run)
    return tardiness


@inline
def _makespan(graph: TaskGraph, plan: RunSequences) -> int:
    makespan = 0
    for machine in range(graph.machine_count):
        run = plan.runs[plan.runs[last_marker(graph, machine)].previous]
        makespan = max(makespan, run.end if run.count else 0)
    return makespan


def _keep_if_best(graph: TaskGraph, plan: RunSequences, best: Best, tardiness: int) -> bool:
    if tardiness > best.cost[0]:
        return False
    makespan = _makespan(graph, plan)
    if tardiness == best.cost[0] and makespan >= best.cost[1]:
        return False
    best.cost[0], best.cost[1] = tardiness, makespan
    for task in range(graph.task_count):
        member = plan.members[task]
        best.option[task], best.batches.label[task] = member.option, member.run
        best.end[task] = plan.runs[member.run].end
        best.batches.duration[task] = plan.runs[member.run].duration
    return True
