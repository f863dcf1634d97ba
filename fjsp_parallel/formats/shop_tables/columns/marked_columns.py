"""Grids of crosses: which job can run where, and on which weekdays a shift works."""

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.sheets.sheet import Cell, cell_text
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.cell_names import flag_in
from fjsp_parallel.formats.tables.date_words import weekday_in
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import WORK_TIMES


def join_marked_columns(book: Book) -> None:
    main = book.main
    if not main.has("machine") and main.has_any(*WORK_TIMES):
        if len(book.eligibility) == 1:
            _join_eligibility(book, book.eligibility[0])
        elif len(columns := main.marked_columns()) > 1:
            marked = _marked(main, columns, "|")
            if all(marked[row] for row in main.select()):
                _replace_by_one(main, columns, "machine", marked)
    for table in (table for table in book.side["calendar"] if not table.has("day")):
        columns = [c for c in table.marked_columns() if weekday_in(table.headers[c]) is not None]
        if columns:
            _replace_by_one(table, columns, "day", _marked(table, columns, ","))


def _marked(table: Table, columns: list[int], separator: str) -> list[Cell]:
    """For each row of the sheet, the headers under which it has a mark."""
    marked: list[Cell] = [None] * len(table.sheet.rows)
    rows = table.select(columns)
    for row, *flags in zip(rows, *(table.read(column, flag_in) for column in columns), strict=True):
        own = (table.headers[column] for column, flag in zip(columns, flags, strict=True) if flag)
        marked[row] = separator.join(own)
    return marked


def _replace_by_one(table: Table, columns: list[int], role: str, cells: list[Cell]) -> None:
    table.unknown = [column for column in table.unknown if column not in columns]
    table.add_column(role, "the crosses", cells)


def _join_eligibility(book: Book, grid: Table) -> None:
    main = book.main
    roles = [role for role in ("job", "part", "step") if grid.has(role) and main.has(role)]
    pairs = [(grid.column[role], main.column[role]) for role in roles]
    if not {"job", "part"} & set(roles):  # a part is the job, where there is no other
        key = grid.job_column() or 0
        pairs.append((key, main.column["part" if book.by_part else "job"]))
    marked = _marked(grid, grid.marked_columns(), "|")
    machines: dict[tuple[str, ...], Cell] = {}
    for row in grid.rows:
        key_of_row = tuple(alike(grid.raw(row, own)) for own, _ in pairs)
        if machines.setdefault(key_of_row, marked[row]) != marked[row]:
            grid.fault(row, pairs[0][0], "an earlier row has other crosses for this")
    cells: list[Cell] = [None] * len(main.sheet.rows)
    above = [""] * len(pairs)
    for row in main.select():
        above = [main.raw(row, own) or name for (_, own), name in zip(pairs, above, strict=True)]
        cells[row] = machines.get(tuple(map(alike, above)))
        if not cell_text(cells[row]):
            cause = f"{grid.sheet.place()} has no cross for {quote(' / '.join(above))}"
            main.fault(row, pairs[0][1], cause)
    main.add_column("machine", f"the crosses of {grid.sheet.name}", cells)
    book.faults += grid.faults
    book.other_tables.remove(grid)
    book.unused = [sheet for sheet in book.unused if sheet is not grid.sheet]
