from dataclasses import replace
from random import Random

import pytest

from fjsp_parallel import Pin, generate, solve, validate
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.heuristics.pin_search import PinSearch
from fjsp_parallel.heuristics.pinned_part import pinned_part
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.state import Search
from tests.helpers import schedule_of


def pinned_as_planned(problem, share, with_machine):
    """Some operations are pinned to their places in a good plan, so a schedule exists."""
    plan, random = solve(problem, "dispatch").schedule, Random(0)
    pins = {
        (e.job, e.step): Pin(machine=e.machine if with_machine else None, start=e.start)
        for e in plan.operations
        if random.random() < share
    }
    jobs = []
    for job in problem.jobs:
        steps = zip(job.steps, job.operations, strict=True)
        operations = [replace(item, pin=pins.get((job.name, step))) for step, item in steps]
        jobs.append(replace(job, operations=operations))
    return replace(problem, jobs=jobs)


@pytest.mark.parametrize("with_machine", [True, False])
def test_unaided_it_keeps_a_fifth_of_a_plan_pinned(with_machine):
    problem = pinned_as_planned(generate(60, 10, families=4, waits=10), 0.2, with_machine)
    search = Search(build_shop(problem), Settings())
    PinSearch(search, pinned_part(search.shop), 60).run()
    assert validate(problem, schedule_of(search.shop, search.best)) == []
