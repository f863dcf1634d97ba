"""The optimum of a problem with shifts, by trying every order and stepping through time.

It is written on the problem itself, for whole numbers, with nothing of the package.
"""

from datetime import datetime, timedelta
from fractions import Fraction
from functools import cache

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def at(day, text):
    hours, minutes = map(int, text.split(":"))
    return datetime(day.year, day.month, day.day) + timedelta(hours=hours, minutes=minutes)


def working(problem):
    """A function that tells whether a machine works in the unit of time that begins at `time`."""

    @cache
    def spans(name, day):
        calendar = problem.calendars[name]
        stated = calendar.exceptions.get(day, calendar.week.get(DAYS[day.weekday()], ()))
        return [(at(day, a), at(day, b) + timedelta(days=b <= a)) for a, b in stated]

    @cache
    def works(machine, time):
        if any(start <= time < end for start, end in problem.breaks.get(machine, ())):
            return False
        if machine not in problem.shifts:
            return True
        now = problem.clock.start + timedelta(**{problem.clock.unit: time})
        days = now.date(), now.date() - timedelta(days=1)
        return any(a <= now < b for day in days for a, b in spans(problem.shifts[machine], day))

    return works


def best_cost(problem, objective="makespan"):
    """The least (value, makespan), or None if nothing keeps the pins."""
    works = working(problem)
    patience = timedelta(weeks=3) // timedelta(**{problem.clock.unit: 1}) if problem.clock else 999
    steps = {
        (j.name, s): o for j in problem.jobs for s, o in zip(j.steps, j.operations, strict=True)
    }
    jobs, groups = {j.name: j for j in problem.jobs}, {g.name: g for g in problem.parallel}
    tasks = {}
    for step, operation in steps.items():
        tasks.setdefault(operation.parallel or step, []).append(step)

    def work_of(step):
        return groups.get(steps[step].parallel, steps[step])

    def needs(step):
        job = jobs[step[0]]
        own = [(job.name, other) for other in job.steps if other < step[1]]
        return [*own, *((name, jobs[name].steps[-1]) for name in job.after), *steps[step].after]

    @cache
    def after_working(machine, time, length):
        idle = 0
        while length and idle < patience:
            idle = 0 if works(machine, time) else idle + 1
            length, time = length - (not idle), time + 1
        return None if length else time

    @cache
    def first_fit(machine, ready, length, unbroken):
        for start in range(ready, ready + patience):
            end = after_working(machine, start, length) if works(machine, start) else None
            if end is None or (unbroken and end - start > length):
                continue
            if not any(a < end and start < b for a, b in problem.downtime.get(machine, ())):
                return start, end
        return None

    def placings(members, ends, machines):
        work, pins = work_of(members[0]), [steps[m].pin for m in members if steps[m].pin]
        ready = max(
            0,
            *(jobs[name].release for name, _ in members),
            *(ends[step] + work_of(step).wait for m in members for step in needs(m)),
            *(pin.start or 0 for pin in pins),
        )
        for machine, length in work.options.items():
            free, family = machines.get(machine, (0, None))
            setup = problem.setups.get(machine, {}).get(family, {}).get(work.family, 0)
            free = after_working(machine, free, setup)
            run = free is not None and first_fit(machine, max(ready, free), length, work.unbroken)
            if run and all(
                p.machine in (None, machine) and p.start in (None, run[0]) for p in pins
            ):
                yield (
                    run[1],
                    {} if machine in problem.unlimited else {machine: (run[1], work.family)},
                )

    def costs(ends, machines):
        if len(ends) == len(steps):
            late = sum(
                Fraction(job.weight) * max(0, ends[job.name, job.steps[-1]] - job.due)
                for job in problem.jobs
                if job.due is not None
            )
            yield (late if objective == "tardiness" else max(ends.values())), max(ends.values())
        for members in tasks.values():
            if members[0] not in ends and all(step in ends for m in members for step in needs(m)):
                for end, used in placings(members, ends, machines):
                    yield from costs(ends | dict.fromkeys(members, end), machines | used)

    return min(costs({}, {}), default=None)
