"""Finds rows that hold several machines with their times, in one cell or in several."""

import re
from typing import NamedTuple

from fjsp_parallel.errors import Choice, quote
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import Cell, is_blank
from fjsp_parallel.formats.tables.cell_values import has_own_unit, is_number
from fjsp_parallel.formats.tables.table import Table, raise_faults
from fjsp_parallel.formats.wording.headers import (
    OPERATIONS,
    RUN_TIMES,
    WORK_TIMES,
    parse_header,
    role_of,
)
from fjsp_parallel.formats.wording.vocabulary import WORDS

_ARROW = re.compile(r"-+>|=>|[→>]")
_BREAK = rf"{_ARROW.pattern}|[;；|、\n]"
_TIME = r"(\d+(?:[.,]\d+)?(?: ?(?:min|h|s)\b)?)"
_PAIR = re.compile(
    rf"\s*([^:：=(（,，;；|、>→\n]{{1,60}}?) ?(?:[:：=] ?{_TIME}|[(（]{_TIME}[)）])"
    rf" ?(?:{_BREAK}|[,，/ ]|$)"
)
_STAGE = re.compile(
    rf"(?:\b(?:{'|'.join(WORDS['stages'])}) ?)?(\d{{1,4}})(?:st|nd|rd|th)?", re.IGNORECASE
)
_OTHER = re.compile(rf"\b(?:{'|'.join(WORDS['alternative'])})\b\.?", re.IGNORECASE)


class Entry(NamedTuple):
    """A machine and its times."""

    cells: tuple[Cell, ...]
    columns: tuple[int, ...]  # that they came from


class Packed(NamedTuple):
    headers: list[str]  # of an entry's cells
    entries: dict[int, list[Entry]]  # by row
    are_routes: bool | None = None  # or alternatives, if they say so

    @property
    def columns(self) -> set[int]:
        return {c for own in self.entries.values() for entry in own for c in entry.columns}


def find_packed(table: Table, options: ReadOptions) -> Packed | None:
    return _in_groups(table) or _in_pairs(table) or _in_lists(table, options)


def _may_be_packed(table: Table, column: int) -> bool:
    """An answer about the unpacked column, as about its unit, may name this one too."""
    roles = (role for role, own in table.column.items() if own == column)
    return column not in table.told or next(roles, None) in ("machine", *WORK_TIMES)


def _filled_rows(table: Table, column: int) -> list[int]:
    cells = table.cells(column)
    return [row for row in range(table.header_row + 1, len(cells)) if not is_blank(cells[row])]


def _in_groups(table: Table) -> Packed | None:
    """Machine 1, Time 1, Machine 2, Time 2; or Machine, Time, Alt machine and perhaps Alt time."""
    groups: dict[tuple[bool, int], dict[str, int]] = {}
    headers: dict[str, str] = {}
    for column in (c for c in range(table.width) if _may_be_packed(table, c)):
        label, header = _group_of(table.headers[column])
        role, _ = role_of(header, OPERATIONS) or ("", 0)
        if role in ("machine", *WORK_TIMES):
            repeats = table.headers[:column].count(table.headers[column])
            groups.setdefault((label[0], label[1] + repeats), {}).setdefault(role, column)
            first = parse_header(headers.setdefault(role, header))
            if parse_header(header).unit not in (None, first.unit):
                return None
    are_others = any(is_other for is_other, _ in groups)
    shared = groups.get((False, 0), {}) if are_others else {}
    own = [shared | group for _, group in sorted(groups.items()) if "machine" in group]
    if len(own) < 2 or len(set(map(frozenset, own))) > 1 or own[0].keys().isdisjoint(RUN_TIMES):
        return None
    roles = list(own[0])
    entries: dict[int, list[Entry]] = {row: [] for row in range(len(table.sheet.rows))}
    for group in own:
        columns = tuple(group[role] for role in roles)
        telling = columns if group is own[0] else set(columns) - set(own[0].values())
        for row in {row for column in telling for row in _filled_rows(table, column)}:
            entries[row].append(Entry(tuple(table.cells(c)[row] for c in columns), columns))
    entries = {row: found for row, found in entries.items() if found}
    are_routes = False if are_others else None
    return Packed([headers[role] for role in roles], entries, are_routes) if entries else None


def _group_of(header: str) -> tuple[tuple[bool, int], str]:
    """Whether it names an alternative, and its number; and the header without those."""
    outside, *inside = header.replace("_", " ").partition("(")
    number, bare = _STAGE.search(outside), _OTHER.sub("", _STAGE.sub("", outside, 1))
    label = bool(_OTHER.search(outside)), int(number[1]) if number else 0
    return label, " ".join("".join([bare, *inside]).split())


def _in_pairs(table: Table) -> Packed | None:
    """M1: 4; M2: 6. A single "Press (200)" may be a name."""
    if table.has("machine") and table.has_any(*RUN_TIMES):
        return None
    timed = [table.column[role] for role in RUN_TIMES if table.has(role)]
    for column in timed or range(table.width):
        counts = [len(_pairs_in(text)) for text in table.values(column).texts]
        is_free = _may_be_packed(table, column) and not table.header(column).is_remark
        if is_free and 2 * sum(map(bool, counts)) > len(counts) and max(counts) > 1:
            return _all_pairs(table, column, table.headers[column] if timed else None)
    return None


def _all_pairs(table: Table, column: int, times: str | None) -> Packed:
    texts = {row: table.raw(row, column) for row in _filled_rows(table, column)}
    entries = {
        row: [Entry(pair, (column, column)) for pair in _pairs_in(text)]
        for row, text in texts.items()
    }
    for row in (row for row, own in entries.items() if not own):
        cause = f"{quote(texts[row])} must give machines and times, as in 'M1: 4; M2: 6'"
        table.fault(row, column, cause)
    raise_faults([table])
    header = table.header(column)
    said = " per piece" * (header.per == "piece") + f" ({header.unit})" * bool(header.unit)
    are_routes = any(map(_ARROW.search, texts.values())) or None
    return Packed(["machine", times or f"time{said}"], entries, are_routes)


def _pairs_in(text: str) -> list[tuple[str, str]]:
    if text.startswith("{"):  # as a program writes them
        text = re.sub("['\"{}]", "", text)
    pairs, at = [], 0
    while found := _PAIR.match(text, at):
        pairs.append((found[1].strip(), found[2] or found[3]))
        at = found.end()
    return pairs if at == len(text) and not has_own_unit(text) else []


def _in_lists(table: Table, options: ReadOptions) -> Packed | None:
    """M1; M2 beside 4; 6."""
    role = next(filter(table.has, RUN_TIMES), None)
    if role is None or not table.has("machine"):
        return None
    columns = names, times = table.column["machine"], table.column[role]
    texts = (cell for cell in table.distinct(times) if type(cell) is str)
    lists = {text: _items(text) for text in texts if text[0] == "[" or _items(text)[1:]}
    if not lists or (options.decimal == "comma" and all(map(is_number, lists))):
        return None
    entries = {}
    for row in sorted({*_filled_rows(table, names), *_filled_rows(table, times)}):
        machines, time = table.raw(row, names), table.cells(times)[row]
        if not isinstance(time, str) or time not in lists:
            entries[row] = [Entry((machines, time), columns)]
        elif len(_items(machines)) != len(lists[time]) or (is_number(time) and "," not in machines):
            return None
        else:
            pairs = zip(_items(machines), lists[time], strict=True)
            entries[row] = [Entry(pair, columns) for pair in pairs]
    if options.decimal is None and all(map(is_number, lists)):
        choices = [
            Choice("Each machine has its own time", "decimal", "point"),
            Choice("The comma is the decimal mark", "decimal", "comma"),
        ]
        table.ask(times, f"is {quote(next(iter(lists)))} one time or two?", choices)
        raise_faults([table])
    are_routes = any(_ARROW.search(table.raw(row, names)) for row in entries) or None
    return Packed([table.headers[column] for column in columns], entries, are_routes)


def _items(text: str) -> list[str]:
    text = re.sub("['\"]", "", text[1:-1]) if text.startswith("[") else text
    separator = _BREAK if re.search(_BREAK, text) else "[,，/]"
    return [item.strip() for item in re.split(separator, text)]
