"""Sorts a workbook's sheets into a book."""

from collections import Counter
from collections.abc import Sequence

from fjsp_parallel.errors import Choice, InputError, quote, refuse, require_choice, suggestion
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import Sheet
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.layout.erp_exports import settle_erp_columns
from fjsp_parallel.formats.shop_tables.layout.orders_by_part import join_orders
from fjsp_parallel.formats.shop_tables.layout.setup_grids import SetupGrid
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import (
    KIND_OF,
    SIDE_ROLES,
    Found,
    classified,
    kind_by_name,
    questions_about_hidden,
)
from fjsp_parallel.formats.shop_tables.layout.unpacking import unpacked
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import OPERATIONS, WORK_TIMES
from fjsp_parallel.formats.wording.vocabulary import label_key

_NOT_READ = ("other", "unclear", "routings", "eligibility")


def open_book(sheets: Sequence[Sheet], options: ReadOptions) -> Book:
    _require_named_sheets(sheets, options)
    meanings = {label_key(header): meaning.strip() for header, meaning in options.columns.items()}
    chosen = next((sheet.name for sheet in sheets if sheet.name == options.sheet), None)
    found, hidden = list[Found](), []
    for sheet in (sheet for sheet in sheets if sheet.name not in options.skip_sheets):
        if kind := options.sheet_kinds.get(sheet.name):
            found.append((KIND_OF[kind], sheet, None))
        elif sheet.is_hidden and sheet.name != chosen:
            hidden.append(sheet)
        else:
            found.append(classified(sheet, meanings, options.takes_statuses))
    if questions := questions_about_hidden(hidden, found):
        raise InputError(questions)
    main = _operations_table(found, chosen, meanings)
    book = Book(main, {kind: [] for kind in SIDE_ROLES}, None, [], meanings=meanings)
    read = [main.sheet, *(s for kind, s, _ in found if s is not main.sheet and _add(book, kind, s))]
    book.unused = [
        s for s in sheets if (s.rows or s.is_hidden) and not any(s is own for own in read)
    ]
    book.main = unpacked(main, options, meanings)
    tables = [*book.tables, *book.other_tables]
    counts = Counter(key for table in tables for key in set(map(label_key, table.headers)))
    for table in tables:
        table.shared_headers = {key for key, count in counts.items() if count > 1}
    _require_told_columns(book, options)
    settle_erp_columns(book)
    join_orders(book)
    return book


def _require_named_sheets(sheets: Sequence[Sheet], options: ReadOptions) -> None:
    named = [("sheet", options.sheet)] if options.sheet is not None else []
    named += [("skip-sheet", name) for name in options.skip_sheets]
    for option, name in (*named, *(("sheet-is", name) for name in options.sheet_kinds)):
        if all(sheet.name != name for sheet in sheets) and options.insists_on(option, name):
            hint = suggestion(name, (sheet.name for sheet in sheets))
            raise refuse("sheet", f"there is no {quote(name)}{hint}")
    for kind in options.sheet_kinds.values():
        require_choice("--sheet-is", kind, tuple(KIND_OF))


def _add(book: Book, kind: str, sheet: Sheet) -> bool:
    """Says whether the sheet is read."""
    if kind in SIDE_ROLES:
        grid = SetupGrid.on(sheet) if kind == "setups" else None
        table = Table.find(grid.as_rows() if grid else sheet, SIDE_ROLES[kind], 0, book.meanings)
        book.side[kind] += [table] if table else []
        return bool(table)
    if kind in ("settings", "progress") and getattr(book, kind) is None:
        setattr(book, kind, sheet)
        return True
    if kind in _NOT_READ and (table := Table.find(sheet, OPERATIONS, 0, book.meanings)):
        book.other_tables.append(table)
        book.unclear += [table] * (kind != "other")
        book.eligibility += [table] * (kind == "eligibility")
    return False


def _operations_table(found: list[Found], chosen: str | None, meanings: dict[str, str]) -> Table:
    if any(kind == "operations" for kind, _, _ in found):
        # Beside real operations, a list of orders may have a column such as "Pos".
        for place, (kind, sheet, table) in enumerate(found):
            if kind == "wide operations" and table and sheet.name != chosen:
                if table.has_any("status", "quantity done", "share done") and not kind_by_name(
                    sheet
                ):
                    found[place] = "wip", sheet, None
                elif kind_by_name(sheet) == "orders" or table.has("quantity"):
                    found[place] = "orders", sheet, table
    offered = [(kind, table) for kind, s, table in found if table and chosen in (None, s.name)]
    tables = [table for kind, table in offered if kind.endswith("operations")]
    if len(tables) > 1:
        names = ", ".join(quote(table.sheet.name) for table in tables)
        raise _which_sheet(f"the sheets {names} all hold operations", tables)
    if tables:
        return tables[0]
    if not offered and any(kind == "progress" for kind, _, _ in found):
        raise InputError("this file holds progress, but a problem is needed here")
    offered = [pair for pair in offered if pair[0] != "eligibility"] or offered
    if not any(table.has_any("job", "part") or kind == "routings" for kind, table in offered):
        others = (s for kind, s, _ in found if kind in _NOT_READ and chosen in (None, s.name))
        tables = [
            t for s in others if (t := Table.find(s, OPERATIONS, 0, meanings)) and _is_table(t)
        ]
        if tables[1:]:
            raise _which_sheet("which sheet has the steps, with their machines and times?", tables)
        if tables:
            return tables[0]
    if not offered:
        raise InputError(
            "no header row was found; it needs 'job', 'step', "
            "and 'machine' and 'duration' or a column per machine"
        )
    kind, table = max(offered, key=lambda pair: (pair[0] == "routings", len(pair[1].column)))
    is_downtime = kind == "downtime" and len(offered) == 1
    if is_downtime or any(kind == "plan" for kind, _ in offered):
        raise InputError("this file holds a schedule or downtime, but a problem is needed here")
    return table


def _is_table(table: Table) -> bool:
    """With words for headers, and times below one of them."""
    headers = list(filter(None, table.headers))
    has_words = len(headers) > 1 and all(any(map(str.isalpha, header)) for header in headers)
    return has_words and any(table.values(c).fit("duration") for c in range(table.width))


def _which_sheet(cause: str, tables: list[Table]) -> InputError:
    def rating(table: Table) -> tuple[int, int, int]:
        repeating = sum(table.values(c).repeats for c in range(min(table.width, 20)))
        known = sum(map(table.has, ("step", "machine", *WORK_TIMES)))
        return known, repeating, len(table.sheet.rows)

    choices = [
        Choice(f"The sheet {quote(t.sheet.name)}", "sheet", t.sheet.name, tuple(t.headers[:4]))
        for t in sorted(tables, key=rating, reverse=True)
    ]
    return refuse("", cause, choices)


def _require_told_columns(book: Book, options: ReadOptions) -> None:
    tables = [*book.tables, *book.other_tables]
    met = {key for table in tables for column in table.told for key in table.keys_of(column)}
    for key in book.meanings.keys() - met:
        if options.insists_on("column", key):
            hint = suggestion(key, (header for table in book.tables for header in table.headers))
            raise refuse("--column", f"no sheet that is read has the header {quote(key)}{hint}")
