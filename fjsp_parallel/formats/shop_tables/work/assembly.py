"""Puts jobs and parallel operations together from what the rows stated."""

from collections.abc import Container, Mapping
from typing import Any

from fjsp_parallel.errors import quote, suggestion
from fjsp_parallel.formats.shop_tables.columns.batch_columns import capacity_measure
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.work.durations import Durations
from fjsp_parallel.formats.shop_tables.work.equipment import StepEquipment
from fjsp_parallel.formats.shop_tables.work.flow import Flow
from fjsp_parallel.formats.shop_tables.work.machine_times import MachineTimes, Member
from fjsp_parallel.formats.shop_tables.work.open_work import OpenWork
from fjsp_parallel.formats.shop_tables.work.sizes import Sizes
from fjsp_parallel.formats.shop_tables.work.stated import Order, Stated, StatedStep
from fjsp_parallel.formats.tables.job_lists import split_jobs, step_label
from fjsp_parallel.formats.tables.spellings import natural_order
from fjsp_parallel.problem.jobs import Job, Operation, Parallel, Pin, Step
from fjsp_parallel.problem.names import step_in_words
from fjsp_parallel.problem.values.freezing import NOTHING
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.report.orders import START_QUANTITY

_WORK_ROLES = ("family", "unbroken", "wait", "attended")


class Assembly:
    """Faults go to the tables. `places` has the cell that stated each subject of the problem."""

    def __init__(
        self,
        orders: list[Order],
        durations: Durations,
        plant: Plant,
        scale: Timescale,
        staff: Mapping[str, list[str]],
        work: OpenWork,
        earlier_jobs: frozenset[str],
        equipment: StepEquipment,
    ) -> None:
        self._equipment = equipment
        self._gone_jobs = (work.gone_jobs | earlier_jobs) - {order.name for order in orders}
        self._has_setups = durations.has_setups
        self.setups: dict[Step, Time] = {}
        self.table, self._times = (
            durations.table,
            MachineTimes(durations, plant, scale, equipment.apart),
        )
        self.flow = Flow(self._times, plant)
        self._flow_of: dict[Step, dict[str, Any]] = {}
        self._sizes = Sizes(self.table, plant.batching, capacity_measure(durations.book))
        self._has_batches, self._add_up = bool(plant.batching), durations.are_own_times
        # In a workbook that we wrote, a step's first row speaks for the others.
        is_ours = durations.book.is_ours
        self._staffed = set() if is_ours else {m for own in staff.values() for m in own}
        self._has_staff = bool(staff)
        self.places: dict[tuple[object, ...], str] = {}
        self._members: dict[str, list[Member]] = {}
        linkable = orders if self.table.uses("after step") else ()
        self._labels: dict[str, Step | None] = {  # None for one that is left out
            step_label((o.name, n)): (o.name, n) if n in o.route.steps else None
            for o in linkable
            for n in (*o.route.steps, *work.finished_steps.get((o.route.order, o.route.part), ()))
        }
        self.jobs = list(map(self._job, orders))
        self.parallel = [self._parallel(name) for name in natural_order(self._members)]

    def _job(self, order: Order) -> Job:
        steps, values = sorted(order.route.steps.items()), order.stated.values
        if not steps:
            self.table.fault(order.route.row, None, f"{order.route.owner} has no operations")
        self._flow_of |= {(order.name, n): own for n, own in self.flow.fields(order).items() if own}
        operations = [
            self._operation(order, step, None if number == position else number)
            for position, (number, step) in enumerate(steps, 1)
        ]
        for number, step in steps if self._has_setups else ():
            self.setups[order.name, number] = self._times.setup_of(step)
        for role in values.keys() & {"after", "release", "due", "weight", "max early"}:
            self.places[role, order.name] = order.stated.place(role)
        # An order's last part may wait for its own order: that is, for the other parts.
        after = [name for name in values.get("after", ()) if name not in self._gone_jobs]
        after = [name for name in after if name != order.name] or after
        after += [
            name for name in order.children if name not in after and name not in self._gone_jobs
        ]
        fields = {role: values[role] for role in ("release", "due", "weight") if role in values}
        details = {"order": order.number} if order.number != order.name else {}
        return Job(
            order.name,
            operations,
            after,
            **fields,
            max_early=values.get("max early"),
            details=details | order.stated.details or NOTHING,
        )

    def _operation(self, order: Order, step: StatedStep, own: int | None) -> Operation:
        number, stated, is_nested = step.number, step.stated, step.number == order.nest_step
        flow = self._flow_of.get((order.name, number), {})
        if not (
            stated
            or flow
            or order.uses
            or order.makes
            or order.pieces
            or is_nested
            or self._has_batches
            or self._has_staff
            or self._equipment.is_used
            or "family" in order.stated.values
        ):
            return Operation(self._times.of_step(order, step), step=own)
        stated = stated or Stated()
        place = f"{self.table.sheet.place(step.row)} ({step_in_words((order.name, number))})"
        self.places["step", order.name, number] = place
        self._require_one_attended_time(step)
        pieces = order.pieces.get(number)
        details = (
            stated.details | {START_QUANTITY: plain(round(pieces.start, 2))}
            if pieces and pieces.start
            else stated.details
        )
        shown = {"step": own, "details": details or NOTHING, **self._links(stated)}
        shown |= {
            "uses": order.uses.get(number, NOTHING),
            "makes": order.makes.get(number, NOTHING),
        }
        if not (is_nested or "parallel" in stated.values):
            if (size := self._sizes.of(order, step)) is not None:
                shown["size"] = size
            work = self._equipped([(order, step)], self._times.of_step(order, step))
            return Operation(**work, **_of_work(order, stated), **flow, **shown)
        source, role = (order.stated, "nest") if is_nested else (stated, "parallel")
        if stated.values.get("parallel", name := source.values[role]) != name:
            stated.fault("parallel", f"{order.owner} is in the nest {quote(name)} at this step")
        self._members.setdefault(name, []).append(Member(order, step, source, role))
        return Operation(parallel=name, **shown)

    def _parallel(self, name: str) -> Parallel:
        members = self._members[name]
        kind = "nest" if members[0].role == "nest" else "parallel operation"
        what = f"{kind} {quote(name)}"
        self.places["parallel", name] = members[0].source.place(members[0].role)
        _require_different_jobs(members, what)
        options, size = self._times.of_parallel(members, what), self._size(members, what)
        rules = _shared_rules(members, what, but=("attended",) * self._add_up)
        if self._add_up and self.table.uses("attended"):  # as in a batch, the longest counts
            stated = [(m.step.stated or Stated()).values.get("attended") for m in members]
            rules["attended"] = None if None in stated else max(time or 0 for time in stated)
        flows = [self._flow_of.get((m.order.name, m.step.number), {}) for m in members]
        rules |= {key: value for own in flows for key, value in own.items()}
        if "max_wait" in rules:
            rules["max_wait"] = min(own["max_wait"] for own in flows if "max_wait" in own)
        work = self._equipped([(member.order, member.step) for member in members], options)
        return Parallel(name, size=size, **work, **rules)

    def _equipped(
        self, steps: list[tuple[Order, StatedStep]], options: dict[str, Time]
    ) -> dict[str, Any]:
        if not self._equipment.is_used:
            return {"options": options}
        return self._equipment.fields(steps, options, self._times.setups_apart(steps))

    def _require_one_attended_time(self, step: StatedStep) -> None:
        """A blank is the whole step, so it must not borrow the time of an alternative."""
        if not (step.stated and "attended" in step.stated.values):
            return
        column = self.table.column["attended"]
        for machine, (_, row, _) in step.durations.items():
            if machine in self._staffed and self.table.is_blank(row, column):
                cause = "a step has one attended time on all its machines; give it in each row"
                self.table.fault(row, column, cause)

    def _size(self, members: list[Member], what: str) -> Time:
        """Like their times, the members' sizes add up or else must agree."""
        sizes = [
            (m, size) for m in members if (size := self._sizes.of(m.order, m.step)) is not None
        ]
        if sizes and self._add_up:
            total: Time = plain(sum(exact(size) for _, size in sizes))
            return total
        for member, size in sizes:
            if size != sizes[0][1]:
                cause = f"{what} has the size {size} here, but {sizes[0][1]} elsewhere"
                member.source.fault(member.role, cause)
        return sizes[0][1] if sizes else 1

    def _links(self, stated: Stated) -> dict[str, Any]:
        links: dict[str, Any] = {}
        if stated.values.keys() & {"pin machine", "pin start"}:
            links["pin"] = Pin(stated.values.get("pin machine"), stated.values.get("pin start"))
        elif machine := stated.values.get("begun on"):
            links["pin"] = Pin(machine)
        if cell := stated.values.get("after step"):
            try:
                links["after"] = _steps_named(cell, self._labels, self._gone_jobs)
            except ValueError as error:
                stated.fault("after step", str(error))
        return links


def _steps_named(cell: str, labels: dict[str, Step | None], gone_jobs: set[str]) -> list[Step]:
    named = [
        own for own in split_jobs(cell, labels) if own.rpartition(" step ")[0] not in gone_jobs
    ]
    if unknown := next((label for label in named if label not in labels), None):
        hint = suggestion(unknown, labels) or f"; write it as in {quote(next(iter(labels)))}"
        raise ValueError(f"there is no {quote(unknown)}{hint}")
    return [step for label in named if (step := labels[label])]


def _of_work(order: Order, stated: Stated) -> dict[str, Any]:
    """A family on the order holds for the steps that have none."""
    of_order = {"family": family} if (family := order.stated.values.get("family")) else {}
    return of_order | {role: stated.values[role] for role in _WORK_ROLES if role in stated.values}


def _require_different_jobs(members: list[Member], what: str) -> None:
    first_row: dict[str, int] = {}
    for order, step, source, role in members:
        if len(members) < 2:
            source.fault(role, f"{what} must join two or more jobs, but has only this")
        if (row := first_row.setdefault(order.name, step.row)) != step.row:
            source.fault(role, f"{order.owner} also joins {what} in row {row + 1}")


def _shared_rules(members: list[Member], what: str, but: Container[str]) -> dict[str, Any]:
    shared: dict[str, Any] = {}
    for order, step, source, named_in in members:
        for role, value in _of_work(order, step.stated or Stated()).items():
            if role not in but and (earlier := shared.setdefault(role, value)) != value:
                cause = f"{what} has the {role} {quote(value)} here, but {quote(earlier)} elsewhere"
                source.fault(named_in, cause)
    return shared
