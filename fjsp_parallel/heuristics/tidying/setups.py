"""Puts each setup as late as it can be. The decoder does it early, which may be days ahead."""

from bisect import insort
from collections.abc import Collection, Mapping

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.tidying.rows import Duty, Row, duties_by_person, overlapping
from fjsp_parallel.scheduling.availability import (
    Availability,
    after_work,
    before_work,
    downtime_within,
    work_until,
)
from fjsp_parallel.scheduling.instance import listed_instance


def with_late_setups(
    shop: ShopGraph, solution: Solution, people: Mapping[int, str], fixed: Collection[int]
) -> Solution:
    """Each keeps its setter, who is under the task's complement in `people`."""
    if not (solution.setups and solution.attendance and shop.equipment):
        return solution
    instance, duties = listed_instance(shop), duties_by_person(solution, people)
    setups, start = solution.setups, solution.attendance.start.tolist()
    since, until = setups.start.copy(), setups.end.copy()
    for task in sorted(range(len(start)), key=lambda task: -start[task]):
        leads = not solution.batches or solution.batches.label[task] == task
        if not leads or task in fixed or not since[task] < until[task] < start[task]:
            continue
        machine = instance.options[solution.option[task]].machine
        crews = [crew for crew, _ in shop.equipment.setters[machine]]
        entry = instance.equipment.stations[machine].first_setter
        entry += crews.index(setups.setter[task]) if crews else 0
        setup = Duty(int(since[task]), int(until[task]), ~task)
        row = duties[people[~task]] if crews else [setup]
        row.remove(setup)
        hours = instance.equipment.setters[entry].hours
        insort(row, setup := _latest(instance.availability, hours, row, setup, start[task]))
        members = solution.batches.label == task if solution.batches else task
        since[members], until[members] = setup.start, setup.end
    return solution._replace(setups=setups._replace(start=since, end=until))


def _latest(availability: Availability, hours: int, row: Row, setup: Duty, limit: int) -> Duty:
    length = work_until(availability, hours, setup.end) - work_until(
        availability, hours, setup.start
    )
    while (start := before_work(availability.calendars, hours, limit, length)) > setup.start:
        end = after_work(availability, hours, start, length)
        in_the_way = [
            duty.start - (duty.start == duty.end) for duty in overlapping(row, start, end)
        ]
        limit = min([downtime_within(availability, hours, start, end)[0], *in_the_way])
        if limit == end:
            return setup._replace(start=start, end=end)
    return setup
