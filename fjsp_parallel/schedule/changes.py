"""How a new plan differs from the old one."""

from collections.abc import Collection
from dataclasses import dataclass

from fjsp_parallel.errors import printable, quote
from fjsp_parallel.problem.clock import Clock
from fjsp_parallel.problem.times import Time
from fjsp_parallel.problem.wording import Wording
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation

Move = tuple[ScheduledOperation, ScheduledOperation]  # before and after
_MOST_LISTED = 12


@dataclass(frozen=True)
class Changes:
    """`restarted` are the operations that downtime cut short; they do not count as `moved`."""

    now: Time
    started: int
    unchanged: int
    moved: tuple[Move, ...]
    restarted: tuple[Move, ...]
    added: tuple[ScheduledOperation, ...]
    removed: tuple[ScheduledOperation, ...]
    clock: Clock | None = None

    def lines(self) -> list[str]:
        words = Wording(self.clock)
        reassigned = sum(old.machine != new.machine for old, new in self.moved)
        handed_over = sum(old.person != new.person for old, new in self.moved)
        people = f", {handed_over} to another person" if handed_over else ""
        lines = [
            f"From {words.moment(self.now)} on: {self.started} operations had started and stay, "
            f"{self.unchanged} keep their place, {len(self.moved)} moved "
            f"({reassigned} to another machine{people}), {len(self.added)} are new, "
            f"{len(self.removed)} were dropped."
        ]
        lines += [
            f"Cut short by downtime, and runs again: {_worded(move, words)}"
            for move in self.restarted
        ]
        lines += [f"Moved: {_worded(move, words)}" for move in self.moved[:_MOST_LISTED]]
        if len(self.moved) > _MOST_LISTED:
            lines.append(f"... and {len(self.moved) - _MOST_LISTED} more moved")
        return list(map(printable, lines))


def _worded(move: Move, words: Wording) -> str:
    old, new = move
    return (
        f"job {quote(old.job)} step {old.step}, "
        f"from {_place(old)} at {words.moment(old.start)} "
        f"to {_place(new)} at {words.moment(new.start)}"
    )


def _place(entry: ScheduledOperation) -> str:
    return quote(entry.machine) + (f" with {quote(entry.person)}" if entry.person else "")


def compare(
    old: Schedule, new: Schedule, now: Time, cut_short: Collection[tuple[str, int]]
) -> Changes:
    before = {(entry.job, entry.step): entry for entry in old.operations}
    after = {
        (entry.job, entry.step): entry for entry in sorted(new.operations, key=lambda e: e.start)
    }
    open_ = {
        step: (before[step], entry)
        for step, entry in after.items()
        if step in before and entry.start >= now
    }
    changed = {
        step: (a, b)
        for step, (a, b) in open_.items()
        if (a.machine, a.person, a.start) != (b.machine, b.person, b.start)
    }
    return Changes(
        now,
        started=sum(entry.start < now for entry in new.operations),
        unchanged=len(open_) - len(changed),
        moved=tuple(move for step, move in changed.items() if step not in cut_short),
        restarted=tuple(move for step, move in changed.items() if step in cut_short),
        added=tuple(entry for step, entry in after.items() if step not in before),
        removed=tuple(entry for step, entry in before.items() if step not in after),
        clock=new.clock,
    )
