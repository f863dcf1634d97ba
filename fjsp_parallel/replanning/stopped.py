"""Steps that are partly done: where the rest may run, and how long it takes there."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from math import ceil
from typing import Any, NamedTuple

from fjsp_parallel.graph.layout import Past
from fjsp_parallel.problem.jobs import Options, Step, Work, plain_options
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.problem.values.wording import Wording, some
from fjsp_parallel.replanning.facts import likely_time
from fjsp_parallel.replanning.past import past_of
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.simulating.forecast import Forecast
from fjsp_parallel.verification.runs import member_key

_PARTS_OF_A_UNIT = 10_000  # a rest is rounded up to these


class _Rest(NamedTuple):
    entry: ScheduledOperation  # where it stands
    left: ExactTime  # working time there
    whole: ExactTime  # the step's duration there, as the problem has it
    is_stopped: bool


class Rests:
    """`past` lets each rest run on its own machine, and with `moves` a stopped one on any."""

    def __init__(
        self, problem: Problem, past: Past, old: Schedule, cut_short: set[Step], moves: bool
    ) -> None:
        self._problem, self._now, self._work = problem, past.now, problem.work_by_step()
        self._begun = problem.provenance.progress.begun
        planned = {(e.job, e.step): e for e in old.operations if (e.job, e.step) in self._work}
        waiting = dict(self._not_started(past, planned))
        stopped = dict(self._running(past)) | dict(self._cut_short(planned, cut_short))
        found = waiting | stopped
        movable = {
            step: rest
            for step, rest in found.items()
            if rest.is_stopped and self._elsewhere(step, rest)
        }
        self.moving = {
            step
            for step in movable
            if moves or (step in planned and planned[step].rest is not None)
        }
        self.past = self._without_moving(past)
        rests, shared = dict[Step, Options](), dict[object, Options]()
        for step in sorted({*waiting, *self.moving}):
            task = member_key(self._work[step], step)
            rests[step] = shared.setdefault(task, self._options(step, found[step]))
        self.past = replace(self.past, rests={step: own for step, own in rests.items() if own})
        self.remarks = list(self._remarks(movable))
        running = (e for step, e in past.started.items() if e.remaining and step not in found)
        found |= {
            (e.job, e.step): _Rest(e, exact(e.remaining or 0), self._whole(e), False)
            for e in running
        }
        # Of the pieces that the problem has for each step.
        self.shares_left = {
            step: min(Fraction(1), self._share(step, rest))
            for step, rest in found.items()
            if step not in cut_short or step in self.moving
        }

    def _down_until(self, machine: str) -> Time | None:
        windows = self._problem.downtime.get(machine, ())
        return max((end for start, end in windows if start <= self._now < end), default=None)

    def _whole(self, entry: ScheduledOperation) -> ExactTime:
        return likely_time(self._work[entry.job, entry.step], replace(entry, rest=None))

    def _not_started(
        self, past: Past, planned: Mapping[Step, ScheduledOperation]
    ) -> Iterator[tuple[Step, _Rest]]:
        """Those with pieces done, and the rests of an earlier replan."""
        steps = {*self._begun, *(step for step, e in planned.items() if e.rest is not None)}
        operations = dict(self._problem.operations()) if steps else {}
        for step in sorted(steps - past.started.keys()):
            entry, pin = planned.get(step), operations[step].pin
            if step in self._begun:
                if operations[step].parallel or (pin and pin.start is not None):
                    continue
                if pin and pin.machine:
                    entry = ScheduledOperation(*step, pin.machine, self._now, self._now)
                elif entry and entry.start >= self._now and entry.rest is None:
                    continue  # nothing says where its pieces were made
            if entry and entry.machine not in self._problem.batching:
                whole = self._whole(entry)
                left = whole if step in self._begun or entry.rest is None else exact(entry.rest)
                is_pinned_away = (
                    pin and pin.start is not None and pin.machine not in (None, entry.machine)
                )
                is_stopped = is_pinned_away or self._down_until(entry.machine) is not None
                yield step, _Rest(entry, left, whole, is_stopped)

    def _running(self, past: Past) -> Iterator[tuple[Step, _Rest]]:
        running = {
            step: entry
            for step, entry in past.started.items()
            if entry.remaining and not entry.batch and self._down_until(entry.machine) is not None
        }
        last, runs = dict(sorted(past.started)), dict[object, list[ScheduledOperation]]()
        for step, entry in past.started.items() if running else ():
            runs.setdefault(entry.parallel or step, []).append(entry)
        for step, entry in running.items():
            run = runs[entry.parallel or step]
            is_as_one = len({(own.machine, own.remaining) for own in run}) == 1
            if is_as_one and all(last[own.job] == own.step for own in run):
                yield step, _Rest(entry, exact(entry.remaining or 0), self._whole(entry), True)

    def _cut_short(
        self, planned: Mapping[Step, ScheduledOperation], steps: set[Step]
    ) -> Iterator[tuple[Step, _Rest]]:
        """Without reports, they ran as planned until their machine stopped."""
        forecast = Forecast(self._problem) if steps else None
        for step in sorted(steps):
            entry = planned[step]
            windows = self._problem.downtime.get(entry.machine, ())
            down = min((start for start, end in windows if end > entry.start), default=entry.start)
            if forecast and entry.start < down <= self._now and not entry.batch:
                whole = self._whole(entry)
                left = (whole if entry.rest is None else exact(entry.rest)) - forecast.worked(
                    entry, down
                )
                if left > 0:
                    yield step, _Rest(entry, left, whole, True)

    def _share(self, step: Step, rest: _Rest) -> Fraction:
        """Of its time after the setup. Above 1 only if more is left than its whole duration."""
        setup = 0 if step in self._begun else exact(self._problem.provenance.setups.get(step, 0))
        if rest.whole <= setup:
            return Fraction(1)
        most = max(Fraction(1), Fraction(rest.left, rest.whole))
        return min(most, Fraction(rest.left, rest.whole - setup))

    def _elsewhere(self, step: Step, rest: _Rest) -> dict[str, Any]:
        """The same share of the duration, and the whole setup."""
        setup = exact(self._problem.provenance.setups.get(step, 0))
        included, share = 0 if step in self._begun else setup, self._share(step, rest)
        work, own = self._work[step], rest.entry.machine
        others = (m for m in work.options if m != own and m not in self._problem.batching)
        return {m: _scaled(work, m, share, setup - share * included) for m in others}

    def _options(self, step: Step, rest: _Rest) -> Options:
        work, own = self._work[step], rest.entry.machine
        share = Fraction(rest.left, rest.whole) if rest.whole else Fraction(1)
        options = {own: _scaled(work, own, share, 0)} if own in work.options else {}
        if step in self.moving or not options:
            options |= self._elsewhere(step, rest)
        return {machine: options[machine] for machine in work.options if machine in options}

    def _without_moving(self, past: Past) -> Past:
        """What they have done leaves their machines set up for them."""
        if not (facts := [past.started[step] for step in self.moving if step in past.started]):
            return past
        now = self._now
        done = [
            ScheduledOperation(e.job, e.step, e.machine, min(e.start, now), now, family=e.family)
            for e in facts
            if e.machine in self._problem.setups or self._problem.tools or e.setup_for
        ]
        others = [entry for step, entry in past.started.items() if step not in self.moving]
        happened = Schedule(others, cut_short=past.cut_short, earlier=[*past.earlier, *done])
        happened = replace(happened, stock_counted=past.stock_counted)
        return past_of(self._problem, happened, happened, now)

    def _remarks(self, movable: Mapping[Step, _Rest]) -> Iterator[str]:
        words, helped = Wording(self._problem.clock), []
        for step, rest in movable.items():
            up = self._down_until(rest.entry.machine) or self._now
            times = plain_options(replace(self._work[step], options=self._elsewhere(step, rest)))
            soonest = min(
                exact(self._down_until(m) or self._now) + exact(t) for m, t in times.items()
            )
            is_rerun = (
                rest.entry.remaining is None and step not in self._begun and rest.entry.rest is None
            )
            if step not in self.moving and (is_rerun or soonest < exact(up) + rest.left):
                helped.append(f"{step[0]} step {step[1]}")
        if self.moving:
            steps = [
                f"{job} step {number} ({words.rough_work(plain(rest.left))} left)"
                for (job, number), rest in movable.items()
                if (job, number) in self.moving
            ]
            yield f"Stopped, and free to go on at any of their machines: {some(steps)}."
        if helped:
            yield f"With --move-stopped, the rest of these could go on elsewhere: {some(helped)}."


def _scaled(work: Work, machine: str, share: Fraction, added: ExactTime) -> Any:
    def scaled(time: Time) -> Time:
        parts = max(0, ceil((exact(time) * share + added) * _PARTS_OF_A_UNIT))
        rest: Time = plain(Fraction(parts, _PARTS_OF_A_UNIT))
        return rest

    time = work.options[machine]
    return (
        {p: scaled(own) for p, own in time.items()} if isinstance(time, Mapping) else scaled(time)
    )
