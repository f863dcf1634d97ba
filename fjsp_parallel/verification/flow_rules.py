"""The validator's rules on last lots, longest waits and stock. First lots go with precedence."""

from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise
from math import inf
from typing import NamedTuple

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.values.times import ExactTime, exact, plain
from fjsp_parallel.schedule.plan import ScheduledOperation
from fjsp_parallel.verification.case import Case, breach
from fjsp_parallel.verification.runs import precedences
from fjsp_parallel.verification.violations import Violation


class LongWait(NamedTuple):
    """Between two steps of a job. `limit` is when the later one was to have started."""

    earlier: ScheduledOperation
    later: ScheduledOperation
    limit: ExactTime


class Movement(NamedTuple):
    """Of stock. A receipt has no entry, and what is used is below 0."""

    time: ExactTime
    amount: ExactTime
    entry: ScheduledOperation | None


def _last_lots(case: Case) -> Iterator[Violation]:
    """One that is longer than the run asks for all of it."""
    if not case.first_lots:
        return
    run_of = {(e.job, e.step): run for run in case.done_runs() for e in run.entries}
    for first, second in dict.fromkeys(precedences(case.problem)):
        if first not in case.first_lots or not (later := case.planned.get(second)):
            continue
        earlier, stated = case.entries[first], case.work[second].last_lot
        arrived = exact(earlier.end) + exact(case.work[first].wait)
        if exact(later.start) >= arrived:
            continue
        lot = stated.get(later.machine, 0) if isinstance(stated, Mapping) else stated
        length = exact(case.sequences.length(run_of[second]) or 0)
        if exact(later.end) < arrived:
            flaw = "ends before"
        elif length - case.sequences.progress(run_of[second], arrived, length)[1] < min(
            exact(lot), length
        ):
            flaw = f"must have {case.words.work(lot)} of work left when"
        else:
            continue
        there = f"all of {case.timed(earlier)} is there at {case.words.moment(plain(arrived))}"
        yield breach("last-lot", f"{case.timed(later)} {flaw} {there}", earlier, later)


def long_waits(case: Case) -> Iterator[LongWait]:
    """All that are longer than they may be, also those that nobody could help any more."""
    if all(work.max_wait is None for work in case.work.values()):
        return
    for job in case.problem.jobs:
        for first, second in pairwise((job.name, step) for step in job.steps):
            earlier, later = case.entries.get(first), case.entries.get(second)
            if not (earlier and later) or (most := case.work[first].max_wait) is None:
                continue
            if exact(later.start) > (limit := exact(earlier.end) + exact(most)):
                yield LongWait(earlier, later, limit)


def _longest_waits(case: Case) -> Iterator[Violation]:
    """One after work that has started is excused once its time is up, or if it is marked."""
    for earlier, later, limit in long_waits(case):
        has_started = earlier.actual or (case.now is not None and earlier.start < case.now)
        is_up = case.now is not None and limit < exact(case.now)
        if not (later.actual or (has_started and (is_up or later.wait_broken))):
            waited, most = (
                case.words.length(plain(time - exact(earlier.end)))
                for time in (exact(later.start), limit)
            )
            message = (
                f"{case.timed(later)} starts {waited} after {case.timed(earlier)}, "
                f"whose longest wait is {most}"
            )
            yield breach("max-wait", message, earlier, later)


def movements(case: Case) -> dict[str, list[Movement]]:
    """By material and then by time, with what comes in ahead of what goes out.

    What had happened when the stock was counted is left out. The rest of a step had begun by then.
    """
    counted = -inf if case.stock_counted is None else exact(case.stock_counted)
    found = {
        name: [Movement(exact(time), exact(amount), None) for time, amount in receipts]
        for name, receipts in case.problem.materials.items()
    }
    for step, item in case.problem.operations() if found else ():
        if entry := case.entries.get(step):
            start, done = exact(entry.start), exact(entry.end) + exact(case.work[step].wait)
            had_begun = start <= counted if entry.actual else start < counted
            is_rest = entry.rest is not None and counted > -inf
            for name, amount in () if had_begun or is_rest else item.uses.items():
                found[name].append(Movement(start, -exact(amount), entry))
            for name, amount in () if had_begun and done <= counted else item.makes.items():
                found[name].append(Movement(done, exact(amount), entry))
    for own in found.values():
        own.sort(key=lambda movement: (movement.time, movement.amount < 0))
    return found


def _stock(case: Case) -> Iterator[Violation]:
    """Facts may overdraw it among themselves."""
    for name, own in movements(case).items():
        stock: ExactTime = 0
        for time, together in groupby(own, lambda movement: movement.time):
            at_once = list(together)
            stock += sum(movement.amount for movement in at_once)
            users = [m.entry for m in at_once if m.amount < 0 and m.entry and not m.entry.actual]
            if stock < 0 and users:
                message = (
                    f"at {case.words.moment(plain(time))}, the stock of {quote(name)} is "
                    f"{plain(-stock)} short for {', '.join(map(case.timed, users[:3]))}"
                )
                yield breach("stock", message, *users)


FLOW_RULES = (_last_lots, _longest_waits, _stock)
