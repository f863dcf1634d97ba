"""Checks the shop floor's reports, and brings them into numbers. Only what cannot be is refused."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from fjsp_parallel.errors import Fault, InputError, quote, refuse, suggestion
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.clock import amount_of, time_of
from fjsp_parallel.problem.values.dates import parse_moment
from fjsp_parallel.problem.values.times import Time, number_fault, plain, time_fault
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.schedule.reports import StepReport

_LONGEST_AGO = timedelta(days=366)  # anything earlier is a slip of the finger


class Said(NamedTuple):
    """Of a step that has started. None is what nobody said."""

    machine: str | None
    person: str | None
    started: Time | None
    finished: Time | None
    remaining: Time | None
    is_finished: bool
    report: StepReport
    share_done: float | None = None


def checked_reports(problem: Problem, reports: Iterable[StepReport], now: Time) -> dict[Step, Said]:
    """Several reports of one step add up, as in a log that gains a row each day."""
    checker, faults = _Checker(problem, now), list[Fault]()
    said: dict[Step, Said] = {}
    for report in reports:
        try:
            if own := checker.said(report):
                step = report.job, report.step
                said[step] = checker.in_order(_joined(said[step], own) if step in said else own)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return said


def _joined(earlier: Said, later: Said) -> Said:
    fields: dict[str, Any] = {}
    for name in ("machine", "person", "started", "finished", "remaining", "share_done"):
        old, new = getattr(earlier, name), getattr(later, name)
        if None not in (old, new) and old != new and name not in ("remaining", "share_done"):
            cause = f"this differs from the same step's report in {earlier.report.place(name)}"
            raise refuse(later.report.place(name), cause)
        fields[name] = old if new is None else new
    cells = {**earlier.report.cells, **later.report.cells}
    is_finished = earlier.is_finished or later.is_finished
    return Said(**fields, is_finished=is_finished, report=replace(later.report, cells=cells))


class _Checker:
    def __init__(self, problem: Problem, now: Time) -> None:
        self.problem, self.now, self.words = problem, now, Wording(problem.clock)
        self.steps = {job.name: job.steps for job in problem.jobs}

    def said(self, report: StepReport) -> Said | None:
        share = self._share(report)
        given = report.started, report.finished, report.remaining, share or None
        if all(value is None or value is False for value in given):
            return None
        if report.started is False:
            cause = "this says that it has not started, but more is reported of it"
            raise refuse(report.place("started"), cause)
        if faults := list(self._unknown_names(report)):
            raise InputError(faults)
        finished = self._moment(report, "finished", self.now)
        started = self._moment(report, "started", self.now if finished is None else finished)
        is_finished, remaining = report.finished is True or finished is not None, self._left(report)
        is_finished |= share == 1 and not remaining
        if is_finished and remaining:
            cause = "the step has finished, so no time can remain; clear one of the two"
            raise refuse(report.place("remaining"), cause)
        return Said(
            report.machine, report.person, started, finished, remaining, is_finished, report, share
        )

    def in_order(self, said: Said) -> Said:
        if said.started is not None and said.finished is not None and said.finished < said.started:
            first, last = map(self.words.moment, (said.started, said.finished))
            cause = f"it finished at {last}, before it started at {first}"
            raise refuse(said.report.place("finished"), cause)
        return said

    def _unknown_names(self, report: StepReport) -> Iterator[Fault]:
        problem = self.problem
        for kind, name, known in (
            ("job", report.job, self.steps),
            ("machine", report.machine, [*problem.machines, *problem.centres]),
            ("person", report.person, problem.staff),
        ):
            if (name is not None or kind == "job") and not (
                isinstance(name, str) and name in known
            ):
                cause = f"the problem has no {kind} {quote(name)}{suggestion(name, known)}"
                yield Fault(report.place(kind), cause)
                return
        if report.step not in (steps := self.steps[report.job]):
            listed = ", ".join(map(str, steps[:20]))
            cause = f"job {quote(report.job)} has no step {quote(report.step)}, only {listed}"
            yield Fault(report.place("step"), cause)

    def _moment(self, report: StepReport, name: str, latest: Time) -> Time | None:
        given, clock, place = getattr(report, name), self.problem.clock, report.place(name)
        if given is None or isinstance(given, bool):
            return None
        if clock and isinstance(given, time):
            given = datetime.combine(last := clock.moment(latest), given)
            given -= timedelta(days=given > last)
        moment = time_of(given, clock, place)
        if fault := time_fault(moment, bool(clock), signed=bool(clock)):
            raise refuse(place, f"the time {fault}")
        if moment > self.now:
            later, now = self.words.moment(moment), self.words.moment(self.now)
            raise refuse(place, f"it {name} at {later}, which is after now, {now}")
        if clock and moment < -clock.length(_LONGEST_AGO):
            cause = f"it {name} at {self.words.moment(moment)}, over a year before the plan starts"
            raise refuse(place, cause)
        is_day = isinstance(given, date | str) and not isinstance(parse_moment(given), datetime)
        if is_day and name == "finished":
            return min(self.now, time_of(given, clock, place, closing=True))
        return moment

    def _share(self, report: StepReport) -> float | None:
        share = plain(report.share_done)
        if share is not None and (number_fault(share) or not 0 <= share <= 1):
            raise refuse(report.place("share_done"), f"must be from 0 to 1, not {quote(share)}")
        return share  # type: ignore[no-any-return]

    def _left(self, report: StepReport) -> Time | None:
        if report.remaining is None:
            return None
        return amount_of(report.remaining, self.problem.clock, report.place("remaining"))
