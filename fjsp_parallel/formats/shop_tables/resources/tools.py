"""Reads the tools: how many there are, where each fits and how long it takes to change."""

import re
from dataclasses import dataclass, field
from typing import Any

from fjsp_parallel.errors import quote, suggestion
from fjsp_parallel.formats.sheets.sheet import Cell
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.resources.skills import skills_by_row
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.tables.amounts import split_amounts
from fjsp_parallel.formats.tables.cell_names import name_in
from fjsp_parallel.formats.tables.spellings import Spellings
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import WORDS, key_of
from fjsp_parallel.problem.values.times import ExactTime, Time

_AND = re.compile(r"[,;]\s+|\s+(?:[+&]|and)\s+|\n")
_TIGHT_AND, _SLASH = re.compile(r"\s*[,;+&]\s*"), re.compile(r"\s*/\s*")
_OR = re.compile(r"\||\s(?:or|/)\s")
_SEVERAL = re.compile(r"(\d{1,4}) ?[x×] ?(.+)")


@dataclass(slots=True)
class Tool:
    copies: Time | None = None
    # By machine that it fits, or under None for any: the time that it takes to change.
    changes: dict[str | None, ExactTime] = field(default_factory=dict)

    def fits(self, machine: str) -> bool:
        return not self.changes or None in self.changes or machine in self.changes

    def change_on(self, machine: str) -> ExactTime:
        return self.changes.get(machine, self.changes.get(None, 0))


class Tools:
    """`all` has those that a sheet lists, and then those that only a step names."""

    def __init__(self, book: Book, plant: Plant, scale: Timescale) -> None:
        self.names, self._plant, self._is_ours = Spellings(exact=book.is_ours), plant, book.is_ours
        self.all: dict[str, Tool] = {}
        for table in book.side["tools"]:
            self._read(table, book.skill_columns[table], scale)
        self.listed = set(self.all)

    def find(self, text: str) -> str | None:
        return self.names.find(text) or self.names.find(f"Tool {text}")

    def required(self, cell: Cell) -> list[str]:
        if not (text := name_in(cell)):
            return []
        if name := self.find(text):
            return [name]
        raise ValueError(f"unknown tool {quote(text)}{suggestion(text, self.all)}")

    def copies(self) -> dict[str, Any]:
        return {name: 1 if tool.copies is None else tool.copies for name, tool in self.all.items()}

    def held(self, cell: Cell) -> dict[str, Time]:
        """All that a step's cell names, with how many of each."""
        if not (text := name_in(cell)) or (not self._is_ours and self._is_nothing(text)):
            return {}
        if self._is_ours:
            return {self._meet(name): count for name, count in split_amounts(text).items()}
        if name := self.find(text):
            return {name: 1}
        if _OR.search(text) or self._are_known(_SLASH.split(text)):
            raise ValueError(
                "a step cannot choose between tools; name one, and give it copies if they are alike"
            )
        tight = _TIGHT_AND.split(text)
        held: dict[str, Time] = {}
        for part in filter(None, tight if self._are_known(tight) else _AND.split(text)):
            several = None if self.find(part) else _SEVERAL.fullmatch(part)
            counted = several and self.find(several[2])
            name = counted or self._meet(part)
            held[name] = held.get(name, 0) + (int(several[1]) if several and counted else 1)
        return held

    def _is_nothing(self, text: str) -> bool:
        return key_of(text) in WORDS["no_tool"] and not self.find(text)

    def _are_known(self, parts: list[str]) -> bool:
        return all(self.find(part) in self.listed for part in parts)

    def _meet(self, text: str) -> str:
        """Machines and tools are often both just numbered."""
        name = self.names.meet(f"Tool {text}" if self._plant.known(text) else text)
        self.all.setdefault(name, Tool())
        return name

    def _read(self, table: Table, marked: list[int], scale: Timescale) -> None:
        column, tool = table.column, None
        table.select(marked)
        numbers = scale.numbers[table]
        for row, name, copies, machines, change in zip(
            table.rows,
            table.names("tool"),
            table.read(column.get("count"), lambda cell: numbers.number(cell, "number of copies")),
            skills_by_row(table, marked, self._plant),
            scale.exact_lengths(table, column.get("setup")),
            strict=True,
        ):
            if name:
                name = self._meet(name)
                self._plant.places.setdefault(("tools", name), table.sheet.place(row))
            # A blank goes on with the tool above, as under a merged cell.
            if (tool := self.all[name] if name else tool) is None:
                table.fault(row, column["tool"], "the tool is missing")
                continue
            if copies is not None and tool.copies not in (None, copies):
                table.fault(row, column["count"], "an earlier row gives it another number")
            tool.copies = tool.copies if copies is None else copies
            if machines == []:
                tool.changes.setdefault("", 0)  # it fits nowhere
            for machine in [None] if machines is None else list[str | None](machines):
                time = next(iter(tool.changes.values()), 0) if change is None else change
                if tool.changes.setdefault(machine, time) != time:
                    cause = f"an earlier row gives {quote(name)} another change time"
                    table.fault(row, column["setup"], cause)
