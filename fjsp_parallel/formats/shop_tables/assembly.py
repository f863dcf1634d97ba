"""Puts jobs and parallel operations together from what the rows stated."""

from typing import Any, NamedTuple

from fjsp_parallel.errors import quote, suggestion
from fjsp_parallel.formats.shop_tables.durations import Durations
from fjsp_parallel.formats.shop_tables.plant import Plant
from fjsp_parallel.formats.shop_tables.spellings import natural_order
from fjsp_parallel.formats.shop_tables.stated import Effort, Order, Stated, StatedStep
from fjsp_parallel.formats.shop_tables.timescale import Timescale
from fjsp_parallel.formats.tables.job_lists import split_jobs, step_label
from fjsp_parallel.problem.freezing import NOTHING
from fjsp_parallel.problem.jobs import Job, Operation, Parallel, Pin, Step
from fjsp_parallel.problem.names import step_in_words
from fjsp_parallel.problem.times import Time, exact

_WORK_ROLES = ("family", "unbroken", "wait")
_NO_EFFORT = Effort(0, 0, 0)


class _Member(NamedTuple):
    order: Order
    step: StatedStep
    # What named the parallel operation: the step, or the order.
    source: Stated
    role: str


class Assembly:
    """Faults go to the tables. `places` has the cell that stated each subject of the problem."""

    def __init__(
        self, orders: list[Order], durations: Durations, plant: Plant, scale: Timescale
    ) -> None:
        self.table, self.durations, self.plant, self.scale = (
            durations.table,
            durations,
            plant,
            scale,
        )
        self.places: dict[tuple[object, ...], str] = {}
        self._rank = {name: place for place, name in enumerate(plant.machines)}
        self._members: dict[str, list[_Member]] = {}
        linkable = orders if self.table.uses("after step") else ()
        self._labels = {
            step_label((o.name, n)): (o.name, n) for o in linkable for n in o.route.steps
        }
        self.jobs = list(map(self._job, orders))
        self.parallel = [self._parallel(name) for name in natural_order(self._members)]

    def _job(self, order: Order) -> Job:
        steps, values = sorted(order.route.steps.items()), order.stated.values
        if not steps:
            self.table.fault(order.route.row, None, f"{order.route.owner} has no operations")
        operations = [
            self._operation(order, number, step, None if number == position else number)
            for position, (number, step) in enumerate(steps, 1)
        ]
        for role in values.keys() & {"after", "release", "due", "weight"}:
            self.places[role, order.name] = order.stated.place(role)
        # An order's last part may wait for its own order: that is, for the other parts.
        after = list(values.get("after", ()))
        after = [name for name in after if name != order.name] or after
        fields = {role: values[role] for role in ("release", "due", "weight") if role in values}
        details = {"order": order.number} if order.number != order.name else {}
        return Job(
            order.name,
            operations,
            after,
            **fields,
            details=details | order.stated.details or NOTHING,
        )

    def _operation(self, order: Order, number: int, step: StatedStep, own: int | None) -> Operation:
        stated, is_nested = step.stated, number == order.nest_step
        if stated is None and not is_nested and "family" not in order.stated.values:
            return Operation(self._options(order, number, step), step=own)
        stated = stated or Stated()
        place = f"{self.table.sheet.place(step.row)} ({step_in_words((order.name, number))})"
        self.places["step", order.name, number] = place
        shown = {"step": own, "details": stated.details or NOTHING, **self._links(stated)}
        if not (is_nested or "parallel" in stated.values):
            return Operation(self._options(order, number, step), **_of_work(order, stated), **shown)
        source, role = (order.stated, "nest") if is_nested else (stated, "parallel")
        if stated.values.get("parallel", name := source.values[role]) != name:
            stated.fault("parallel", f"{order.owner} is in the nest {quote(name)} at this step")
        self._members.setdefault(name, []).append(_Member(order, step, source, role))
        return Operation(parallel=name, **shown)

    def _options(self, order: Order, number: int, step: StatedStep) -> dict[str, Time]:
        if not self.durations.are_sums and len(step.durations) == 1:
            ((machine, (time, _, _)),) = step.durations.items()
            if time is not None:
                return {machine: time}
        if self.durations.are_sums:
            options = self._added_up([(order, step)], self._efforts(order, step))
        else:
            options = {machine: cell[0] for machine, cell in step.durations.items()}
        if not options or None in options.values():
            what = f"{order.route.owner}, step {number}"
            self._require_durations([step], what)
        return self._in_order(options)

    def _in_order(self, options: dict[str, Any]) -> dict[str, Time]:
        if len(options) < 2:
            return options
        return {
            machine: options[machine] for machine in sorted(options, key=self._rank.__getitem__)
        }

    def _efforts(self, order: Order, step: StatedStep) -> dict[str, Effort]:
        """With the quantity worked in. An outside step needs no time of its own."""
        own = step.stated.values if step.stated else {}
        quantity, efforts = own.get("quantity") or order.stated.values.get("quantity"), {}
        for machine, (effort, row, _) in step.durations.items():
            if (effort := effort or (_NO_EFFORT if machine in self.plant.lead else None)) is None:
                continue
            if effort.per_piece and quantity is None:
                table, at = (
                    (self.table, row) if self.table.has("quantity") else (order.table, order.row)
                )
                table.fault(at, table.column.get("quantity"), f"{order.owner} has no quantity")
            run = effort.fixed + effort.per_piece * exact(quantity or 0)
            efforts[machine] = Effort(effort.setup, run, 0)
        return efforts

    def _added_up(
        self, members: list[tuple[Order, StatedStep]], efforts: dict[str, Effort]
    ) -> dict[str, Any]:
        order, step = members[0]
        options: dict[str, Time | None] = dict.fromkeys(step.durations if len(members) < 2 else ())
        for machine, effort in efforts.items():
            try:
                total = effort.setup + effort.fixed + self.plant.lead.get(machine, 0)
                options[machine] = self.scale.settled(total)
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

    def _parallel(self, name: str) -> Parallel:
        members = self._members[name]
        kind = "nest" if members[0].role == "nest" else "parallel operation"
        what = f"{kind} {quote(name)}"
        self.places["parallel", name] = members[0].source.place(members[0].role)
        self._require_durations([member.step for member in members], what)
        _require_different_jobs(members, what)
        options = (
            self._nested(members, what)
            if self.durations.are_own_times
            else self._agreed(members, what)
        )
        return Parallel(name, self._in_order(options), **_shared_rules(members, what))

    def _nested(self, members: list[_Member], what: str) -> dict[str, Any]:
        """The longest setup, once, and then the time of each member."""
        own = [(member, self._efforts(member.order, member.step)) for member in members]
        timed = [(member, efforts) for member, efforts in own if efforts]
        common = list(timed[0][1]) if timed else []
        for member, efforts in timed:
            if not (common := [machine for machine in common if machine in efforts]):
                hint = "; name the step that they share in a column 'Nest step'" * (
                    member.role == "nest"
                )
                cause = (
                    f"no machine can run both {timed[0][0].order.owner} and {member.order.owner}"
                )
                member.source.fault(member.role, f"in {what}, {cause}{hint}")
                break
        joined = {
            m: Effort(max(e[m].setup for _, e in timed), sum(e[m].fixed for _, e in timed), 0)
            for m in common
        }
        return self._added_up([(member.order, member.step) for member in members], joined)

    def _agreed(self, members: list[_Member], what: str) -> dict[str, Any]:
        """The first member that gives durations. Any other that gives them must agree."""

        def given(member: _Member) -> dict[str, Any]:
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

    def _links(self, stated: Stated) -> dict[str, Any]:
        links: dict[str, Any] = {}
        if stated.values.keys() & {"pin machine", "pin start"}:
            links["pin"] = Pin(stated.values.get("pin machine"), stated.values.get("pin start"))
        if cell := stated.values.get("after step"):
            try:
                links["after"] = _steps_named(cell, self._labels)
            except ValueError as error:
                stated.fault("after step", str(error))
        return links


def _steps_named(cell: str, labels: dict[str, Step]) -> list[Step]:
    named = split_jobs(cell, labels)
    if unknown := next((label for label in named if label not in labels), None):
        hint = suggestion(unknown, labels) or f"; write it as in {quote(next(iter(labels)))}"
        raise ValueError(f"there is no {quote(unknown)}{hint}")
    return [labels[label] for label in named]


def _of_work(order: Order, stated: Stated) -> dict[str, Any]:
    """A family on the order holds for the steps that have none."""
    of_order = {"family": family} if (family := order.stated.values.get("family")) else {}
    return of_order | {role: stated.values[role] for role in _WORK_ROLES if role in stated.values}


def _require_different_jobs(members: list[_Member], what: str) -> None:
    first_row: dict[str, int] = {}
    for order, step, source, role in members:
        if len(members) < 2:
            source.fault(role, f"{what} must join two or more jobs, but has only this")
        if (row := first_row.setdefault(order.name, step.row)) != step.row:
            source.fault(role, f"{order.owner} also joins {what} in row {row + 1}")


def _shared_rules(members: list[_Member], what: str) -> dict[str, Any]:
    shared: dict[str, Any] = {}
    for order, step, source, named_in in members:
        for role, value in _of_work(order, step.stated or Stated()).items():
            if (earlier := shared.setdefault(role, value)) != value:
                cause = f"{what} has the {role} {quote(value)} here, but {quote(earlier)} elsewhere"
                source.fault(named_in, cause)
    return shared
