"""Gives a random shop people, who share its machines."""

from dataclasses import replace
from random import Random

from fjsp_parallel.errors import require_whole
from fjsp_parallel.problem.jobs import Operation, plain_options
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.limits import MOST_PEOPLE

_LARGEST_TEAM, _SHARE_LEFT_ALONE, _LOADING_TIMES = 3, 0.3, (5, 15)
# They meet each of the machines' calendars. The first has room for any unbroken operation.
_SHIFTS = ("Two shifts", "Two shifts", "Days")


def with_staff(shop: Problem, random: Random, count: int) -> Problem:
    """Teams of up to three with the same skills. Neighbouring teams share machines."""
    require_whole("staff", count, 0, MOST_PEOPLE)
    teams: list[list[str]] = []
    for number in range(count):
        if not teams or len(teams[-1]) >= random.randint(1, _LARGEST_TEAM):
            teams.append([])
        teams[-1].append(f"Person {number + 1}")
    machines = [machine for machine in shop.machines if machine not in shop.unlimited]
    staff, shifts, before = dict[str, tuple[str, ...]](), dict(shop.shifts), 0
    for number, team in enumerate(teams):
        first, last = (len(machines) * n // count for n in (before - 1, before + len(team) + 1))
        skills = [machines[place % len(machines)] for place in range(first, last + 1) if machines]
        staff |= dict.fromkeys(team, tuple(dict.fromkeys(skills)))
        shifts |= dict.fromkeys(team if shop.calendars else (), _SHIFTS[number % len(_SHIFTS)])
        before += len(team)

    def loaded(operation: Operation) -> Operation:
        if operation.parallel or random.random() >= _SHARE_LEFT_ALONE:
            return operation
        return replace(
            operation,
            attended=min(random.randint(*_LOADING_TIMES), *plain_options(operation).values()),
        )

    jobs = [replace(job, operations=tuple(map(loaded, job.operations))) for job in shop.jobs]
    return replace(shop, jobs=tuple(jobs), staff=staff, shifts=shifts)
