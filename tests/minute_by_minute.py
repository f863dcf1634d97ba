"""The optimum of a problem, by trying every order, batch and person, and stepping through time.

It is written on the problem itself, for whole numbers, with nothing of the package.
"""

from datetime import datetime, timedelta
from fractions import Fraction
from functools import cache
from itertools import combinations

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def at(day, text):
    hours, minutes = map(int, text.split(":"))
    return datetime(day.year, day.month, day.day) + timedelta(hours=hours, minutes=minutes)


def working(problem):
    """A function that tells whether a machine or person works in the unit from `time` on."""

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
    def after_working(names, time, length):
        idle = 0
        while length and idle < patience:
            idle = 0 if all(works(name, time) for name in names) else idle + 1
            length, time = length - (not idle), time + 1
        return None if length else time

    @cache
    def first_fit(machine, person, ready, length, attended, unbroken):
        for start in range(ready, ready + patience):
            if not (works(machine, start) and works(person, start)):
                continue
            freed = after_working((machine, person), start, attended)
            end = None if freed is None else after_working((machine,), freed, length - attended)
            if end is None or (unbroken and end - start > length):
                continue
            if not any(
                a < until and start < b
                for name, until in ((machine, end), (person, freed))
                for a, b in problem.downtime.get(name, ())
            ):
                return start, freed, end
        return None

    def stations(work):
        for machine in work.options:
            able = [person for person, own in problem.staff.items() if machine in own]
            yield from ((machine, person) for person in able or [None])

    def length_on(machine, person, run):
        """None if the machine and person cannot take these tasks as one."""
        own, batching = [work_of(task[0]) for task in run], problem.batching.get(machine)
        if any(machine not in work.options or work.family != own[0].family for work in own):
            return None
        times = [work.options[machine] for work in own]
        if None in (times := [t if isinstance(t, int) else t.get(person) for t in times]):
            return None
        if not batching:
            return times[0] if len(run) == 1 else None
        if sum(work.size for work in own) > batching.capacity:
            return None
        return batching.load + {"longest": max, "sum": sum}[batching.time](times)

    def placings(run, ends, machines):
        members = [step for task in run for step in task]
        work, pins = work_of(members[0]), [steps[m].pin for m in members if steps[m].pin]
        unbroken = any(work_of(step).unbroken for step in members)
        ready = max(
            0,
            *(jobs[name].release for name, _ in members),
            *(ends[step] + work_of(step).wait for m in members for step in needs(m)),
            *(pin.start or 0 for pin in pins),
        )
        for machine, person in stations(work):
            if (length := length_on(machine, person, run)) is None:
                continue
            stated = [work_of(step).attended for step in members]
            attended = length if None in stated else min(length, max(stated))
            free, family = machines.get(machine, (0, None))
            setup = problem.setups.get(machine, {}).get(family, {}).get(work.family, 0)
            if (free := after_working((machine,), free, setup)) is None:
                continue
            first = max(ready, free, machines.get(person, 0))
            span = first_fit(machine, person, first, length, attended, unbroken)
            if span and all(
                p.machine in (None, machine) and p.start in (None, span[0]) for p in pins
            ):
                used = {} if machine in problem.unlimited else {machine: (span[2], work.family)}
                yield dict.fromkeys(members, span[2]), used | ({person: span[1]} if person else {})

    def costs(ends, machines):
        if len(ends) == len(steps):
            late = sum(
                Fraction(job.weight) * max(0, ends[job.name, job.steps[-1]] - job.due)
                for job in problem.jobs
                if job.due is not None
            )
            yield (late if objective == "tardiness" else max(ends.values())), max(ends.values())
        ready = [
            task
            for task in tasks.values()
            if task[0] not in ends and all(step in ends for m in task for step in needs(m))
        ]
        for count in range(len(ready) if problem.batching else 1):
            for run in combinations(ready, count + 1):
                for ended, used in placings(run, ends, machines):
                    yield from costs(ends | ended, machines | used)

    return min(costs({}, {}), default=None)
