"""The order of operations on one machine, as far as setups depend on it.

Operations of no duration at the same instant may have run in any order, so a sequence is
valid if some order of them is.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import ExactTime, Time, exact
from fjsp_parallel.schedule.plan import ScheduledOperation

SetupTable = Mapping[str, Mapping[str, Time]]
Family = str | None
_MOST_ORDERS = 200_000


class Run(NamedTuple):
    """One use of a machine: an operation, or a parallel operation with all its members."""

    entries: list[ScheduledOperation]
    family: Family

    @property
    def start(self) -> Time:
        return self.entries[0].start

    @property
    def end(self) -> Time:
        return self.entries[0].end


class Changeover(NamedTuple):
    earlier: Run
    later: Run
    needed: Time
    kept: bool


def runs_by_machine(
    problem: Problem, entries: Iterable[ScheduledOperation]
) -> dict[str, list[Run]]:
    """Each machine's runs by time. The entries must be operations of the problem."""
    work = problem.work_by_step()
    runs: dict[object, Run] = {}
    for entry in entries:
        item = work[entry.job, entry.step]
        name = getattr(item, "name", None) or (entry.job, entry.step)
        key = (name, entry.machine, entry.start, entry.end)
        runs.setdefault(key, Run([], item.family)).entries.append(entry)
    by_machine: dict[str, list[Run]] = {machine: [] for machine in problem.machines}
    for run in sorted(runs.values(), key=_times):
        by_machine.setdefault(run.entries[0].machine, []).append(run)
    return by_machine


def changeovers(table: SetupTable, runs: Sequence[Run]) -> Iterator[Changeover]:
    """Each pair of consecutive runs, in an order that keeps the setups wherever one does."""
    ordered = _best_order(table, runs)
    for earlier, later in pairwise(ordered):
        needed = _setup(table, earlier.family, later.family)
        yield Changeover(earlier, later, needed, _gap(earlier, later) >= exact(needed))


def with_setups(table: SetupTable, runs: Sequence[Run]) -> list[tuple[Run, Time]]:
    """The runs in the order of `changeovers`, each with the setup that it needs first."""
    ordered = _best_order(table, runs)
    families: list[Family] = [None, *(run.family for run in ordered)]
    return [
        (run, _setup(table, earlier, run.family))
        for earlier, run in zip(families, ordered, strict=False)
    ]


def closing_families(
    problem: Problem, history: Mapping[str, list[ScheduledOperation]]
) -> dict[str, Family]:
    """The family that each machine is left set up for."""
    closing: dict[str, Family] = dict.fromkeys(problem.machines)
    entries = [entry for machine in problem.setups for entry in history[machine]]
    if entries:
        for machine, runs in runs_by_machine(problem, entries).items():
            if runs:
                closing[machine] = _best_order(problem.setups[machine], runs)[-1].family
    return closing


def _times(run: Run) -> tuple[Time, Time]:
    return run.start, run.end


def _gap(earlier: Run, later: Run) -> ExactTime:
    return exact(later.start) - exact(earlier.end)


def _setup(table: SetupTable, earlier: Family, later: Family) -> Time:
    return 0 if earlier is None or later is None else table.get(earlier, {}).get(later, 0)


class _Trail(NamedTuple):
    """A sequence of runs, held from its end."""

    last: Run
    earlier: "_Trail | None"


def _best_order(table: SetupTable, runs: Sequence[Run]) -> list[Run]:
    trails: Sequence[_Trail | None] = [None]
    for _, together in groupby(runs, key=_times):
        tied = list(together)
        extended = _extend(table, trails, tied)
        if not extended:
            trail = trails[0]
            for run in tied:
                trail = _Trail(run, trail)
            extended = [trail]
        trails = extended
    ordered, trail = [], trails[0]
    while trail:
        ordered.append(trail.last)
        trail = trail.earlier
    return ordered[::-1]


def _extend(
    table: SetupTable, trails: Sequence[_Trail | None], tied: list[Run]
) -> list[_Trail | None]:
    """One valid way through the tied runs for each family that can come last."""
    if len(tied) > 1 and tied[0].start != tied[0].end:
        return []
    by_family: dict[Family, list[Run]] = {}
    for run in tied:
        by_family.setdefault(run.family, []).append(run)
    counts = tuple(map(len, by_family.values()))
    pending = [(trail, counts) for trail in trails]
    seen: set[object] = set()
    complete: list[_Trail | None] = []
    while pending and len(complete) < len(by_family):
        trail, left = pending.pop()
        if not any(left):
            complete.append(trail)
        for index, (family, members) in enumerate(by_family.items()):
            run = members[left[index] - 1]
            rest = (*left[:index], left[index] - 1, *left[index + 1 :])
            if not left[index] or (family, rest) in seen:
                continue
            if not trail or _gap(trail.last, run) >= exact(
                _setup(table, trail.last.family, family)
            ):
                seen.add((family, rest))
                pending.append((_Trail(run, trail), rest))
        if len(seen) > _MOST_ORDERS + len(tied):
            if complete:
                break
            raise refuse(
                f"machine {quote(tied[0].entries[0].machine)} at {tied[0].start}",
                "too many families with setups take no time at one instant to tell their order",
            )
    return complete
