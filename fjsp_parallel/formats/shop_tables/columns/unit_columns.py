"""A time may have its unit in a column beside it, or in its cells' format."""

from functools import cache

from fjsp_parallel.errors import choices_of, quote
from fjsp_parallel.formats.sheets.sheet import Cell, Shown, cell_text, is_blank
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.cell_values import is_number
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import LENGTHS, RUN_TIMES, Header, parse_header, role_of
from fjsp_parallel.formats.wording.vocabulary import WORDS
from fjsp_parallel.problem.values.times import written


def attach_units(book: Book, decimal_mark: str | None) -> None:
    for table in book.tables if not book.is_ours else ():
        columns = [
            c for c in (*table.claimants("time unit"), *table.unknown) if _has_units(table, c)
        ]
        for column in sorted(columns):
            is_for_all = len(columns) == 1 and column == table.column.get("time unit")
            target = None if is_for_all else _time_beside(table, column)
            if target is not None:
                table.claim(column, f"unit of {quote(table.label(target))}")
                _read_machine_as_time(table, target)
                _attach(table, column, [target], decimal_mark)
            elif len(columns) == 1 and "time unit" in table.roles:
                table.claim(column, "time unit")
                _attach(table, column, _bare_times(table), decimal_mark)
    for table in book.tables:
        for column in range(len(table.headers)) if not table.sheet.is_delimited else ():
            _take_unit_from_format(table, column)


def _unit_in(cell: Cell) -> Header:
    return parse_header(f"time ({cell_text(cell)})")


def _has_units(table: Table, column: int) -> bool:
    if column in table.claimants("time unit"):
        return bool(table.distinct(column))
    if column in table.told or len(cells := table.distinct(column)) > 20:
        return False
    texts = [
        c for c in cells if type(c) is str and not any(map(str.isdigit, c[:1])) and len(c) < 16
    ]
    timed = [cell for cell in texts if _unit_in(cell).unit and cell_text(cell).casefold() != "m"]
    if table.header(column).says("units"):
        return bool(timed)
    return len(timed) == len(cells) and any(len(cell_text(cell)) > 2 for cell in timed)


def _time_beside(table: Table, column: int) -> int | None:
    """The one that its header names, as "Setup unit" does, or else its neighbour."""
    named = " ".join(word for word in table.header(column).words if word not in WORDS["units"])
    role, _ = role_of(named, table.roles) or (None, 0)
    if role in RUN_TIMES and not table.has(str(role)):
        role = next(filter(table.has, RUN_TIMES), None)
    if role in LENGTHS and table.has(str(role)):
        return table.column[str(role)]
    if "time unit" in table.roles and not table.has("machine"):
        return None  # a column per machine
    roles = {own: role for role, own in table.column.items()} | table.outranked
    for beside in (c for c in (column - 1, column + 1) if 0 <= c < table.width):
        may_be_time = roles.get(beside) in (*LENGTHS, None) or _is_machine_time(table, beside)
        is_free = beside not in table.units and (beside < column or beside in roles)
        if may_be_time and is_free and any(map(is_number, table.distinct(beside))):
            return beside
    return None


def _is_machine_time(table: Table, column: int) -> bool:
    """Beside a work centre, SAP's "Machine" is a time."""
    machines = table.claimants("machine")
    return column in machines and len(machines) > 1 and column not in table.told


def _read_machine_as_time(table: Table, column: int) -> None:
    if _is_machine_time(table, column):
        table.give_up_columns([column])
        if not table.has_any(*RUN_TIMES):
            table.claim(column, "duration")


def _bare_times(table: Table) -> list[int]:
    columns = [column for role, column in table.column.items() if role in LENGTHS]
    if not table.has("machine"):
        columns += [c for c in table.unknown if any(map(is_number, table.distinct(c)))]
    return [column for column in columns if not table.unit(column)]


def _attach(table: Table, column: int, targets: list[int], decimal_mark: str | None) -> None:
    units = {cell: _unit_in(cell) for cell in table.distinct(column)}
    kinds = {(own.unit, own.per, own.base) for own in units.values()}
    for cell, own in units.items():
        if not own.unit or own.is_odd or own.per == "time" or len({k[1:] for k in kinds}) > 1:
            cause = f"{quote(cell_text(cell))} is no plain unit of time, such as min or h"
            table.fault(table.cells(column).index(cell), column, cause)
            return
    first = next(iter(units))
    for target in targets:
        if units[first].per == "piece" and target in (
            table.column.get(r) for r in ("duration", "cycle")
        ):
            table.claim(target, "time per piece")
        if len(kinds) == 1 and table.unit(target) in (None, units[first].unit):
            table.units[target] = cell_text(first)
        else:
            _give_each_cell_its_unit(table, target, column, decimal_mark)


def _give_each_cell_its_unit(table: Table, target: int, column: int, mark: str | None) -> None:
    numbers = table.numbers([target], mark)

    @cache
    def joined(cell: Cell, unit: Cell) -> Cell:
        if is_blank(unit) or not is_number(cell):
            return cell
        number = numbers.number(cell, "time") or 0
        return Shown(f"{written(number)} {cell_text(unit)}", number, _unit_in(unit).unit)

    cells = list(table.cells(target))
    for row in range(table.header_row + 1, len(cells)):
        try:
            cells[row] = joined(cells[row], table.cells(column)[row])
        except ValueError as error:
            table.fault(row, target, str(error), choices_of(error))
    table.replace(target, cells)


def _take_unit_from_format(table: Table, column: int) -> None:
    """Where all its cells show one unit, that is as good as in the header."""
    first = next((c for c in table.cells(column)[table.header_row + 1 :][:50] if c), None)
    if not (isinstance(first, Shown) and first.unit and table.unit(column) in (None, first.unit)):
        return
    if all(isinstance(cell, Shown) and cell.unit == first.unit for cell in table.distinct(column)):
        table.units[column] = first.unit
        table.replace(
            column, [c.number if isinstance(c, Shown) else c for c in table.cells(column)]
        )
