"""What the people do in a plan, how busy they are, and whether they are what holds it up."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from fjsp_parallel.explaining.supplies import Supplies
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.working_time import merged
from fjsp_parallel.problem.values.times import ExactTime, Span, Time, exact, plain
from fjsp_parallel.problem.values.wording import Wording, some
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.verification.case import Case
from fjsp_parallel.verification.runs import Run, Sequences, precedences

# People are the limit if they are this much busier than any machine, and machines stand waiting
# for them for this share of the time that they work.
LEAD, WAITING = 0.05, 0.1
_MOST_NAMED = 4


class Duty(NamedTuple):
    run: Run
    freed: Time
    attended: Time  # in working time


class Setup(NamedTuple):
    """One that a setter does. `before` and `after` say what the machine is set up for."""

    run: Run
    span: Span
    length: Time  # in working time
    before: str
    after: str

    @property
    def jobs(self) -> str:
        return " + ".join(entry.job for entry in self.run.entries)


class Use(NamedTuple):
    """Working time, until the plan ends."""

    busy: Time
    available: Time

    @property
    def share(self) -> float:
        return min(1.0, self.busy / self.available) if self.available else 0.0


class Roster:
    def __init__(self, problem: Problem, schedule: Schedule, sequences: Sequences) -> None:
        self._problem, self._schedule, self._sequences = problem, schedule, sequences
        self._makespan = exact(schedule.makespan)
        self.duties: dict[str, list[Duty]] = {person: [] for person in problem.staff}
        for runs in sequences.by_machine.values() if problem.staff else ():
            for run in runs:
                if run.person is not None and run.person in self.duties and not run.is_cut_short:
                    self.duties[run.person].append(
                        Duty(run, *map(plain, sequences.attendance(run)))
                    )
        for own in self.duties.values():
            own.sort(key=lambda duty: (duty.run.start, duty.freed))
        self.setups: dict[str, list[Setup]] = {person: [] for person in problem.setters}
        for machine in problem.machines if problem.setters else ():
            for earlier, run in sequences.changes(machine):
                setups = self.setups.get(run.entries[0].setter or "")
                if setups is not None and (span := run.setup_span) and span[0] < span[1]:
                    states = map(_set_up_for, (earlier, run))
                    setups.append(Setup(run, span, sequences.setup(earlier, run), *states))
        for setups in self.setups.values():
            setups.sort(key=lambda setup: setup.span)

    def setups_to_do(self) -> dict[str, list[Setup]]:
        now = self._schedule.now or 0
        return {
            setter: [own for own in setups if own.span[1] > now and not own.run.is_fact]
            for setter, setups in self.setups.items()
        }

    @cached_property
    def people(self) -> dict[str, Use]:
        """One without a calendar is there as long as any of their machines works."""
        problem, uses = self._problem, {}
        for person in problem.people:
            machines = (*problem.staff.get(person, ()), *problem.setters.get(person, ()))
            busy = sum(exact(duty.attended) for duty in self.duties.get(person, ()))
            busy += sum(exact(setup.length) for setup in self.setups.get(person, ()))
            available = self.available(person, self.hours_of(person, machines))
            uses[person] = Use(plain(busy), plain(max(busy, available)))
        return uses

    def hours_of(self, name: str, machines: Iterable[str]) -> str:
        """Whose hours count for them: their own, or those of their longest working machine."""
        return min(name, max(machines, key=self._on_shift, default=name), key=self._on_shift)

    @cached_property
    def machines(self) -> dict[str, Use]:
        problem = self._problem
        return {m: self._machine(m) for m in problem.machines if m not in problem.unlimited}

    def limit_lines(self) -> list[str]:
        machines = self.machines
        teams: dict[str, list[str]] = {}
        for person, own in self._problem.staff.items():
            for machine in own:
                teams.setdefault(machine, []).append(person)
        team = max(teams.values(), key=lambda team: self.together(team).share, default=[])
        busiest = max(machines, key=lambda machine: machines[machine].share, default=None)
        share, rival = self.together(team).share, machines[busiest].share if busiest else 0
        waited = self._waiting_for_people() if share > rival + LEAD else 0
        if waited <= WAITING * sum(use.busy for use in machines.values()):
            return []
        who = some(team, _MOST_NAMED)
        beside = f", and the busiest machine, {busiest}, {rival:.0%}" * bool(busiest)
        return [
            f"People are the limit, not machines: {who} {'are' if team[1:] else 'is'} busy "
            f"{share:.0%} of their time{beside}. With work at hand, machines wait "
            f"{Wording(self._problem.clock).rough_work(plain(waited))} in all for a person."
        ]

    def together(self, people: Iterable[str]) -> Use:
        uses = [self.people[person] for person in people]
        return Use(sum(use.busy for use in uses), sum(use.available for use in uses))

    def _machine(self, name: str) -> Use:
        runs = self._sequences.with_setups(name)
        busy = sum(exact(self._sequences.time_taken(run)) + exact(setup) for run, setup in runs)
        return Use(plain(busy), plain(self.available(name, name)))

    def worked(self, name: str, start: ExactTime, end: ExactTime) -> ExactTime:
        hours = self._sequences.hours.get(name)
        return max(0, hours.between(start, end) if hours else end - start)

    def _on_shift(self, name: str) -> ExactTime:
        return self.worked(name, 0, self._makespan)

    def available(self, name: str, hours_of: str) -> ExactTime:
        windows = merged((exact(a), exact(b)) for a, b in self._problem.downtime.get(name, ()))
        lost = (self.worked(hours_of, max(0, a), min(b, self._makespan)) for a, b in windows)
        return self._on_shift(hours_of) - sum(lost)

    def _waiting_for_people(self) -> ExactTime:
        """The working time in which a machine stood, though its next work was there or begun."""
        problem, ready = self._problem, ready_times(self._problem, self._schedule)
        waited: ExactTime = 0
        for machine in problem.machines:
            free: ExactTime = 0
            for run, setup in self._sequences.with_setups(machine):
                ups = (exact(up) for _, up in problem.downtime.get(machine, ()) if up <= run.start)
                since = max(free, *ups, *(ready[e.job, e.step] for e in run.entries))
                taken = exact(self._sequences.time_taken(run)) + exact(setup)
                waited += max(0, self.worked(machine, since, exact(run.end)) - taken) * bool(
                    run.person
                )
                free = 0 if machine in problem.unlimited else exact(run.end)
        return waited


def ready_times(problem: Problem, schedule: Schedule) -> dict[Step, ExactTime]:
    work = problem.work_by_step()
    ends = {(e.job, e.step): exact(e.end) for e in schedule.operations}
    ready = {(job.name, step): exact(job.release) for job in problem.jobs for step in job.steps}
    for earlier, later in precedences(problem):
        ready[later] = max(ready[later], ends[earlier] + exact(work[earlier].wait))
    if problem.materials:
        supplies = Supplies(Case(problem, schedule))
        for step, time in ready.items():
            ready[step] = max([time, *(lot.time for _, lot in supplies.awaited(step, time))])
    return ready


def _set_up_for(run: Run) -> str:
    names = [run.label] if run.label else [tool for tool, _ in run.tools]
    return ", ".join(dict.fromkeys(filter(None, [*names, run.family])))
