"""Reads the user's order of (job, step) pairs, and their machines, as tasks and options."""

from collections.abc import Iterable, Mapping
from typing import Any

from fjsp_parallel.errors import quote, refuse, suggestion
from fjsp_parallel.graph.shop_graph import ShopGraph, once_per_shop
from fjsp_parallel.graph.tasks import options_of
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.names import step_in_words
from fjsp_parallel.problem.values.arguments import of_type
from fjsp_parallel.problem.values.freezing import items_of


def task_named(shop: ShopGraph, pair: Any, what: str) -> int:
    try:
        job, step = pair
        if not isinstance(pair, str) and (task := shop.task_of_step.get((job, step))) is not None:
            return task
    except (TypeError, ValueError):
        job = None
    if not isinstance(job, str) or isinstance(pair, str):
        raise refuse(what, f"a step is a job's name and a number, not {quote(pair)}")
    jobs = {own.name: own for own in shop.problem.jobs}
    if job not in jobs:
        raise refuse(what, f"the problem has no job {quote(job)}{suggestion(job, jobs)}")
    raise refuse(what, f"job {quote(job)} has no step {quote(step)}, but {quote(jobs[job].steps)}")


def ranks_in(shop: ShopGraph, order: Iterable[Step], what: str = "order") -> list[int]:
    """Per task. A parallel operation stands where its first member does, and needs no other."""
    rank: dict[int, int] = {}
    seen: set[Step] = set()
    for place, pair in enumerate(of_type(what, order, Iterable)):
        rank.setdefault(task_named(shop, pair, what), place)
        if (step := (pair[0], pair[1])) in seen:
            raise refuse(what, f"{step_in_words(step)} is listed twice")
        seen.add(step)
    if missing := [task for number, task in enumerate(shop.tasks) if number not in rank]:
        more = f", and {len(missing) - 1} more" * (len(missing) > 1)
        raise refuse(what, f"it lacks {step_in_words(missing[0].members[0])}{more}")
    return [rank[task] for task in range(len(shop.tasks))]


def options_on(
    shop: ShopGraph, machines: Mapping[Step, str], what: str = "machines"
) -> dict[int, range]:
    """By task, those on its machine: one for each crew."""
    allowed: dict[int, range] = {}
    by_machine = options_by_machine(shop)
    for pair, machine in items_of(machines, what):
        own = by_machine[task := task_named(shop, pair, what)]
        if not isinstance(machine, str) or machine not in own:
            listed = ", ".join(map(quote, own))
            raise refuse(what, f"{step_in_words(pair)} runs on {listed}, not on {quote(machine)}")
        if allowed.setdefault(task, own[machine]) != own[machine]:
            raise refuse(what, f"{step_in_words(pair)} is parallel, and its members differ")
    return allowed


@once_per_shop
def options_by_machine(shop: ShopGraph) -> list[dict[str, range]]:
    """Per task."""
    names = [shop.machine_names[machine] for machine in shop.graph.option_machine.tolist()]
    found: list[dict[str, range]] = [{} for _ in shop.tasks]
    for task, own in enumerate(found):
        for option in options_of(shop.graph, task):
            first = own[names[option]].start if names[option] in own else option
            own[names[option]] = range(first, option + 1)
    return found
