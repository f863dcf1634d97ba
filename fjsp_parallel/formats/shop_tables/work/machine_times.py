"""How long a step or a parallel operation takes on each of its machines."""

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from math import ceil
from typing import Any, NamedTuple

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.shop_tables.resources.plant import Pace, Plant
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.work.durations import Durations
from fjsp_parallel.formats.shop_tables.work.stated import (
    DurationParts,
    Order,
    Pieces,
    Stated,
    StatedStep,
)
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain

_NO_TIME, _USUAL_PACE = DurationParts(0, 0, 0), Pace()


class Member(NamedTuple):
    order: Order
    step: StatedStep
    # What named the parallel operation: the step, or the order.
    source: Stated
    role: str


class MachineTimes:
    """Faults go to the tables. On machines that are set up `apart`, times are without the setup."""

    def __init__(
        self, durations: Durations, plant: Plant, scale: Timescale, apart: Container[str]
    ) -> None:
        self._apart = apart
        self.table, self.durations = durations.table, durations
        self.plant, self.scale = plant, scale
        self._setups: dict[int, Time] = {}
        self._rank = {name: place for place, name in enumerate(plant.machines)}

    def of_parallel(self, members: list[Member], what: str) -> dict[str, Time]:
        if not self.durations.are_own_times:
            self._require_durations([member.step for member in members], what)
            return self._in_order(self._agreed(members, what))
        for member in members:
            self._require_durations([member.step], f"{member.order.owner} in {what}")
        return self._in_order(self._nested(members, what))

    def of_step(self, order: Order, step: StatedStep) -> dict[str, Time]:
        if self.durations.are_sums:
            options = self._added_up([(order, step)], self._efforts(order, step))
        else:
            options = {machine: cell[0] for machine, cell in step.durations.items()}
        if not options or None in options.values():
            what = f"{order.route.owner}, step {step.number}"
            self._require_durations([step], what)
        return self._in_order(options)

    def of_lot(
        self, order: Order, step: StatedStep, lot: ExactTime, is_first: bool
    ) -> Time | dict[str, Time] | None:
        """Until the first pieces are done, or for the last ones. None if the first are all."""
        whole = _pieces(order, step)
        if is_first and lot >= whole.start:
            return None
        share = min(Fraction(1), Fraction(lot, whole.start or 1))
        pieces = Pieces(whole.start * share, whole.share_left * share, whole.is_begun)
        times = {}
        for machine, (parts, _, _) in step.durations.items():
            parts, pace = parts or _NO_TIME, self.plant.paces.get(machine, _USUAL_PACE)
            own, cleanup = (
                _worked_in(parts, pieces, pace, machine in self._apart),
                parts.cleanup + pace.cleanup,
            )
            with suppress(ValueError):  # then the whole is too long as well
                times[machine] = self.scale.settled(
                    own.fixed + (own.setup - cleanup if is_first else cleanup)
                )
        return (
            self._in_order(times)
            if len(set(times.values())) > 1
            else max(times.values(), default=0)
        )

    def setup_of(self, step: StatedStep) -> Time:
        """The longest that is part of its time on any of its machines."""
        if (known := self._setups.get(id(step.durations))) is None:
            times = (time for machine, time in self._setups_of(step) if machine not in self._apart)
            known = self._setups[id(step.durations)] = plain(round(max(times, default=0), 4))
        return known

    def setups_apart(self, members: Iterable[tuple[Order, StatedStep]]) -> dict[str, ExactTime]:
        """By machine, the longest of these steps' setups."""
        longest: dict[str, ExactTime] = {}
        for order, step in members if self._apart else ():
            for machine, time in () if order.has_begun(step.number) else self._setups_of(step):
                if machine in self._apart:
                    longest[machine] = max(time, longest.get(machine, 0))
        return longest

    def _setups_of(self, step: StatedStep) -> Iterator[tuple[str, ExactTime]]:
        for machine, (parts, _, _) in step.durations.items():
            own = parts.setup if parts else 0
            yield machine, own + self.plant.paces.get(machine, _USUAL_PACE).setup

    def _in_order(self, options: dict[str, Any]) -> dict[str, Time]:
        if len(options) < 2:
            return options
        return {
            machine: options[machine] for machine in sorted(options, key=self._rank.__getitem__)
        }

    def _efforts(self, order: Order, step: StatedStep) -> dict[str, DurationParts]:
        """With the quantity worked in. An outside step needs no time of its own."""
        quantity, durations = _quantity(order, step), {}
        # The machines of a centre share one duration.
        worked_in: dict[tuple[int, Pace | None, bool], DurationParts] = {}
        pieces = _pieces(order, step)
        for machine, (parts, row, _) in step.durations.items():
            if (parts := parts or (_NO_TIME if machine in self.plant.lead else None)) is None:
                continue
            if parts.per_piece and quantity is None:
                table, at = (
                    (self.table, row) if self.table.has("quantity") else (order.table, order.row)
                )
                table.fault(at, table.column.get("quantity"), f"{order.owner} has no quantity")
            key = id(parts), self.plant.paces.get(machine), machine in self._apart
            if key not in worked_in:
                worked_in[key] = _worked_in(parts, pieces, key[1] or _USUAL_PACE, key[2])
            durations[machine] = worked_in[key]
        return durations

    def _added_up(
        self, members: list[tuple[Order, StatedStep]], durations: dict[str, DurationParts]
    ) -> dict[str, Any]:
        order, step = members[0]
        options: dict[str, Time | None] = dict.fromkeys(step.durations if len(members) < 2 else ())
        totals: dict[tuple[int, ExactTime], Time] = {}
        for machine, parts in durations.items():
            lead = self.plant.lead.get(machine, 0)
            try:
                if (id(parts), lead) not in totals:
                    totals[id(parts), lead] = self.scale.settled(parts.fixed + (parts.setup + lead))
                options[machine] = totals[id(parts), lead]
            except ValueError as error:
                options[machine] = 0
                order.table.fault(order.row, order.table.column.get("quantity"), str(error))
        return options

    def _require_durations(self, steps: list[StatedStep], what: str) -> None:
        timed = {m for step in steps for m, cell in step.durations.items() if cell[0] is not None}
        for step in steps:
            for machine, (_, row, column) in step.durations.items():
                if machine not in timed and machine not in self.plant.lead:
                    cause = f"the duration of {what} on {quote(machine)} is missing"
                    self.table.fault(row, column, cause)
        if not any(step.durations for step in steps):
            self.table.fault(
                steps[0].row, self.table.column.get("machine"), f"no machine can run {what}"
            )

    def _nested(self, members: list[Member], what: str) -> dict[str, Any]:
        """The longest setup, once, and then the time of each member."""
        own = [(member, self._efforts(member.order, member.step)) for member in members]
        timed = [(member, durations) for member, durations in own if durations]
        common = list(timed[0][1]) if timed else []
        for member, durations in timed:
            if not (common := [machine for machine in common if machine in durations]):
                hint = "; name the step that they share in a column 'Nest step'" * (
                    member.role == "nest"
                )
                cause = (
                    f"no machine can run both {timed[0][0].order.owner} and {member.order.owner}"
                )
                member.source.fault(member.role, f"in {what}, {cause}{hint}")
                break
        joined = {
            m: DurationParts(
                max(e[m].setup for _, e in timed), sum(e[m].fixed for _, e in timed), 0
            )
            for m in common
        }
        return self._added_up([(member.order, member.step) for member in members], joined)

    def _agreed(self, members: list[Member], what: str) -> dict[str, Any]:
        """The first member that gives durations. Any other that gives them must agree."""

        def given(member: Member) -> dict[str, Any]:
            return {m: cell[0] for m, cell in member.step.durations.items() if cell[0] is not None}

        first = next(filter(given, members), members[0])
        agreed = given(first)
        for member in members:
            if given(member) not in ({}, agreed):
                durations = member.step.durations.items()
                cells = [at for m, (time, *at) in durations if agreed.get(m) != time]
                row, column = (
                    cells[0] if cells else (member.step.row, self.table.column["parallel"])
                )
                cause = f"{what} has other machines or durations in row {first.step.row + 1}"
                self.table.fault(row, column, cause)
        if not self.durations.are_sums:
            return agreed
        steps = [(member.order, member.step) for member in members]
        return self._added_up(steps, self._efforts(first.order, first.step))


def _quantity(order: Order, step: StatedStep) -> Time | None:
    own = step.stated.values if step.stated else {}
    quantity: Time | None = own.get("quantity") or order.stated.values.get("quantity")
    return quantity


def _pieces(order: Order, step: StatedStep) -> Pieces:
    return order.pieces.get(step.number) or Pieces(exact(_quantity(order, step) or 0), 1, False)


def _worked_in(parts: DurationParts, pieces: Pieces, pace: Pace, is_apart: bool) -> DurationParts:
    """What is spent once in a nest, as its `setup`, and the run time, as `fixed`."""
    per_cycle = parts.per_cycle or pace.per_cycle
    cycles = ceil(Fraction(pieces.start, per_cycle)) if per_cycle else pieces.start
    run = parts.per_piece * cycles + (parts.fixed + parts.for_all * pieces.share_left)
    setup = 0 if pieces.is_begun or is_apart else parts.setup + pace.setup
    run = run if pace.efficiency == 1 else Fraction(run, pace.efficiency)
    return DurationParts(setup + (parts.cleanup + pace.cleanup), run, 0)
