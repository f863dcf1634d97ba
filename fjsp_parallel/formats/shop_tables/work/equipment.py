"""The tools and crew that a step holds, and its setup where that is work of its own."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.sheets.sheet import Cell, cell_text
from fjsp_parallel.formats.shop_tables.columns.staff_columns import says_setter
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.resources.staff import People
from fjsp_parallel.formats.shop_tables.resources.tools import Tools
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.work.routings import Routings
from fjsp_parallel.formats.shop_tables.work.stated import Order, Stated, StatedStep
from fjsp_parallel.formats.tables.amounts import split_amounts
from fjsp_parallel.formats.tables.cell_names import name_in
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.formats.wording.headers import EQUIPMENT_FIELDS
from fjsp_parallel.problem.values.times import ExactTime, Time
from fjsp_parallel.problem.values.wording import some

_Members = Sequence[tuple[Order, StatedStep]]  # one step, or those of a nest
_SILENT = Stated()


class StepEquipment:
    """On the machines that are set up `apart`, a routing's setup is no part of the duration."""

    def __init__(
        self, book: Book, plant: Plant, people: People, scale: Timescale, is_separate: bool
    ) -> None:
        self._book, self._plant, self._people, self._scale = book, plant, people, scale
        self.tools, self._table = Tools(book, plant, scale), book.main
        self._with_setters = {machine for own in people.setters.values() for machine in own}
        chosen = plant.machines if is_separate else self._with_setters
        has_setups = any(table.uses("setup") for table in (book.main, *book.side["centres"]))
        self.apart = {m for m in chosen if has_setups and m not in plant.unlimited}
        changes = (time for tool in self.tools.all.values() for time in tool.changes.values())
        self._has_labels = bool(self.apart) or any(changes)
        self.is_used = bool(self.apart or people.crews) or book.main.has_any(
            *EQUIPMENT_FIELDS, "setup by"
        )
        # By machine and part, the labels of its steps there.
        self.labels: dict[tuple[str, str], set[str]] = {}
        self._crews_on = cache(self._crews_serving)

    def state(self, routings: Routings) -> None:
        table, numbers = self._table, self._scale.numbers[self._table]
        column = table.column
        if cells := [table.read(own, self.tools.held) for own in self._book.tool_columns]:
            rows = ([held or {} for held in row] for row in zip(*cells, strict=True))
            routings.state("tool", [_most(row) or None for row in rows])

        def by_machine(cell: Cell) -> Time | dict[str, Time] | None:
            text = cell_text(cell)
            is_by_machine = text in self._plant.machines or ": " in text or "; " in text
            is_by_machine &= isinstance(cell, str)
            return split_amounts(text) if is_by_machine else numbers.number(cell, "time")

        readers: tuple[tuple[str, Callable[[Cell], Any]], ...] = (
            ("operators", lambda cell: numbers.number(cell, "number of operators")),
            ("crew", self._crews_named),
            *((role, by_machine) for role in ("own setup", "first lot", "last lot")),
            *(
                (role, lambda cell: split_amounts(name_in(cell, True)) or None)
                for role in ("uses", "makes")
            ),
            ("setup for", name_in),
            ("setup by", name_in),
        )
        for role, parse in readers:
            if table.uses(role):
                routings.state(role, table.read(column[role], parse))

    def _crews_named(self, cell: Cell) -> dict[str, Time] | None:
        named: dict[str, Time] = {}
        for text, count in split_amounts(name_in(cell)).items():
            if (crew := next(iter(self._people.find(text)), "")) not in self._people.crews:
                raise ValueError(f"unknown crew {quote(text)}; list it with its headcount")
            named[crew] = count
        return named or None

    def fields(
        self, members: _Members, options: dict[str, Time], setups: Mapping[str, ExactTime]
    ) -> dict[str, Any]:
        """Those of an `Operation`, with the options that are left. `setups` are the routing's."""
        said = [step.stated or _SILENT for _, step in members]
        tools = _most(own.values.get("tool", {}) for own in said)
        for own in said:
            options = self._fitting(options, own)
            self._require_setter_as_said(own, options, setups)
        crew = _most(self._crew(own, tuple(options)) for own in said)
        fields: dict[str, Any] = {"options": options, "tools": tools, "crew": crew}
        if self._book.is_ours:
            values = {role: value for own in said for role, value in own.values.items()}
            fields |= {"setup": values.get("own setup", 0), "setup_for": values.get("setup for")}
        elif self._has_labels and options:
            fields |= self._setup(members, options, tools, setups)
        return fields

    def _fitting(self, options: dict[str, Time], stated: Stated) -> dict[str, Time]:
        for name in stated.values.get("tool", ()) if options else ():
            tool = self.tools.all[name]
            left = {machine: time for machine, time in options.items() if tool.fits(machine)}
            if not left:
                fits = some(list(filter(None, tool.changes))) or "none"
                cause = f"{quote(name)} fits none of this step's machines, {some(list(options))}"
                stated.fault("tool", f"{cause}; it fits {fits}")
            options = left or options
        return options

    def _crews_serving(self, machines: tuple[str, ...]) -> tuple[list[str], bool]:
        """With whether some machine has several."""
        served = self._people.served
        each = [[crew for crew in served if machine in served[crew]] for machine in machines]
        return list({crew: 0 for own in each for crew in own}), any(own[1:] for own in each)

    def _crew(self, stated: Stated, machines: tuple[str, ...]) -> dict[str, Time]:
        count = stated.values.get("operators")
        if named := stated.values.get("crew"):
            return {
                crew: own if count is None else count for crew, own in named.items() if count != 0
            }
        crews, are_rivals = self._crews_on(machines)
        if count == 0:
            return {}
        if are_rivals:
            cause = f"the crews {some(crews)} work at one machine; a step cannot choose between "
            cause += "them. Name its crew in a column 'Crew', or make one crew of them"
            self._table.ask(self._table.column.get("operators"), cause)
        is_staffed = any(m in own for own in self._people.machines.values() for m in machines)
        if count and machines and not crews and not (is_staffed and count == 1):
            cause = f"no crew works at {some(list(machines))}; add it to a crew's work centres"
            stated.fault("operators", cause)
        return dict.fromkeys(crews, count or 1)

    def _require_setter_as_said(
        self, stated: Stated, options: Iterable[str], setups: Mapping[str, ExactTime]
    ) -> None:
        if who := stated.values.get("setup by"):
            is_setter = says_setter(who) or self._people.find(who) == list(self._people.setters)
            for machine in (m for m in options if is_setter != (m in self._with_setters)):
                cause = (
                    f"no setter is listed for {quote(machine)}"
                    if is_setter
                    else f"every setup on {quote(machine)} takes any one of its setters"
                )
                column = self._table.column["setup by"]
                if is_setter or setups.get(machine):
                    choices = self._table.choices(column, "ignore")
                    self._table.fault(stated.cells["setup by"][1], column, cause, choices)

    def _setup(
        self,
        members: _Members,
        options: Mapping[str, Time],
        tools: Mapping[str, Time],
        of_routing: Mapping[str, ExactTime],
    ) -> dict[str, Any]:
        is_begun = all(order.has_begun(step.number) for order, step in members)
        changed = [] if is_begun else [self.tools.all[name] for name in tools]
        times = {
            m: self._scale.settled(of_routing.get(m, 0) + sum(t.change_on(m) for t in changed))
            for m in options
        }
        parts = {(order.part, step.number) for order, step in members}
        label = " + ".join(sorted(tools)) or None
        (part, number), *others = parts
        if part and not (label or others or self.apart.isdisjoint(options)):
            label = f"{part}, step {number}"
        for machine in options if label and part else ():
            self.labels.setdefault((machine, alike(part)), set()).add(label or "")
        is_uniform = len(set(times.values())) == 1
        setup = max(times.values()) if is_uniform else {m: t for m, t in times.items() if t}
        return {"setup": setup, "setup_for": label}


def _most(needs: Iterable[Mapping[str, Time]]) -> dict[str, Time]:
    most: dict[str, Time] = {}
    for own in needs:
        most |= {name: max(count, most.get(name, 0)) for name, count in own.items()}
    return most
