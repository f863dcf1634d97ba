"""Started work that overlaps: when its first lots are done, and what it does to the next step."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from graphlib import TopologicalSorter

from fjsp_parallel.graph.layout import step_arcs
from fjsp_parallel.problem.jobs import Step, last_lot_on
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.flow import first_lot_of
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.schedule.plan import ScheduledOperation
from fjsp_parallel.simulating.forecast import Forecast


def first_lots(
    problem: Problem, entries: Iterable[ScheduledOperation], now: Time
) -> dict[Step, Time]:
    """Of those that are not all there yet. With shifts, work counts only from time 0 on."""
    work, found, forecast = problem.work_by_step(), {}, None
    for entry in entries:
        own = work[entry.job, entry.step]
        if (lot := first_lot_of(problem, own, entry.machine)) is None:
            continue
        if exact(entry.end) + exact(own.wait) > exact(now):
            since = max(0, entry.start) if problem.shifts or problem.breaks else entry.start
            forecast = forecast or Forecast(problem)
            done = (
                forecast.end(entry, since, lot) if since >= 0 else plain(exact(since) + exact(lot))
            )
            found[entry.job, entry.step] = min(entry.end, done)
    return found


def with_fed_ends(
    problem: Problem, facts: Sequence[ScheduledOperation]
) -> list[ScheduledOperation]:
    """One that is running cannot do its last lot before all of a predecessor is there."""
    work, entries = problem.work_by_step(), {(e.job, e.step): e for e in facts}
    feeding: dict[Step, list[Step]] = {}
    for earlier, later in step_arcs(problem) if any(e.remaining is not None for e in facts) else ():
        is_fed = later in entries and entries[later].remaining is not None and earlier in entries
        if is_fed and first_lot_of(problem, work[earlier], entries[earlier].machine) is not None:
            feeding.setdefault(later, []).append(earlier)
    forecast = Forecast(problem) if feeding else None
    for step in filter(feeding.__contains__, TopologicalSorter(feeding).static_order()):
        entry = entries[step]
        arrived = plain(
            max(exact(entries[own].end) + exact(work[own].wait) for own in feeding[step])
        )
        if forecast and arrived > max(0, entry.start):
            left = min(last_lot_on(work[step], entry.machine), entry.remaining or 0)
            entries[step] = replace(entry, end=max(entry.end, forecast.end(entry, arrived, left)))
    return list(entries.values())


def starved(problem: Problem, begun: Sequence[ScheduledOperation], stopped: set[Step]) -> set[Step]:
    """These steps, and the planned runs that were working on the lots of one of them."""
    work, entries, found = problem.work_by_step(), {(e.job, e.step): e for e in begun}, set(stopped)
    arcs = [arc for arc in step_arcs(problem) if entries.keys() >= set(arc)] if stopped else []
    while runs := {
        (entry.machine, entry.batch or entry.parallel or later)
        for earlier, later in arcs
        if earlier in found and later not in found and not (entry := entries[later]).actual
        if exact(entry.start) < exact(entries[earlier].end) + exact(work[earlier].wait)
    }:
        found |= {s for s, e in entries.items() if (e.machine, e.batch or e.parallel or s) in runs}
    return found
