"""Puts new jobs into the gaps of a plan, step by step, each where it ends first."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.layout import Past
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.problem.jobs import Job, Operation
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.promising.openings import Openings
from fjsp_parallel.promising.places import Place, Places
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.scheduling.flow import first_lot_done
from fjsp_parallel.scheduling.instance import listed_instance, option_numbers
from fjsp_parallel.scheduling.timing import ready_to_leave
from fjsp_parallel.verification.case import Case

# How often a job's steps may be placed, for each of them, until its longest waits are kept.
_TRIES_PER_STEP = 200


def inserted(
    problem: Problem, plan: Schedule, jobs: Sequence[Job], now: Time
) -> list[ScheduledOperation] | None:
    """The entries for these jobs of the problem, which the plan lacks. None if one has no place."""
    case = Case(problem, plan)
    bare = [
        replace(job, operations=tuple(replace(own, uses={}, makes={}) for own in job.operations))
        for job in jobs
    ]
    alone = replace(problem, jobs=bare, parallel=(), materials={})  # type: ignore[arg-type]
    shop = build_shop(alone, Past(now), _moments(case, plan))
    insertion, entries = _Insertion(shop, case, plan), list[ScheduledOperation]()
    for job, tasks in zip(jobs, shop.job_tasks, strict=True):
        if (places := insertion.of_job(job, tasks)) is None:
            return None
        entries += map(insertion.entry, [job] * len(places), job.steps, places)
    return entries


def _moments(case: Case, plan: Schedule) -> set[Time]:
    entries = (*plan.operations, *plan.cut_short, *plan.earlier)
    times = {t for e in entries for t in (e.start, e.end, e.setup_start, e.setup_end) if t}
    times.update(plain(duty.until) for duty in case.duties)
    times.update(time for own in case.problem.materials.values() for time, _ in own)
    times.update(own for work in case.problem.work() for own in (work.wait, work.attended or 0))
    times.update(plain(run.own_setup) for run in case.done_runs())
    return {time for time in times if time > 0}


class _Insertion:
    def __init__(self, shop: ShopGraph, case: Case, plan: Schedule) -> None:
        self._shop, self._instance = shop, listed_instance(shop)
        self._openings = Openings(case, plan, shop.scale)
        self._places = Places(shop, self._openings, case.sequences)
        used = {entry.batch for entry in (*plan.operations, *plan.cut_short)}
        self._batch_names = (name for number in count(1) if (name := f"B{number}") not in used)

    def of_job(self, job: Job, tasks: Sequence[int]) -> list[Place] | None:
        """Where a step would wait too long, the one before is held, and placed again."""
        placed, holds, ticks = list[Place](), [0] * len(tasks), self._shop.scale.ticks
        for _ in range(_TRIES_PER_STEP * len(tasks)):
            if (step := len(placed)) == len(tasks):
                return placed
            before = (job.operations[step - 1], placed[-1]) if placed else None
            if not (
                places := self._candidates(job.operations[step], tasks[step], before, holds[step])
            ):
                return None
            most = NEVER if not before or before[0].max_wait is None else ticks(before[0].max_wait)
            if timely := [
                p for p in places if not before or p.timing.start <= before[1].timing.end + most
            ]:
                placed.append(min(timely, key=self._merit))
                self._book(job.operations[step], placed[-1], 1)
            else:
                holds[step - 1] = min(own.timing.start for own in places) - most
                self._book(job.operations[step - 1], placed.pop(), -1)
        return placed if len(placed) == len(tasks) else None

    def _merit(self, place: Place) -> tuple[int, int, bool, bool]:
        """Of equals, the one that takes least from the shop."""
        return place.timing.end, -place.timing.start, place.joins is None, not place.is_kept

    def _candidates(
        self, item: Operation, task: int, before: tuple[Operation, Place] | None, hold: int
    ) -> list[Place]:
        instance, stock = self._instance, self._openings.stock
        supplied = [stock[name].spare_from(exact(amount)) for name, amount in item.uses.items()]
        if (ready := max([instance.tasks[task].release, *supplied])) >= instance.overrun:
            return []
        options = (instance.options[number] for number in option_numbers(instance.tasks[task]))
        return [
            place
            for option in options
            for place in self._places.earliest(
                option, max(ready, self._ready(option, before, hold))
            )
        ]

    def _ready(self, option: Record, before: tuple[Operation, Place] | None, hold: int) -> int:
        instance = self._instance
        ready = ready_to_leave(instance, option, option, 0, hold) if hold else 0
        if before is None:
            return ready
        wait, (earlier, timing) = self._shop.scale.ticks(before[0].wait), before[1][:2]
        passed_on = first_lot_done(instance, earlier, timing)
        if passed_on < timing.end:
            last_lot = instance.equipment.needs[option.need].last_lot
            ready = max(
                ready, ready_to_leave(instance, option, option, last_lot, timing.end + wait)
            )
        return max(ready, passed_on + wait)

    def _book(self, item: Operation, place: Place, sign: int) -> None:
        self._places.book(place, sign)
        done, stock = place.timing.end + self._shop.scale.ticks(item.wait), self._openings.stock
        for name, amount in item.uses.items():
            stock[name].add(place.timing.start, -sign * exact(amount))
        for name, amount in item.makes.items():
            stock[name].add(done, sign * exact(amount))

    def entry(self, job: Job, step: int, place: Place) -> ScheduledOperation:
        shop, time = self._shop, self._shop.scale.time
        work, machine = shop.tasks[place.option.task].work, shop.machine_names[place.option.machine]
        if place.joins and place.joins.run:
            mate = place.joins.run.entries[0]
            return replace(
                mate, job=job.name, step=step, parallel=None, rest=None, wait_broken=False
            )
        entry = ScheduledOperation(
            job.name,
            step,
            machine,
            time(place.timing.start),
            time(place.timing.end),
            batch=next(self._batch_names) if machine in shop.problem.batching else None,
            person=place.person,
            family=work.family,
            kept=place.is_kept,
            setup_for=work.setup_for,
        )
        if (setup := place.setup) is None:
            return entry
        return replace(
            entry, setup_start=time(setup.start), setup_end=time(setup.end), setter=setup.setter
        )
