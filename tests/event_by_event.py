"""The optimum with tools, crews and setters, by trying every order of setups and runs.

Each begins as early as it can, but not before the one before it. It is written on the problem
itself, for small whole numbers above 0, with nothing of the package.
"""

from datetime import timedelta
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import inf

from tests.minute_by_minute import working


class BruteForce:
    def __init__(self, problem, objective):
        self.problem, self.objective, self.works = problem, objective, working(problem)
        unit = problem.clock and timedelta(**{problem.clock.unit: 1})
        self.patience = timedelta(weeks=3) // unit if unit else 99
        self.jobs, self.stock = (
            {job.name: job for job in problem.jobs},
            {**problem.tools, **problem.crews},
        )
        self.steps = {
            (j.name, s): o for j in problem.jobs for s, o in zip(j.steps, j.operations, strict=True)
        }
        groups, tasks = {group.name: group for group in problem.parallel}, {}
        self.work = {step: groups.get(own.parallel, own) for step, own in self.steps.items()}
        for step, own in self.steps.items():
            tasks.setdefault(own.parallel or step, []).append(step)
        self.tasks, self.best = [tuple(own) for own in tasks.values()], (inf, inf)
        self.after_working = cache(self.after_working)

    def needs(self, step):
        job = self.jobs[step[0]]
        own = [(job.name, other) for other in job.steps if other < step[1]]
        return [
            *own,
            *((name, self.jobs[name].steps[-1]) for name in job.after),
            *self.steps[step].after,
        ]

    def after_working(self, names, time, length):
        for now in range(time, time + self.patience * (length + 1)):
            if not length:
                return now
            length -= all(self.works(name, now) for name in names)
        return inf

    def is_down(self, names, since, until):
        return any(
            a < until and since < b
            for name in names
            for a, b in self.problem.downtime.get(name, ())
        )

    def has_room(self, holds, wanted, since, until):
        return all(
            amount + sum(n for other, a, b, n, _ in holds if other == name and a <= time < b)
            <= self.stock.get(name, 1)
            for name, amount in wanted.items()
            for time in {since, *(a for _, a, _, _, _ in holds if since < a < until)}
        )

    def cost(self, ends):
        last = {name: ends.get((name, job.steps[-1]), 0) for name, job in self.jobs.items()}
        late = sum(
            Fraction(j.weight) * max(0, last[n] - j.due)
            for n, j in self.jobs.items()
            if j.due is not None
        )
        makespan = max(ends.values(), default=0)
        return (late if self.objective == "tardiness" else makespan), makespan

    def search(self, now, ends, machines, holds, prepared):
        """`prepared` has the runs whose setup is done, or begun."""
        if self.cost(ends) >= self.best:
            return
        if len(ends) == len(self.steps):
            self.best = self.cost(ends)
        for run in prepared:
            others = {own: its for own, its in prepared.items() if own != run}
            self.start(now, ends, machines, holds, others, run, *prepared[run])
        taken = {task for run in prepared for task in run}
        left = [task for task in self.tasks if task[0] not in ends and task not in taken]
        for machine in set(self.problem.machines) - {own[0] for own in prepared.values()} | set(
            self.problem.unlimited
        ):
            able = [task for task in left if machine in self.work[task[0]].options]
            for count in range(len(able) if machine in self.problem.batching else 1):
                for run in combinations(able, count + 1):
                    self.set_up(now, ends, machines, holds, prepared, run, machine)

    def wants(self, run, key):
        wanted = {}
        for name, amount in (
            need for task in run for need in getattr(self.work[task[0]], key).items()
        ):
            wanted[name] = wanted.get(name, 0) + amount
        return wanted

    def set_up(self, now, ends, machines, holds, prepared, run, machine):
        problem, own, tools = (
            self.problem,
            [self.work[task[0]] for task in run],
            self.wants(run, "tools"),
        )
        if len({work.family for work in own}) > 1:
            return
        mounted = {} if machine in problem.unlimited else problem.mounted.get(machine, {})
        free, family, label = machines.get(
            machine, (0, mounted.get("family"), mounted.get("setup_for"))
        )
        changeover = problem.setups.get(machine, {}).get(family, {}).get(own[0].family, 0)
        longest = max(w.setup if isinstance(w.setup, int) else w.setup.get(machine, 0) for w in own)
        may_keep = label is not None and {work.setup_for for work in own} == {label}
        for kept in {False, may_keep}:
            if not (length := changeover + longest * (not kept)):
                self.start(
                    now, ends, machines, holds, prepared, run, machine, free, free if kept else None
                )
                continue
            windows = {0, *(b for name in tools for _, b in problem.downtime.get(name, ()))}
            for setter in [name for name, its in problem.setters.items() if machine in its] or [
                None
            ]:
                for first in {max(now, free, own) for own in windows}:
                    for begin in range(first, first + self.patience):
                        if not (self.works(machine, begin) and self.works(setter, begin)):
                            continue
                        end, held = (
                            self.after_working((machine, setter), begin, length),
                            free if kept else begin,
                        )
                        is_free = self.has_room(holds, {setter: 1} if setter else {}, begin, end)
                        if (
                            is_free
                            and self.has_room(holds, tools, held, inf)
                            and not self.is_down([setter], begin, end)
                        ):
                            more = [(name, held, inf, n, run) for name, n in tools.items()] + [
                                (setter, begin, end, 1, None)
                            ]
                            self.search(
                                begin,
                                ends,
                                machines,
                                holds + more,
                                prepared | {run: (machine, end, held)},
                            )
                            break
                        if begin > max(
                            [0, *(b for *_, b, _, _ in holds if b < inf)]
                        ) and not self.is_down([setter], begin, inf):
                            break

    def start(self, now, ends, machines, holds, prepared, run, machine, free, held):
        problem, own, members = (
            self.problem,
            [self.work[task[0]] for task in run],
            [s for task in run for s in task],
        )
        if any(step not in ends for member in members for step in self.needs(member)):
            return
        pins, batching = (
            [self.steps[m].pin for m in members if self.steps[m].pin],
            problem.batching.get(machine),
        )
        if any(pin.machine not in (None, machine) for pin in pins) or (
            batching and sum(w.size for w in own) > batching.capacity
        ):
            return
        waits = (ends[step] + self.work[step].wait for m in members for step in self.needs(m))
        ready = max(
            now,
            free,
            *waits,
            *(self.jobs[m[0]].release for m in members),
            *(p.start or 0 for p in pins),
        )
        holds, tools, crews = (
            [hold for hold in holds if hold[4] != run],
            self.wants(run, "tools"),
            self.wants(run, "crew"),
        )
        windows = [b for own in problem.downtime.values() for _, b in own]
        settled = max([ready, *windows, *(b for *_, b, _, _ in holds if b < inf)])
        for person in [name for name, its in problem.staff.items() if machine in its] or [None]:
            times = [work.options[machine] for work in own]
            if None in (times := [t if isinstance(t, int) else t.get(person) for t in times]):
                continue
            length = (
                batching.load + {"longest": max, "sum": sum}[batching.time](times)
                if batching
                else times[0]
            )
            stated = [work.attended for work in own]
            attended = bool(person) * (length if None in stated else min(length, max(stated)))
            for begin in range(ready, ready + self.patience):
                if not all(self.works(name, begin) for name in (machine, person, *crews)):
                    continue
                freed = self.after_working((machine, person, *crews), begin, attended)
                end = self.after_working((machine, *crews), freed, length - attended)
                if end - begin > length and any(work.unbroken for work in own):
                    continue
                since = begin if held is None else held
                uses = [
                    (tools, since, end),
                    (crews, begin, end),
                    ({person: 1} if person else {}, begin, freed),
                    ({machine: 0}, begin, end),
                ]
                if all(self.has_room(holds, *use) and not self.is_down(*use) for use in uses):
                    if all(pin.start in (None, begin) for pin in pins):
                        label, *others = {work.setup_for for work in own}
                        state = (
                            {}
                            if machine in problem.unlimited
                            else {machine: (end, own[0].family, None if others else label)}
                        )
                        more = [
                            (name, a, b, n, None)
                            for wanted, a, b in uses
                            for name, n in wanted.items()
                        ]
                        self.search(
                            begin,
                            ends | dict.fromkeys(members, end),
                            machines | state,
                            holds + more,
                            prepared,
                        )
                    break
                if begin >= settled:
                    break


def best_cost(problem, objective="makespan"):
    """The least (value, makespan). It misses plans that delay a run to keep the next setup."""
    (brute := BruteForce(problem, objective)).search(0, {}, {}, [], {})
    return brute.best
