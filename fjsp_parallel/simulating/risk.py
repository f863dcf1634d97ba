"""The entry point: runs a plan many times, and sums up when its jobs end."""

import logging
import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from fjsp_parallel.errors import quote, refuse, require_whole
from fjsp_parallel.graph.tasks import NEVER, Floats, Ints, ints
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.times import Time, plain
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.schedule.plan import HasSchedule, Schedule, as_schedule, known_until
from fjsp_parallel.scheduling.simulation import (
    NO_BLAME,
    Network,
    Outcomes,
    new_outcomes,
    simulate,
    simulation_call,
)
from fjsp_parallel.simulating.events import Part
from fjsp_parallel.simulating.findings import Blame, BrokenWait, JobRisk
from fjsp_parallel.simulating.network import PlanNetwork
from fjsp_parallel.simulating.outlook import Outlook
from fjsp_parallel.simulating.variation import USUAL_SPREAD, Factors, measured_at_centres
from fjsp_parallel.verification.case import Case
from fjsp_parallel.verification.validator import require_valid_input

RUNS = 1000
_MOST_SPREAD, _MOST_RUNS, _MOST_ENDS = 300, 1_000_000, 200_000_000
# Ctrl-C is heard between so many events. Up to the second count, it is not worth compiling.
_EVENTS_AT_A_TIME, _MOST_INTERPRETED = 500_000, 20_000
_SHARES = 0.05, 0.5, 0.8, 0.95

_log = logging.getLogger("fjsp_parallel")


@checked
def risk(
    problem: Problem,
    schedule: Schedule | HasSchedule,
    *,
    spread: float | None = None,
    runs: int = RUNS,
    seed: int = 0,
    on_progress: Callable[[str], object] | None = None,
    stop: threading.Event | None = None,
) -> Outlook:
    """How sure the ends of a valid plan are, if each duration and lead time varies by itself.

    `spread` is their standard deviation in percent. By default it is measured for each work centre
    that has real times in the plan, and else 15. Ctrl-C or `stop` keeps the runs made so far.
    """
    if spread is not None and not 0 <= spread <= _MOST_SPREAD:
        raise refuse("spread", f"must be from 0 to {_MOST_SPREAD} percent, not {quote(spread)}")
    require_whole("runs", runs, 1, min(_MOST_RUNS, _MOST_ENDS // len(problem.jobs)))
    require_whole("seed", seed, 0, 2**64)
    schedule = as_schedule(schedule, problem)
    case = require_valid_input(problem, schedule, "only a valid plan can be simulated")
    return outlook_of(case, schedule, spread, runs, seed, on_progress, stop)


def outlook_of(
    case: Case,
    schedule: Schedule,
    spread: float | None = None,
    runs: int = RUNS,
    seed: int = 0,
    on_progress: Callable[[str], object] | None = None,
    stop: threading.Event | None = None,
) -> Outlook:
    """Of a schedule that is known to be valid."""
    problem, plan = case.problem, PlanNetwork(case, known_until(schedule))
    measured = measured_at_centres(case) if spread is None else []
    spread = USUAL_SPREAD if spread is None else plain(spread)
    factors, tally = Factors(problem, plan.parts, spread, measured, seed), _Tally(plan, case)
    run = _kernel(plan.network, runs)
    at_a_time = max(1, _EVENTS_AT_A_TIME // len(plan.network.events))
    with suppress(KeyboardInterrupt):
        while (left := runs - tally.runs) and not (tally.runs and stop and stop.is_set()):
            outcomes = new_outcomes(plan.network, min(left, at_a_time), len(problem.jobs))
            run(plan.network, factors.draw(len(outcomes.ends)), outcomes)
            tally.add(outcomes)
            if on_progress:
                on_progress(f"{tally.runs:,} of {runs:,} runs")
    if not tally.runs:
        raise KeyboardInterrupt
    found = tally.jobs(schedule), tally.blame(schedule), tally.broken_waits()
    return Outlook(
        problem, schedule, tally.runs, spread, tuple(measured), *found, tally.runs < runs
    )


def _kernel(network: Network, runs: int) -> Callable[[Network, Floats, Outcomes], None]:
    arguments = simulation_call(network.availability)[1]
    if runs * len(network.events) <= _MOST_INTERPRETED and not simulate.is_loaded(arguments):
        return simulate.interpreted
    if not simulate.is_cached(arguments):
        _log.warning(f"Compiling {simulate.title}. This happens once.")
    return simulate.load(arguments)


class _Tally:
    def __init__(self, plan: PlanNetwork, case: Case) -> None:
        self._plan, self._problem, ticks = plan, case.problem, plan.scale.ticks
        dates = (NEVER if job.due is None else ticks(job.due) for job in case.problem.jobs)
        self._due = ints([max(-NEVER, min(due, NEVER)) for due in dates])
        # Each has the ends, the links that broke, and how often a part made a job late.
        self._batches: list[tuple[Ints, Ints, Counter[tuple[int, int]]]] = []

    @property
    def runs(self) -> int:
        return sum(len(ends) for ends, _, _ in self._batches)

    def add(self, outcomes: Outcomes) -> None:
        run, job = np.nonzero((outcomes.ends > self._due) & (outcomes.blame != NO_BLAME))
        width = max(1, len(self._plan.parts))
        keys, counts = np.unique(job * width + outcomes.blame[run, job], return_counts=True)
        pairs = (divmod(key, width) for key in keys.tolist())
        blame = Counter(dict(zip(pairs, counts.tolist(), strict=True)))
        self._batches.append((outcomes.ends, outcomes.broken, blame))

    def _blamed(self) -> list[tuple[tuple[int, int], int]]:
        total = Counter[tuple[int, int]]()
        for _, _, blame in self._batches:
            total.update(blame)
        return total.most_common()

    def jobs(self, schedule: Schedule) -> tuple[JobRisk, ...]:
        ends, planned = np.concatenate([own for own, _, _ in self._batches]), schedule.job_ends()
        on_time = (ends <= self._due).mean(axis=0).tolist()
        quantiles = np.quantile(ends, _SHARES, axis=0, method="inverted_cdf").T.tolist()
        worst = {job: self._plan.parts[part] for (job, part), _ in reversed(self._blamed())}
        return tuple(
            JobRisk(
                job.name,
                on_time[number],
                p5,
                p50,
                p80,
                p95,
                planned[job.name],
                job.due,
                self._named(worst[number]) if number in worst else None,
            )
            for number, job in enumerate(self._problem.jobs)
            for p5, p50, p80, p95 in [map(self._time, quantiles[number])]
        )

    def blame(self, schedule: Schedule) -> tuple[Blame, ...]:
        """For the lateness of jobs that are planned to be on time."""
        late, jobs = schedule.lateness(self._problem), self._problem.jobs
        by_part: dict[int, dict[str, int]] = {}
        for (job, part), count in self._blamed():
            if jobs[job].name not in late:
                by_part.setdefault(part, {})[jobs[job].name] = count
        whole = sum(sum(own.values()) for own in by_part.values())
        found = (
            Blame(self._named(self._plan.parts[part]), sum(own.values()) / whole, tuple(own))
            for part, own in by_part.items()
        )
        return tuple(sorted(found, key=lambda own: -own.share))

    def broken_waits(self) -> tuple[BrokenWait, ...]:
        counts = np.sum([broken for _, broken, _ in self._batches], axis=0).tolist()
        found = (
            BrokenWait(*link.step, count / self.runs)
            for link, count in zip(self._plan.links, counts, strict=True)
            if count
        )
        return tuple(sorted(found, key=lambda own: -own.share))

    def _time(self, ticks: int) -> Time | None:
        return self._plan.scale.time(ticks) if ticks < self._plan.network.overrun else None

    def _named(self, part: Part) -> str:
        if part.delivery is None:
            job, step = part.step or ("", 0)
            return f"{job} step {step} on {part.machine}"
        name, due = part.delivery[0], plain(part.delivery[1])
        order = self._problem.provenance.deliveries.get((name, due))
        when = Wording(self._problem.clock).moment(due)
        return f"the delivery of {name} due {when}" + f" ({order})" * bool(order)
