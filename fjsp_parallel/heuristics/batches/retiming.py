"""Carries a move's effect through the plan, as far as times change, and judges it on the way."""

from fjsp_parallel.graph.tasks import NEVER
from fjsp_parallel.heuristics.batches.edits import RUNS, TASKS, UndoLog, changing_run
from fjsp_parallel.heuristics.batches.energy import BatchEnergy
from fjsp_parallel.heuristics.batches.event_queue import ABSENT, EventQueue, is_empty, put, take
from fjsp_parallel.heuristics.batches.runs import (
    BatchShop,
    RunSequences,
    arrival,
    load_of,
    run_count,
    run_totals,
)
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.disjunctive.batches import batch_end
from fjsp_parallel.scheduling.disjunctive.timing import after_setup, wait_after
from fjsp_parallel.scheduling.objective import tardiness_of

REFUSED = NEVER
# Runs that wait for each other never settle, so a move that keeps coming back is refused.
_MOST_VISITS = 5


@inline
def ready_time(shop: BatchShop, plan: RunSequences, run: Record) -> int:
    before, task = plan.runs[run.previous], run.first
    ready = after_setup(shop.rules, run.machine, before.end, before.strictest, run.strictest)
    for _ in range(run.count):
        ready, task = max(ready, arrival(shop, plan, task)), plan.members[task].next
    return ready


@inline
def retime(
    shop: BatchShop,
    plan: RunSequences,
    undo_log: UndoLog,
    queue: EventQueue,
    energy: BatchEnergy,
    allowance: float,
) -> int:
    """The tardiness added, or REFUSED if the energy rises by more than the allowance.

    It gives up as soon as it is over that and no run on the queue can still come earlier.
    """
    load, hope = _list_changed_runs(shop, plan, undo_log, queue, energy)
    allowance -= load
    late = excess = 0
    for entry in range(undo_log.length[TASKS]):
        task, was_in = undo_log.tasks[entry], undo_log.before.members[entry].run
        if was_in != plan.members[task].run:
            old, new = plan.runs[was_in].end, plan.runs[plan.members[task].run].end
            late, excess = _charged(shop, energy, task, old, new, late, excess)
            hope = max(hope, _list_successors(shop, plan, queue, task, old, new, True))
    while not is_empty(queue):
        run = changing_run(plan, undo_log, take(queue))
        old, task = run.end, run.first
        is_over = energy.tardiness_rate * late + energy.excess_rate * excess > allowance
        if run.visits > _MOST_VISITS or (is_over and old > hope):
            return REFUSED
        run.visits += 1
        run.ready = ready_time(shop, plan, run)
        run.end = new = batch_end(shop.rules, run.machine, run.ready, run_totals(run))
        is_instant = run.duration == 0  # a circle of these would otherwise go unseen
        if new == old and not is_instant:
            continue
        latest = ABSENT
        if run.next < run_count(shop.graph):
            latest = plan.runs[run.next].end
            put(queue, run.next, latest)
        for _ in range(run.count):
            late, excess = _charged(shop, energy, task, old, new, late, excess)
            latest = max(latest, _list_successors(shop, plan, queue, task, old, new, is_instant))
            task = plan.members[task].next
        hope = max(hope, latest) if new < old else hope
    is_over = energy.tardiness_rate * late + energy.excess_rate * excess > allowance
    return REFUSED if is_over else late


@inline
def _list_changed_runs(
    shop: BatchShop, plan: RunSequences, undo_log: UndoLog, queue: EventQueue, energy: BatchEnergy
) -> tuple[float, int]:
    """Returns the energy of the machine time that the move adds, and the latest end among them."""
    added, latest = 0.0, ABSENT
    for entry in range(undo_log.length[RUNS]):
        run = plan.runs[undo_log.runs[entry]]
        load = load_of(shop, plan, run) if run.count else 0
        added, run.load = added + energy.load_rate[run.machine] * (load - run.load), load
        if run.count:
            put(queue, undo_log.runs[entry], run.end)
            latest = max(latest, run.end)
    return added, latest


@inline
def _charged(
    shop: BatchShop, energy: BatchEnergy, task: int, old: int, new: int, late: int, excess: int
) -> tuple[int, int]:
    late += tardiness_of(energy.dates, task, new) - tardiness_of(energy.dates, task, old)
    if shop.graph.successor_bounds[task] == shop.graph.successor_bounds[task + 1]:
        excess += max(new, energy.aim) - max(old, energy.aim)
    return late, excess


@inline
def _list_successors(
    shop: BatchShop,
    plan: RunSequences,
    queue: EventQueue,
    task: int,
    old: int,
    new: int,
    all_of_them: bool,
) -> int:
    """Those that the task held up, or now does. Returns the latest of their ends."""
    graph, latest = shop.graph, ABSENT
    reach = max(old, new) + wait_after(shop.rules, task)
    for arc in range(graph.successor_bounds[task], graph.successor_bounds[task + 1]):
        number = plan.members[graph.successors[arc]].run
        if all_of_them or reach >= plan.runs[number].ready:
            put(queue, number, plan.runs[number].end)
            latest = max(latest, plan.runs[number].end)
    return latest
