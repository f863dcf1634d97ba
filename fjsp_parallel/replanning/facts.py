"""Turns reports into schedule entries, and fills in what they leave unsaid."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from graphlib import TopologicalSorter
from itertools import count, pairwise

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.problem.jobs import Step, Work, plain_options
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.flow import first_lot_of
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.problem.values.wording import some
from fjsp_parallel.replanning.reports import Said
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.simulating.forecast import Forecast
from fjsp_parallel.verification.runs import own_time

_Members = tuple[Step, ...]


def carried_on(
    forecast: Forecast, fact: ScheduledOperation, then: Time | None, now: Time
) -> ScheduledOperation:
    """A fact of the plan made `then`. If it was running, it has gone on as the hours are now."""
    if fact.remaining is None:
        return fact
    end = fact.end if then is None else forecast.end(fact, then, fact.remaining)
    left = forecast.worked(fact, end) - forecast.worked(fact, now)
    return replace(fact, end=end, remaining=plain(max(0, left)) if end > now else None)


def likely_time(work: Work, entry: ScheduledOperation) -> ExactTime:
    """On a machine that cannot do it by the book, it takes its shortest time."""
    options, own = plain_options(work), own_time(work, entry)
    return exact(options.get(entry.machine, min(options.values())) if own is None else own)


class Facts:
    """What is reported now, what earlier reports said, and what both imply."""

    def __init__(
        self, problem: Problem, old: Schedule, said: Mapping[Step, Said], now: Time
    ) -> None:
        self.problem, self.old, self.said, self.now = problem, old, said, now
        self.work, self.forecast = problem.work_by_step(), Forecast(problem)
        self.planned = {(e.job, e.step): e for e in old.operations if (e.job, e.step) in self.work}
        self.known = {
            step: entry
            for step, entry in self.planned.items()
            if entry.actual and entry.machine in problem.machines
        }
        steps = [[(job.name, step) for step in job.steps] for job in problem.jobs]
        self.before = {later: earlier for own in steps for earlier, later in pairwise(own)}
        self.after = {earlier: later for later, earlier in self.before.items()}
        self.entries: dict[Step, ScheduledOperation] = {}
        self.assumed: list[Step] = []  # done, as a later step has started
        self.feeding: list[Step] = []  # running, as a later step works on their lots
        self.overdue: list[Step] = []  # running, though an earlier report said they would be done
        self._taken = {own.person for own in said.values() if not own.is_finished}
        for members in self._latest_first():
            self._settle(members)
        self._forecast_ends()
        self._name_batches()

    def _latest_first(self) -> Iterator[_Members]:
        """All that has started. The members of a parallel operation run as one."""
        members = {step: tuple(own) for _, own in self.problem.steps_by_work() for step in own}
        earlier: dict[_Members, list[_Members]] = {}
        waiting = [members[step] for step in (*self.said, *self.known)]
        while waiting:
            if (own := waiting.pop()) not in earlier:
                earlier[own] = [members[self.before[step]] for step in own if step in self.before]
                waiting += earlier[own]
        return reversed(list(TopologicalSorter(earlier).static_order()))

    def _settle(self, members: _Members) -> None:
        following = [self.after[step] for step in members if self.after.get(step) in self.entries]
        placed, started = self._placed(members[0]), [self.entries[step] for step in following]
        limit = next_start = min((entry.start for entry in started), default=self.now)
        lot = first_lot_of(self.problem, self.work[members[0]], placed.machine)
        if lot is not None:  # a later step that is running then shows only that this has begun
            following = [step for step in following if self.entries[step].remaining is None]
            limit = min((self.entries[step].end for step in following), default=self.now)
        if reported := [step for step in members if step in self.said]:
            found = {step: self._reported(step, limit) for step in reported}
        elif known := [step for step in members if step in self.known]:
            is_overtaken = any(step not in self.known for step in following)
            found = {step: self._continued(step, limit if is_overtaken else None) for step in known}
        elif lot is not None and not following and placed.end > self.now:
            start = min(placed.start, self.forecast.start(placed.machine, next_start, exact(lot)))
            found = {members[0]: replace(placed, start=start, end=self.now, remaining=0)}
            self.feeding += members
        else:
            found = {members[0]: self._done(placed, None, limit)}
            self.assumed += members
        first, name = next(iter(found.values())), getattr(self.work[members[0]], "name", None)
        for job, step in members:
            entry = found.get((job, step), first)
            self.entries[job, step] = replace(entry, job=job, step=step, parallel=name)

    def _placed(self, step: Step) -> ScheduledOperation:
        """On its machine and with its person, at the planned times."""
        said, options = self.said.get(step), self.work[step].options
        entry = self.planned.get(step) or ScheduledOperation(*step, "", self.now, self.now)
        usual = entry.machine if entry.machine in self.problem.machines else next(iter(options))
        machine = (said and said.machine) or usual
        if said and machine not in self.problem.machines:
            machine = self._in_centre(said, machine, usual)
        is_able = machine in self.problem.staff.get(entry.person or "", ())
        is_kept = is_able or (entry.actual and entry.person in self.problem.staff)
        person = (said and said.person) or (entry.person if is_kept else None)
        return replace(entry, machine=machine, person=person, actual=True, remaining=None)

    def _in_centre(self, said: Said, centre: str, planned: str) -> str:
        machines = self.problem.centres[centre]
        if planned in machines or len(machines) == 1:
            return planned if planned in machines else machines[0]
        cause = f"{quote(centre)} is a work centre; name its machine: {some(machines)}"
        raise refuse(said.report.place("machine"), cause)

    def _reported(self, step: Step, limit: Time) -> ScheduledOperation:
        said, entry = self.said[step], self._placed(step)
        started = said.started
        if started is None and step in self.known:
            started = entry.start if said.finished is None else min(entry.start, said.finished)
        if said.finished is not None:
            return self._ending(entry, started, said.finished)
        if said.is_finished:
            return self._done(entry, started, limit)
        start = min(entry.start, self.now) if started is None else started
        # Stands in until all that runs is known.
        return replace(entry, start=start, end=self.now, remaining=0)

    def _continued(self, step: Step, limit: Time | None) -> ScheduledOperation:
        """No news is no finish, unless a later step has started."""
        fact = self.known[step]
        entry = carried_on(self.forecast, fact, self.old.now, self.now)
        if fact.remaining is not None and limit is not None:
            seen_running = max(fact.start, self.old.now or fact.start)
            return replace(entry, end=min(entry.end, max(limit, seen_running)), remaining=None)
        if fact.remaining is not None and entry.remaining is None:
            self.overdue.append(step)
            return replace(entry, end=self.now, remaining=0)
        return entry

    def _done(
        self, entry: ScheduledOperation, start: Time | None, limit: Time
    ) -> ScheduledOperation:
        """At a time that nobody said: as planned if that can be, and else just before `limit`."""
        step = entry.job, entry.step
        if start is not None:
            end = self.forecast.end(
                replace(entry, start=start), max(0, start), self._length([entry])
            )
            return replace(entry, start=start, end=max(start, min(end, limit)))
        earliest = min(limit, self._last_known_end(step))
        if step in self.planned and earliest <= entry.start <= entry.end <= limit:
            return entry
        entry = self._ending(entry, None, limit)
        return replace(entry, start=max(entry.start, earliest))

    def _ending(
        self, entry: ScheduledOperation, start: Time | None, end: Time
    ) -> ScheduledOperation:
        if start is None:
            start = self.forecast.start(entry.machine, end, exact(self._length([entry])))
        return replace(entry, start=start, end=end)

    def _last_known_end(self, step: Step) -> Time:
        while earlier := self.before.get(step):
            if (said := self.said.get(step := earlier)) and said.finished is not None:
                return said.finished
            if (fact := self.known.get(step)) and fact.remaining is None:
                return fact.end
        return 0

    def _length(self, run: list[ScheduledOperation]) -> Time:
        times: dict[object, ExactTime] = {}
        for entry in run:
            work = self.work[entry.job, entry.step]
            times[entry.parallel or (entry.job, entry.step)] = likely_time(work, entry)
        batching = self.problem.batching.get(run[0].machine)
        total = sum(times.values()) if batching and batching.time == "sum" else max(times.values())
        length: Time = plain(total + exact(batching.load if batching else 0))
        return length

    def _forecast_ends(self) -> None:
        """What started together on a batching machine is one batch."""
        runs: dict[object, list[ScheduledOperation]] = {}
        for step, entry in self.entries.items():
            if entry.remaining is not None:
                own = None if entry.machine in self.problem.batching else entry.parallel or step
                runs.setdefault((entry.machine, entry.start, own), []).append(entry)
        for run in sorted(runs.values(), key=lambda run: run[0].start):
            reports = [self.said[e.job, e.step] for e in run if (e.job, e.step) in self.said]
            if reports or (run[0].job, run[0].step) in self.feeding:
                self._forecast_run(run, reports)
            self._taken.add(self.entries[run[0].job, run[0].step].person)

    def _forecast_run(self, run: list[ScheduledOperation], reports: list[Said]) -> None:
        named = next((said.person for said in reports if said.person), None)
        run = [replace(entry, person=named or self._person_for(run[0])) for entry in run]
        first = max(run, key=self._attended)
        left = plain(max(0, exact(self._length(run)) - self.forecast.worked(first, self.now)))
        if shares := [said.share_done for said in reports if said.share_done]:
            left = self._left_after(run, min(shares))
        left = max((said.remaining for said in reports if said.remaining is not None), default=left)
        for entry in run:
            said = self.said.get(step := (entry.job, entry.step))
            own = said.remaining if said and said.remaining is not None else left
            end = self.forecast.end(first, self.now, own)
            self.entries[step] = replace(entry, end=end, remaining=own)

    def _left_after(self, run: list[ScheduledOperation], share_done: float) -> Time:
        """Once a piece is made, the setup is over."""
        setup = self.problem.provenance.setups.get((run[0].job, run[0].step), 0)
        whole = self._length([replace(entry, rest=None) for entry in run])
        left: Time = plain(round(max(0, whole - setup) * (1 - share_done), 4))
        return left

    def _attended(self, entry: ScheduledOperation) -> tuple[bool, Time]:
        attended = self.work[entry.job, entry.step].attended
        return attended is None, attended or 0

    def _person_for(self, entry: ScheduledOperation) -> str | None:
        """Someone is at a running machine: the planned person, unless they are away or taken."""
        problem, work = self.problem, self.work[entry.job, entry.step]

        def doubts(person: str) -> tuple[bool, ...]:
            is_away = any(a <= self.now < b for a, b in problem.downtime.get(person, ()))
            is_unfit = own_time(work, replace(entry, person=person)) is None
            is_taken = person in self._taken and work.attended is None
            return is_away, is_taken, person != entry.person, is_unfit

        able = [person for person, own in problem.staff.items() if entry.machine in own]
        return min(able, key=doubts, default=entry.person)

    def _name_batches(self) -> None:
        names: dict[object, str] = {}
        used, taken = {entry.batch for entry in self.entries.values()}, set[str]()
        unused = (name for number in count(1) if (name := f"B{number}") not in used)
        for step, entry in sorted(self.entries.items(), key=lambda item: item[0] not in self.known):
            key = entry.machine, entry.start, entry.end
            if entry.machine in self.problem.batching and key not in names:
                names[key] = (
                    entry.batch if entry.batch and entry.batch not in taken else next(unused)
                )
                taken.add(names[key])
            self.entries[step] = replace(entry, batch=names.get(key), rest=None)
