"""From a solution back to a validated schedule."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.materials import stock_mark
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation, mounted_entries
from fjsp_parallel.scheduling.disjunctive.timing import starts_of
from fjsp_parallel.search.collector import collector_paused
from fjsp_parallel.verification.validator import require_valid, validate


@collector_paused()
def schedule_of(
    shop: ShopGraph, solution: Solution, people: Mapping[int, str] | None = None, **claims: Any
) -> Schedule:
    """In the user's terms, and validated."""
    schedule = _unchecked(shop, solution, people, **claims)
    if shop.past.prepared and not validate(shop.problem, whole := _with_old_setups(shop, schedule)):
        return whole
    require_valid(shop.problem, schedule)
    return schedule


def is_valid(shop: ShopGraph, solution: Solution, people: Mapping[int, str]) -> bool:
    return not validate(shop.problem, _unchecked(shop, solution, people))


def _unchecked(
    shop: ShopGraph, solution: Solution, people: Mapping[int, str] | None, **claims: Any
) -> Schedule:
    counted = shop.past.stock_counted
    if counted is not None or shop.problem.provenance.stock_is_current:
        claims |= {"stock_counted": counted or 0, "stock_mark": stock_mark(shop.problem)}
    if shop.past.started or shop.past.rests:  # the validator tells by it which waits are past help
        claims = {"now": shop.past.now} | claims
    return Schedule(
        shop.entries(solution, starts_of(shop.graph, solution), people),
        cut_short=shop.past.cut_short,
        clock=shop.problem.clock,
        earlier=shop.past.earlier or as_found(shop.problem),
        **claims,
    )


def _with_old_setups(shop: ShopGraph, schedule: Schedule) -> Schedule:
    """A step that follows the setup which was begun for it shows that, in place of earlier work."""
    first: dict[str, ScheduledOperation] = {}
    for entry in sorted(schedule.operations, key=lambda entry: (entry.start, entry.end)):
        if (entry.job, entry.step) not in shop.past.started:
            first.setdefault(entry.machine, entry)
    setups = {}
    for machine, entry in first.items():
        old, task = shop.past.prepared.get(step := (entry.job, entry.step)), shop.task_of_step[step]
        is_held = entry.kept or not shop.tasks[task].work.tools
        if old and old.machine == machine and entry.setup_start is None and is_held:
            setups[machine, entry.start, entry.end] = old
    entries = [
        replace(
            e,
            setup_start=old.setup_start,
            setup_end=old.setup_end,
            setter=old.setter,
            kept=old.kept,
        )
        if (old := setups.get((e.machine, e.start, e.end)))
        else e
        for e in schedule.operations
    ]
    shown = {(old.machine, old.setup_start, old.setup_end) for old in setups.values()}
    earlier = [e for e in schedule.earlier if (e.machine, e.start, e.end) not in shown]
    return replace(schedule, operations=entries, earlier=earlier)


def as_found(problem: Problem) -> list[ScheduledOperation]:
    """By these, a replan can tell whether a table's column of what is mounted has been updated."""
    return mounted_entries(problem) if problem.provenance.mounted_is_current else []
