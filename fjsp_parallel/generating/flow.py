"""Adds lots, longest waits and materials to a generated shop."""

from dataclasses import replace
from random import Random
from typing import Any

from fjsp_parallel.errors import refuse, require_whole
from fjsp_parallel.problem.changing import changed_steps
from fjsp_parallel.problem.jobs import Job, Step, plain_options
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Receipt
from fjsp_parallel.problem.values.limits import MOST_MATERIALS, MOST_OPERATIONS

_LOTS, _DELIVERIES, _MADE_SHARE = 4, 3, 0.3
_ROOM, _ROOM_WITH_SHIFTS = (60, 120, 240), (1440, 2880)  # beyond the least wait


def with_flow(
    problem: Problem, random: Random, span: int, lots: int, max_waits: int, materials: int
) -> Problem:
    """Waits and materials are only in jobs that no other work is tied to, so pins can be kept."""
    require_whole("lots", lots, 0, MOST_OPERATIONS)
    require_whole("max_waits", max_waits, 0, MOST_OPERATIONS)
    require_whole("materials", materials, 0, MOST_MATERIALS)
    if not (lots or max_waits or materials):
        return problem
    operations, free = dict(problem.operations()), _free_jobs(problem)
    fields: dict[Step, dict[str, Any]] = {step: {} for step in operations}
    passing = [
        (name, step)
        for name, step in operations
        if (name, step + 1) in operations
        and not any(
            own.parallel or problem.batching.keys() & own.options
            for own in (operations[name, step], operations[name, step + 1])
        )
    ]
    for name, number in _drawn(random, "lots", passing, lots):
        for key, own in (("first_lot", (name, number)), ("last_lot", (name, number + 1))):
            fields[own][key] = {
                m: -(-t // _LOTS) for m, t in plain_options(operations[own]).items()
            }
    waiting = [(job.name, step) for job in free for step in job.steps[:-1]]
    for step in _drawn(random, "max_waits", waiting, max_waits):
        room = random.choice(_ROOM_WITH_SHIFTS if problem.shifts else _ROOM)
        fields[step]["max_wait"] = operations[step].wait + room
    receipts = _materials(random, free, fields, materials, span)
    return changed_steps(replace(problem, materials=receipts), fields.__getitem__)


def _free_jobs(problem: Problem) -> list[Job]:
    awaited = {name for job in problem.jobs for name in job.after}
    awaited |= {name for _, item in problem.operations() for name, _ in item.after}
    return [
        job
        for job in problem.jobs
        if job.name not in awaited and not any(own.pin or own.parallel for own in job.operations)
    ]


def _drawn(random: Random, what: str, steps: list[Step], count: int) -> list[Step]:
    if count > len(steps):
        raise refuse(what, f"this shop has room for {len(steps)}, not {count}")
    return random.sample(steps, count)


def _materials(
    random: Random, jobs: list[Job], fields: dict[Step, dict[str, Any]], count: int, span: int
) -> dict[str, tuple[Receipt, ...]]:
    """Each job uses one. It is bought in three deliveries, or made by an earlier job."""
    bought = {f"Material {number + 1}": 0 for number in range(count)}
    names = list(bought)
    for place, job in enumerate(jobs if count else ()):
        name, amount = random.choice(names), random.randint(1, 20)
        fields[job.name, 1]["uses"] = {name: amount}
        if place and random.random() < _MADE_SHARE:
            maker = jobs[random.randrange(place)]
            made = fields[maker.name, maker.steps[-1]].setdefault("makes", {})
            made[name] = made.get(name, 0) + amount
        else:
            bought[name] += amount
    times = [span * number // (2 * _DELIVERIES) for number in range(_DELIVERIES)]
    return {
        name: tuple((time, -(-n // _DELIVERIES)) for time in times if n)
        for name, n in bought.items()
    }
