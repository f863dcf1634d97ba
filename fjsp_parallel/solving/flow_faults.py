"""Says which longest wait cannot be kept, and which stock runs out."""

from collections.abc import Iterator

from fjsp_parallel.errors import Fault, quote
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Solution, overrun_of
from fjsp_parallel.problem.names import step_in_words
from fjsp_parallel.problem.values.wording import Wording, some
from fjsp_parallel.scheduling.chains import lone_run, lone_runs
from fjsp_parallel.search.loading import SMALL_PROBLEM


def task_in_words(shop: ShopGraph, task: int) -> str:
    return " and ".join(map(step_in_words, shop.tasks[task].members))


def chain_faults(shop: ShopGraph) -> Iterator[Fault]:
    """Of the jobs that could not run even alone.

    Other work can help, in a batch or by shortening a setup. In a small shop CP-SAT decides that.
    """
    is_small = len(shop.tasks) <= SMALL_PROBLEM
    for chain, run in lone_runs(shop).items():
        if run.start != NEVER or len(chain) == 1:
            continue
        is_for_setups = lone_run(shop, chain, False).start != NEVER
        machines = {machine for task in chain for machine in shop.tasks[task].options}
        if is_small and (is_for_setups or not machines.isdisjoint(shop.problem.batching)):
            continue
        first = next(
            place
            for place in reversed(range(len(chain) - 1))
            if lone_run(shop, chain[place:], True).start == NEVER
        )
        yield _chain_fault(shop, chain[first:], is_for_setups)


def _chain_fault(shop: ShopGraph, chain: tuple[int, ...], is_for_setups: bool) -> Fault:
    own, following = (shop.tasks[task] for task in chain[:2])
    most = Wording(shop.problem.clock).length(own.work.max_wait or 0)
    here, there = (some([*map(quote, task.options)], 3, " or ") for task in (own, following))
    if is_for_setups:
        why = f"the next step's setup on {there} takes longer"
    elif any(shop.tasks[task].pinned_start is not None for task in chain):
        why = "the pins, and the hours of the machines and people, do not allow it"
    else:
        why = f"whenever it ends on {here}, the next step cannot start that soon on {there}"
        if lone_run(shop, chain[:2], True).start != NEVER:
            why += ", and keep the waits that follow"
    cause = f"its longest wait of {most} cannot be kept even in an empty shop: {why}"
    return Fault(task_in_words(shop, chain[0]), cause, ("step", *own.members[0]))


def missed_in(shop: ShopGraph, attempt: Solution) -> Iterator[tuple[str, int, str]]:
    """What a schedule would have to do, the task that fails in that, and how."""
    if (flow := shop.flow) is None or attempt.attendance is None:
        return
    start, end, overrun = attempt.attendance.start, attempt.end, overrun_of(shop.graph)
    words, stock = Wording(shop.problem.clock), flow.stock
    left = [sum(amount for _, amount in own) for own in stock.receipts]
    for task in (task for task, own in enumerate(start) if own < overrun):
        for sign, amounts in ((-1, stock.uses[task]), (1, stock.makes[task])):
            for material, amount in amounts.items():
                left[material] += sign * amount
    for task, links in enumerate(flow.links):
        limits = [flow.latest_start[task], *(end[own] + flow.max_wait[own] for own in links)]
        if min(limits) < start[task] < overrun:
            by = words.length(shop.scale.time(int(start[task] - min(limits))))
            cause = f"the best attempt started it {by} later than the longest wait before it allows"
            yield "keeps every longest wait", task, cause
        elif end[task] >= overrun and all(end[own] < overrun for own in shop.predecessors[task]):
            is_pinned = start[task] < overrun
            short = [
                m for m, amount in stock.uses[task].items() if amount * (not is_pinned) > left[m]
            ]
            if short:
                names = some([quote(stock.names[material]) for material in short])
                cause = f"the best attempt left too little stock of {names} for it"
                yield "has stock for every step", task, cause
