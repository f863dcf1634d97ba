"""What a plan remembers of work that has left the problem, so that its changeovers outlive it."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import time
from math import inf

from fjsp_parallel.errors import InputError, quote
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.clock import time_of
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.plan import MOUNTED, Schedule, ScheduledOperation, mounted_entries
from fjsp_parallel.schedule.reports import StepReport

# The machine of an order that left without having run. Only its name is remembered.
_NOWHERE = "(none)"
_MOST_ORDERS_REMEMBERED = 2000
_Entries = list[ScheduledOperation]


class EarlierWork:
    """`entries` are for `Schedule.earlier`. Without `reports`, all went as planned."""

    def __init__(
        self, problem: Problem, old: Schedule, now: Time, reports: Sequence[StepReport] | None
    ) -> None:
        self._problem, self._old, self._now = problem, old, now
        self._work, self._jobs = problem.work_by_step(), {job.name for job in problem.jobs}
        self._progress = problem.provenance.progress
        self._reports = {(report.job, report.step): report for report in reports or ()}
        self.warnings: list[str] = []
        self._behind = {} if reports is None else self._machines_behind()
        firsts = {(job.name, job.steps[0]) for job in problem.jobs}
        self._first_starts = {e.job: e.start for e in old.operations if (e.job, e.step) in firsts}
        gone = [e for e in old.operations if (e.job, e.step) not in self._work]
        gone += [
            e for e in old.cut_short if reports is not None or (e.job, e.step) not in self._work
        ]
        gone.sort(key=lambda entry: (entry.start, entry.end))
        ran = list(filter(None, map(self._as_it_ran, gone)))
        self.ran = {(entry.job, entry.step) for entry in ran}
        self._unrecorded = set() if any(e.family for e in old.operations) else set(map(id, ran))
        history = sorted((*old.earlier, *ran, *self._begun()), key=lambda entry: entry.end)
        self._begun_as_planned = reports is None
        history = self._with_mounted(self._with_families(history))
        self.entries = self._worth_keeping(history, gone)

    def _machines_behind(self) -> dict[str, Time]:
        """Each with the planned start of its last work that is known to have started.

        What followed may have ended just now, so that its changeover is still to come.
        """
        reached: dict[str, int] = {}
        for (job, step), report in self._reports.items():
            if report.started is not False:
                reached[job] = max(step, reached.get(job, step))
        behind, latest = set(), dict[str, Time]()
        for entry in (e for e in self._old.operations if (e.job, e.step) in self._work):
            if entry.actual or entry.step <= reached.get(entry.job, -1):
                latest[entry.machine] = max(entry.start, latest.get(entry.machine, -inf))
            elif entry.start < self._now:
                behind.add(entry.machine)
        return {machine: latest.get(machine, -inf) for machine in behind}

    def _as_it_ran(self, entry: ScheduledOperation) -> ScheduledOperation | None:
        """Unless something says more, as it was planned."""
        step, progress, now = (entry.job, entry.step), self._progress, self._now
        is_done = not progress.finished.isdisjoint((entry.job, step))
        is_done |= progress.tells_steps and entry.end <= self._first_starts.get(entry.job, -inf)
        has_run, end = entry.actual or entry.start < now or is_done, min(entry.end, now)
        if not entry.actual and entry.start >= self._behind.get(entry.machine, inf):
            end = now
        if report := self._reports.get(step):
            has_run = report.started is not False
            end = now if not report.finished else self._time(report.finished, end)
            if report.machine in self._problem.machines:
                entry = replace(entry, machine=report.machine)
        fields = entry.job, entry.step, entry.machine, min(entry.start, end), end
        return (
            ScheduledOperation(*fields, family=entry.family, setup_for=entry.setup_for)
            if has_run
            else None
        )

    def _time(self, given: object, otherwise: Time) -> Time:
        if not isinstance(given, bool | time):
            with suppress(InputError):
                return min(self._now, round(time_of(given, self._problem.clock, "", True), 4))  # type: ignore[arg-type]
        return otherwise

    def _begun(self) -> Iterator[ScheduledOperation]:
        """A step with some pieces done is what its machine ran last."""
        now, planned = self._now, {(e.job, e.step): e for e in self._old.operations}
        begun = (planned[step] for step in self._progress.begun if step in planned)
        operations = dict(self._problem.operations()) if self._progress.begun else {}
        for entry in sorted(begun, key=lambda entry: (entry.start, entry.job, entry.step)):
            step = entry.job, entry.step
            pin = operations[step].pin
            machine = (pin and pin.machine) or entry.machine
            if entry.start < now or (pin and pin.machine):
                own = self._work[step]
                yield ScheduledOperation(
                    *step, machine, now, now, family=own.family, setup_for=own.setup_for
                )

    def _binding(self, history: _Entries) -> set[int]:
        """Those that are the last on their machine, or before some planned run that has begun."""
        by_machine: dict[str, _Entries] = {}
        for entry in history:
            by_machine.setdefault(entry.machine, []).append(entry)
        binding = {id(own[-1]) for own in by_machine.values()}
        for run in self._old.operations if self._begun_as_planned else ():
            if not run.actual and run.start < self._now and (own := by_machine.get(run.machine)):
                place = bisect_right(own, run.start, key=lambda entry: entry.end)
                binding.update(map(id, own[place - 1 : place]))
        return binding

    def _is_overtaken(self, entry: ScheduledOperation) -> bool:
        return any(
            run.machine == entry.machine and (run.job, run.step) in self._work
            for run in self._old.operations
            if entry.end <= run.start < self._now and (run.actual or self._begun_as_planned)
        )

    def _with_families(self, history: _Entries) -> _Entries:
        """Where the old plan records none, the changeover is taken to be the longest."""
        binding, problem = self._binding(history) & self._unrecorded, self._problem
        mounted, found = problem.mounted_families(), []
        for entry in history:
            table = problem.setups.get(entry.machine)
            if id(entry) in binding and table and not self._is_overtaken(entry):
                family = mounted.get(entry.machine) or self._dearest_to_leave(entry.machine)
                self.warnings.append(
                    f"The old plan does not record the family of {entry.job}, which "
                    f"{quote(entry.machine)} ran last. It is taken to be {quote(family)}"
                    + (", as mounted." if entry.machine in mounted else ", the dearest to leave.")
                )
                entry = replace(entry, family=family)
            found.append(entry)
        return found

    def _dearest_to_leave(self, machine: str) -> str:
        table = self._problem.setups[machine]
        needed = {work.family for work in self._work.values() if machine in work.options}
        return max(table, key=lambda old: sum(table[old].get(new or "", 0) for new in needed))

    def _with_mounted(self, history: _Entries) -> _Entries:
        """A table says what is mounted now. If it said the same before, it may be out of date."""
        problem, now = self._problem, self._now
        if not problem.provenance.mounted_is_current:
            return history
        stated = {entry.machine: entry for entry in history if entry.job == MOUNTED}
        last, found = {entry.machine: entry for entry in history}, list(history)
        for mounted in mounted_entries(problem, now):
            known, keys = last.get(machine := mounted.machine), problem.mounted[machine]
            others = [
                getattr(known, key) for key in keys if known and getattr(known, key) != keys[key]
            ]
            if any(getattr(stated.get(machine), key, None) != own for key, own in keys.items()):
                since = known.end if known and not (others or self._is_overtaken(known)) else now
                family = mounted.family or (known.family if known else None)
                found.append(replace(mounted, start=since, end=since, family=family))
            elif others and (machine in problem.setups or "setup_for" in keys):
                said = mounted.setup_for or mounted.family
                self.warnings.append(
                    f"{quote(machine)} is still said to have {quote(said)} mounted, but has run "
                    f"{quote(others[-1])} since, which counts."
                )
        return sorted(found, key=lambda entry: entry.end)

    def _worth_keeping(self, history: _Entries, gone: _Entries) -> _Entries:
        """Closed orders keep one entry, as a later export or report may still name them."""
        has_families = self._problem.machines_with_setups() or any(
            entry.family for entry in history
        )
        kept = (
            self._binding([e for e in history if e.machine != _NOWHERE]) if has_families else set()
        )
        kept |= set(map(id, {e.machine: e for e in history if e.job == MOUNTED}.values()))
        unrun = (ScheduledOperation(e.job, e.step, _NOWHERE, self._now, self._now) for e in gone)
        by_order = {e.job: e for e in (*unrun, *history) if e.job not in self._jobs}
        by_order.pop(MOUNTED, None)
        latest = sorted(by_order.values(), key=lambda entry: entry.end)[-_MOST_ORDERS_REMEMBERED:]
        named = [*latest, *(by_order[name] for name in self._progress.awaited if name in by_order)]
        kept.update(map(id, named))
        entries = {id(entry): entry for entry in (*history, *named) if id(entry) in kept}
        return list(entries.values())
