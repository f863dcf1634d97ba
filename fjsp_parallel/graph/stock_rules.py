"""Lays out the materials that can hold work up, and pegs their users to their makers."""

from collections import Counter, deque
from collections.abc import Callable, Sequence
from heapq import heapify, heappop, heappush
from math import inf
from typing import Any

from fjsp_parallel.errors import InputError, quote
from fjsp_parallel.graph.layout import Past, Task
from fjsp_parallel.graph.tasks import Stock
from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.materials import shortfalls
from fjsp_parallel.problem.values.limits import MOST_STOCK
from fjsp_parallel.problem.values.times import ExactTime, exact

_Lots = dict[ExactTime, ExactTime]  # by time
_Amounts = list[dict[str, ExactTime]]  # per task
_Arcs = list[tuple[int, int]]


def lay_out_stock(
    problem: Problem, past: Past, tasks: Sequence[Task], arcs: _Arcs, scale: Scale
) -> Stock:
    uses, makes = _amounts(problem, past, tasks)
    lots, made = _lots(problem, past), {name for own in makes for name in own}
    needed = Counter[str]()
    for task, own in zip(tasks, uses, strict=True):
        for name in [name for name in own if name not in made and task.pinned_start is not None]:
            if _set_aside(lots[name], own[name], exact(task.pinned_start or 0)):
                del own[name]
        needed.update(own)
    names = [name for name in lots if needed[name] > max(0, lots[name].get(0, 0))]
    amounts = {name: list(lots[name].values()) for name in names}
    for own in (*uses, *makes):
        for name in own.keys() & amounts.keys():
            amounts[name].append(own[name])
    unit = {name: Scale.dividing(own) for name, own in amounts.items()}
    for name, listed in amounts.items():
        if unit[name].ticks(sum(max(amount, -amount) for amount in listed)) > MOST_STOCK:
            raise InputError(f"the quantities of {quote(name)} are too fine; use fewer decimals")
    number = {name: place for place, name in enumerate(names)}
    used, added = (
        [
            {number[name]: unit[name].ticks(n) for name, n in own.items() if name in number}
            for own in side
        ]
        for side in (uses, makes)
    )
    receipts = [
        [(scale.ticks(time), unit[name].ticks(n)) for time, n in sorted(lots[name].items()) if n]
        for name in names
    ]
    stock = Stock(names, receipts, used, added, [])
    return stock._replace(pegs=_pegs(problem, tasks, arcs, stock)) if any(added) else stock


def _amounts(problem: Problem, past: Past, tasks: Sequence[Task]) -> tuple[_Amounts, _Amounts]:
    """The rest of a stopped step has had its material."""
    operations = dict(problem.operations()) if problem.materials else {}
    uses: _Amounts = [{} for _ in tasks]
    makes: _Amounts = [{} for _ in tasks]
    for task, used, made in zip(tasks, uses, makes, strict=True) if operations else ():
        for step in task.members:
            item = operations[step]
            for total, amounts in (
                (used, {} if step in past.rests else item.uses),
                (made, item.makes),
            ):
                for name, amount in amounts.items():
                    total[name] = total.get(name, 0) + exact(amount)
    return uses, makes


def _lots(problem: Problem, past: Past) -> dict[str, _Lots]:
    """All that is there by now counts from time 0. Started work may have left that below 0."""
    lots: dict[str, _Lots] = {name: {} for name in problem.materials}
    work = problem.work_by_step() if lots else {}

    def add(name: str, time: ExactTime, amount: ExactTime) -> None:
        since = time if time > exact(past.now) else 0
        lots[name][since] = lots[name].get(since, 0) + amount

    for name, receipts in problem.materials.items():
        for time, amount in receipts:
            add(name, exact(time), exact(amount))
    done = {s: exact(e.end) + exact(work[s].wait) for s, e in past.started.items() if lots}
    have_used, have_made = set[Step](), set[Step]()
    if (counted := past.stock_counted) is not None:
        have_used = {
            step
            for step, entry in past.started.items()
            if entry.start < counted or (entry.actual and entry.start == counted)
        }.union(past.rests if counted == past.now else ())
        have_made = {s for s in have_used & done.keys() if done[s] <= exact(counted)}
    if problem.provenance.stock_is_current and (
        short := [*shortfalls(problem, have_used, have_made)]
    ):
        raise InputError(short)
    for step, item in problem.operations() if lots else ():
        if (step in done or step in past.rests) and step not in have_used:
            for name, amount in item.uses.items():
                add(name, 0, -exact(amount))
        if step in done and step not in have_made:
            for name, amount in item.makes.items():
                add(name, done[step], exact(amount))
    return lots


def _set_aside(lots: _Lots, amount: ExactTime, until: ExactTime) -> bool:
    """For a pin, the latest that is there by then. False if that is too little."""
    times = sorted((time for time in lots if time <= until), reverse=True)
    if sum(lots[time] for time in times) < amount:
        return False
    for time in times:
        taken = max(0, min(amount, lots[time]))
        lots[time], amount = lots[time] - taken, amount - taken
    return True


def _pegs(problem: Problem, tasks: Sequence[Task], arcs: _Arcs, stock: Stock) -> _Arcs:
    """The urgent are served first. Where that runs out, those who give back most are."""
    due = {job.name: inf if job.due is None else job.due for job in problem.jobs}

    def urgency(task: int) -> tuple[float, float]:
        pin = tasks[task].pinned_start
        return inf if pin is None else pin, min(due[job] for job, _ in tasks[task].members)

    def gain(task: int) -> int:
        return sum(stock.uses[task].values()) - sum(stock.makes[task].values())

    def modesty(task: int) -> tuple[int, int]:
        own, made = stock.uses[task], stock.makes[task]
        return sum(max(0, n - made.get(name, 0)) for name, n in own.items()), sum(own.values())

    for priority in (urgency, gain, modesty):
        if (pegs := _pegs_by(priority, arcs, stock)) is not None:
            return pegs
    return []


def _pegs_by(priority: Callable[[int], Any], arcs: _Arcs, stock: Stock) -> _Arcs | None:
    """Whatever the times. None if the stock runs out."""
    count = len(stock.uses)
    successors, waiting = [list[int]() for _ in range(count)], [0] * count
    for earlier, later in arcs:
        successors[earlier].append(later)
        waiting[later] += 1
    level = [sum(amount for _, amount in own) for own in stock.receipts]
    lots = [deque([(-1, amount)]) for amount in level]
    short: list[list[int]] = [[] for _ in level]
    heapify(ready := [(priority(task), task) for task in range(count) if not waiting[task]])
    pegs: dict[tuple[int, int], None] = {}
    while ready:
        task = heappop(ready)[1]
        if lacking := [name for name, amount in stock.uses[task].items() if amount > level[name]]:
            short[lacking[0]].append(task)
            continue
        for name, amount in stock.uses[task].items():
            level[name] -= amount
            while amount > 0:
                maker, left = lots[name].popleft()
                pegs |= {(maker, task): None} if maker >= 0 else {}
                if (amount := amount - left) < 0:
                    lots[name].appendleft((maker, -amount))
        freed, count = list[int](), count - 1
        for name, amount in stock.makes[task].items():
            level[name] += amount
            lots[name].append((task, amount))
            freed, short[name] = freed + short[name], []
        for later in successors[task]:
            waiting[later] -= 1
            freed += [later] * (not waiting[later])
        for later in freed:
            heappush(ready, (priority(later), later))
    stated = set(arcs)
    return None if count else [peg for peg in pegs if peg not in stated]
