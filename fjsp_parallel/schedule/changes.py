"""How a new plan differs from the old one, and that in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fjsp_parallel.errors import printable, quote
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.dates import DAY, midnight
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.problem.values.wording import Wording, counted, some
from fjsp_parallel.schedule.moves import Finish, Move
from fjsp_parallel.schedule.plan import ScheduledOperation

_MOST_MACHINES, _MOST_PER_MACHINE = 20, 5


class Change(NamedTuple):
    kind: str
    old: ScheduledOperation | None
    new: ScheduledOperation | None


@dataclass(frozen=True)
class Changes:
    """`restarted` are the operations that downtime cut short; they do not count as `moved`.

    Of those that moved, `reassigned` have another machine, and `reordered` are the fewest that
    explain the machines' new orders. The others only slide, or have another person.
    `finishes` has the jobs that are new or end at another time.
    """

    now: Time
    started: int
    unchanged: int
    moved: tuple[Move, ...]
    restarted: tuple[Move, ...]
    added: tuple[ScheduledOperation, ...]
    removed: tuple[ScheduledOperation, ...]
    clock: Clock | None = None
    reassigned: tuple[Move, ...] = ()
    reordered: tuple[Move, ...] = ()
    finishes: tuple[Finish, ...] = ()
    remarks: tuple[str, ...] = ()

    @cached_property
    def by_kind(self) -> list[Change]:
        """Each operation once, under what matters most."""
        kinds = {id(new): "other place in the queue" for _, new in self.reordered}
        kinds |= {id(new): "other machine" for _, new in self.reassigned}

        def kind(old: ScheduledOperation, new: ScheduledOperation) -> str:
            return kinds.get(id(new), "slides" if old.person == new.person else "other person")

        return [
            *(Change("runs again", *move) for move in self.restarted),
            *(Change("new", None, entry) for entry in self.added),
            *(Change(kind(*move), *move) for move in self.moved),
            *(Change("dropped", entry, None) for entry in self.removed if not entry.actual),
        ]

    def lines(self) -> list[str]:
        words = Wording(self.clock)
        lines = [
            f"From {words.moment(self.now)} on: {self.started} operations had started and stay, "
            f"{self.unchanged} keep their place, {len(self.moved)} moved{self._how_moved()}, "
            f"{len(self.added)} are new, {len(self.removed)} were dropped.",
            *self.remarks,
            *(
                f"Cut short by downtime, and runs again: job {quote(old.job)} step {old.step}, "
                f"from {_place(old, words)} to {_place(new, words)}"
                for old, new in self.restarted
            ),
            *self._order_lines(words),
            *self._machine_lines(words),
        ]
        return list(map(printable, lines))

    def _how_moved(self) -> str:
        kinds = [change.kind for change in self.by_kind]
        parts = [
            f"{kinds.count(kind)} {said}"
            for kind, said in (
                ("other machine", "to another machine"),
                ("other place in the queue", "to another place in their queue"),
                ("other person", "to another person"),
                ("slides", "only in time"),
            )
            if kind in kinds
        ]
        return f" ({', '.join(parts)})" if parts else ""

    def _order_lines(self, words: Wording) -> Iterator[str]:
        groups: dict[str, list[str]] = {
            title: []
            for title in ("Now late", "Now on time", "New orders", "Finish later", "Finish earlier")
        }
        for own in sorted(self.finishes, key=lambda own: -abs(own.after - (own.before or 0))):
            at = words.moment(own.after, closing=True)
            late = f", {_gap(own.after, own.due or 0, words)} late" * own.is_late
            if own.before is None:
                groups["New orders"].append(f"{own.job} ({at}{late})")
                continue
            way = "later" if own.after > own.before else "earlier"
            turned = "Now late" if own.is_late else "Now on time"
            groups[f"Finish {way}" if own.is_late == own.was_late else turned].append(
                f"{own.job} ({_gap(own.after, own.before, words)} {way}{late})"
            )
        yield from (f"{title}: {some(own)}." for title, own in groups.items() if own)
        if not self.finishes:
            yield "Every order finishes as before."

    def _machine_lines(self, words: Wording) -> Iterator[str]:
        """With a clock, for today alone."""
        until = self._midnight()
        told: dict[str, list[tuple[Time, str]]] = {}
        slides: dict[str, list[Time]] = {}
        for kind, old, new in self.by_kind:
            today = [entry for entry in (new, old) if entry and (not until or entry.start < until)]
            for machine in dict.fromkeys(entry.machine for entry in today):
                if kind == "slides" and old and new:
                    slides.setdefault(machine, []).append(
                        plain(exact(new.start) - exact(old.start))
                    )
                else:
                    said = self._on(machine, Change(kind, old, new), words)
                    told.setdefault(machine, []).append((today[0].start, said))
        machines = [*sorted(told), *sorted(slides.keys() - told.keys())]
        for machine in machines[:_MOST_MACHINES]:
            own = [said for _, said in sorted(told.get(machine, ()))]
            parts = own[:_MOST_PER_MACHINE]
            parts += [f"{len(own) - len(parts)} more such changes"] * (len(own) > len(parts))
            parts += _slides(slides.get(machine, []), words)
            yield f"{'Today on' if until else 'On'} {machine}: {'; '.join(parts)}."
        if len(machines) > _MOST_MACHINES:
            yield f"And on {counted(len(machines) - _MOST_MACHINES, 'more machine')}."

    def _on(self, machine: str, change: Change, words: Wording) -> str:
        kind, old, new = change
        entry = new or old
        assert entry is not None
        name = f"{entry.job} step {entry.step}"
        if new is None or new.machine != machine:
            return f"{name} goes to {new.machine}" if new else f"{name} is dropped"
        at = words.moment_from(new.start, self.now)
        if old is None or old.machine != machine:
            return f"{name} {f'comes from {old.machine}' if old else 'is new'}, at {at}"
        if kind == "other person":
            return f"{name} is run by {new.person or 'nobody'}, at {at}"
        said = "runs again" if kind == "runs again" else "changes its place"
        return f"{name} {said}, from {words.moment_from(old.start, self.now)} to {at}"

    def _midnight(self) -> Time | None:
        if self.clock is None:
            return None
        since = (self.clock.start - midnight(self.clock.start)).seconds
        days = (since + self.clock.seconds(self.now)) // DAY + 1
        time: Time = plain(self.clock.from_seconds(days * DAY - since))
        return time


def _slides(shifts: list[Time], words: Wording) -> Iterator[str]:
    for way, own in (
        ("later", [t for t in shifts if t > 0]),
        ("earlier", [-t for t in shifts if t < 0]),
    ):
        if own:
            verb, most = ("slide", "up to ") if own[1:] else ("slides", "")
            yield f"{counted(len(own), 'step')} {verb} {most}{words.rough_length(max(own))} {way}"


def _gap(one: Time, other: Time, words: Wording) -> str:
    return words.rough_length(plain(abs(exact(one) - exact(other))))


def _place(entry: ScheduledOperation, words: Wording) -> str:
    person = f" with {quote(entry.person)}" if entry.person else ""
    return f"{quote(entry.machine)}{person} at {words.moment(entry.start)}"
