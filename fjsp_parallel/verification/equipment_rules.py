"""The validator's rules on tools and crews. Their downtime is checked with the machines'."""

from collections.abc import Iterator
from heapq import heappop, heappush

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.verification.case import Case, breach
from fjsp_parallel.verification.violations import Violation

_MOST_HOLDERS_NAMED = 3


def _within_their_number(case: Case) -> Iterator[Violation]:
    """Facts may overdraw it among themselves."""
    for name, unsorted in case.holds.items():
        kind = "tool" if name in case.problem.tools else "crew"
        there = case.problem.tools[name] if kind == "tool" else case.problem.crews[name]
        holds = sorted(
            (own for own in unsorted if own.since < own.until), key=lambda own: own.since
        )
        is_planned = [not (own.run.is_fact or own.run.is_cut_short) for own in holds]
        holding: list[tuple[Time, int]] = []
        held: ExactTime = 0
        planned = 0
        for number, hold in enumerate(holds):
            while holding and holding[0][0] <= hold.since:
                ended = heappop(holding)[1]
                held, planned = held - exact(holds[ended].amount), planned - is_planned[ended]
            heappush(holding, (hold.until, number))
            held, planned = held + exact(hold.amount), planned + is_planned[number]
            if held > exact(there) and planned:
                others = [
                    holds[own].run for _, own in holding[: _MOST_HOLDERS_NAMED + 1] if own != number
                ]
                runs = [*others[:_MOST_HOLDERS_NAMED], hold.run]
                names = ", ".join(case.timed(run.entries[0]) for run in runs)
                message = (
                    f"at {case.words.moment(hold.since)}, {plain(held)} of the {kind} "
                    f"{quote(name)} are held, but there are {there}: by {names}"
                ) + " and more" * (len(holding) > len(runs))
                yield breach(f"{kind}-capacity", message, *(e for run in runs for e in run.entries))


def _crews_are_on_shift(case: Case) -> Iterator[Violation]:
    sequences = case.sequences
    for run in case.done_runs() if case.problem.crews else ():
        for crew in () if run.is_fact else dict.fromkeys(sequences.crews(run)):
            if (hours := sequences.hours.get(crew)) is None:
                continue
            own = case.timed(run.entries[0])
            if not hours.works_from(run.start):
                yield breach("shift", f"{own} starts while {quote(crew)} is off work", *run.entries)
            pauses = hours.between(run.start, run.end) < exact(run.end) - exact(run.start)
            if pauses and any(work.unbroken for work in sequences.members(run)):
                yield breach(
                    "unbroken", f"{own} may not pause, but {quote(crew)} does", *run.entries
                )


EQUIPMENT_RULES = (_within_their_number, _crews_are_on_shift)
