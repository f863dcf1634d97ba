"""Holds a new plan against the old one."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence

from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.changes import Changes
from fjsp_parallel.schedule.moves import Finish, Move
from fjsp_parallel.schedule.plan import Schedule


def compare(
    problem: Problem,
    old: Schedule,
    new: Schedule,
    now: Time,
    cut_short: Collection[tuple[str, int]],
) -> Changes:
    before = {(entry.job, entry.step): entry for entry in old.operations}
    by_time = sorted(new.operations, key=lambda entry: (entry.start, entry.end))
    after = {(entry.job, entry.step): entry for entry in by_time}
    ahead = {
        step: entry for step, entry in after.items() if entry.start >= now and not entry.actual
    }
    open_ = {step: (before[step], entry) for step, entry in ahead.items() if step in before}
    changed = {step: move for step, move in open_.items() if _has_moved(move)}
    moves = [move for step, move in open_.items() if step not in cut_short]
    old_ends, new_ends = old.job_ends(), new.job_ends()
    finishes = (Finish(j.name, old_ends.get(j.name), new_ends[j.name], j.due) for j in problem.jobs)
    return Changes(
        now,
        started=len(after) - len(ahead),
        unchanged=len(open_) - len(changed),
        moved=tuple(filter(_has_moved, moves)),
        restarted=tuple(move for step, move in changed.items() if step in cut_short),
        added=tuple(entry for step, entry in after.items() if step not in before),
        removed=tuple(entry for step, entry in before.items() if step not in after),
        clock=new.clock,
        reassigned=tuple((a, b) for a, b in moves if a.machine != b.machine),
        reordered=tuple(sorted(_reordered(problem, moves), key=lambda move: move[1].start)),
        finishes=tuple(finish for finish in finishes if finish.before != finish.after),
    )


def _has_moved(move: Move) -> bool:
    old, new = move
    return (old.machine, old.person, old.start) != (new.machine, new.person, new.start)


def _reordered(problem: Problem, moves: Sequence[Move]) -> Iterator[Move]:
    by_machine: dict[str, list[Move]] = {}
    for old, new in sorted(moves, key=lambda move: (move[1].start, move[0].start)):
        if old.machine == new.machine and new.machine not in problem.unlimited:
            by_machine.setdefault(new.machine, []).append((old, new))
    for own in by_machine.values():
        kept = _longest_row(own)
        yield from (move for place, move in enumerate(own) if place not in kept)


def _longest_row(moves: Sequence[Move]) -> set[int]:
    """The places of the most moves in their old order, with all that have kept their time."""
    still = [place for place, move in enumerate(moves) if not _has_moved(move)]
    starts = [old.start for old, _ in moves]
    row_ends: list[int] = []
    before: dict[int, int] = {}
    for place, start in enumerate(starts):
        passed = bisect_right(still, place)
        if passed and starts[still[passed - 1]] > start:
            continue
        if passed < len(still) and starts[still[passed]] < start:
            continue
        length = bisect_right(row_ends, start, key=starts.__getitem__)
        row_ends[length : length + 1] = [place]
        before[place] = row_ends[length - 1] if length else -1
    kept, place = set(), row_ends[-1]
    while place >= 0:
        kept.add(place)
        place = before[place]
    return kept
