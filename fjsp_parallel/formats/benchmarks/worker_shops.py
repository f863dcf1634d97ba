"""Reads FJSSP-W, the flexible job shop with a duration for each worker (Hutter and others, 2024).

The header counts jobs, machines and workers. A job has its operation count; an operation its
machine count; and each machine its worker count and that many pairs of worker and duration.
"""

from fjsp_parallel.formats.benchmarks.words import Line, Numbers
from fjsp_parallel.problem.jobs import Job
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.limits import MOST_OPERATIONS, MOST_PEOPLE
from fjsp_parallel.problem.values.times import Time

_Operation = dict[int, dict[int, Time]]


def worker_shop(lines: list[Line], job_count: int, machine_count: int, name: str) -> Problem:
    """Machines and workers each count from 0 if one is 0, and else from 1."""
    header, body = Numbers([Line(lines[0].number, lines[0].words[2:])], unit="header"), lines[1:]
    sizes = machine_count, header.whole("the number of workers", 1, MOST_PEOPLE)
    is_by_line, routes = len(body) == job_count, []
    numbers = Numbers([] if is_by_line else body)
    for job in range(1, job_count + 1):
        numbers = Numbers([body[job - 1]], numbers.reach, "line") if is_by_line else numbers
        count = numbers.whole(f"the operation count of job {job}", 1, MOST_OPERATIONS)
        routes.append(
            [_operation(numbers, f"job {job}, operation {n + 1}", *sizes) for n in range(count)]
        )
        if is_by_line or job == job_count:
            numbers.finish(f"the last operation of job {job}")
    pairs = {(m, w) for route in routes for own in route for m in own for w in own[m]}
    machines = _names(numbers, "machines", {machine for machine, _ in pairs}, sizes[0])
    workers = _names(numbers, "workers", {worker for _, worker in pairs}, sizes[1])
    jobs = [
        Job(
            f"J{job}",
            [
                {machines[m]: {workers[w]: t for w, t in own[m].items()} for m in own}
                for own in route
            ],
        )
        for job, route in enumerate(routes, 1)
    ]
    staff = {workers[w]: [machines[m] for m in machines if (m, w) in pairs] for w in workers}
    return Problem(jobs, machines=machines.values(), name=name, staff=staff)


def _operation(numbers: Numbers, place: str, machine_count: int, worker_count: int) -> _Operation:
    operation: _Operation = {}
    for _ in range(numbers.whole(f"the machine count of {place}", 1, machine_count)):
        if (machine := numbers.whole(f"a machine of {place}", 0, machine_count)) in operation:
            raise numbers.misfit(f"{place} lists a machine twice")
        times = operation[machine] = {}
        for _ in range(numbers.whole(f"a worker count of {place}", 1, worker_count)):
            if (worker := numbers.whole(f"a worker of {place}", 0, worker_count)) in times:
                raise numbers.misfit(f"{place} lists a worker twice on one machine")
            times[worker] = numbers.time(f"a duration of {place}")
    return operation


def _names(numbers: Numbers, kind: str, used: set[int], count: int) -> dict[int, str]:
    if {0, count} <= used:
        raise numbers.misfit(f"{kind} 0 and {count} are both used, but there are only {count}")
    return {number + (0 not in used): f"{kind[0].upper()}{number + 1}" for number in range(count)}
