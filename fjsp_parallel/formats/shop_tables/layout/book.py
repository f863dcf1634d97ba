"""A workbook with its sheets sorted: the operations, and the tables beside them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fjsp_parallel.errors import InputError, quote, refuse, suggestion
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import Sheet
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import (
    SIDE_ROLES,
    Found,
    classified,
    kind_by_name,
    refuse_unread,
)
from fjsp_parallel.formats.tables.heading import label_key
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import DETAILS, JOB_FIELDS, TIME_FIELDS

_PER_ORDER = (*JOB_FIELDS, "parallel", "after step", "pin machine", "pin start")


@dataclass
class Book:
    """`main` has the operations: those of each job, or `by_part` a routing for each part."""

    main: Table
    side: dict[str, list[Table]]
    settings: Sheet | None
    unused: list[Sheet]
    by_part: bool = False
    progress: Sheet | None = None
    # In the wide layout, each machine's column.
    machine_columns: dict[str, int] = field(default_factory=dict)
    # By sheet of staff: where it is a matrix, the columns of its work centres or machines.
    skill_columns: dict[Table, list[int]] = field(default_factory=dict)
    # By table: the columns that are only shown in the outputs, and those that are left out.
    carried: dict[Table, list[int]] = field(default_factory=dict)
    ignored: dict[Table, list[int]] = field(default_factory=dict)

    @property
    def tables(self) -> list[Table]:
        others = (table for kind in SIDE_ROLES if kind != "orders" for table in self.side[kind])
        return [*self.side["orders"], self.main, *others]

    @property
    def work_tables(self) -> list[Table]:
        return [self.main, *self.side["orders"]]

    @property
    def is_ours(self) -> bool:
        """Laid out as we write a problem. Then names are exact and 0 is a duration, as there."""
        found, timed = self.main.headers, [*DETAILS, *TIME_FIELDS]
        extras = ["size"], ["attended"], ["attended", "size"]
        endings = DETAILS, timed, *([*timed, *extra] for extra in extras)
        return found[:2] == ["job", "step"] and any(found[-len(own) :] == own for own in endings)


def open_book(sheets: Sequence[Sheet], options: ReadOptions) -> Book:
    for name in (options.sheet, *options.skip_sheets):
        if name is not None and all(sheet.name != name for sheet in sheets):
            hint = suggestion(name, (sheet.name for sheet in sheets))
            raise refuse("sheet", f"there is no {quote(name)}{hint}")
    meanings = {label_key(header): meaning.strip() for header, meaning in options.columns.items()}
    wanted = [sheet for sheet in sheets if sheet.name not in options.skip_sheets]
    shown = [sheet for sheet in wanted if not sheet.is_hidden or sheet.name == options.sheet]
    found = [classified(sheet, meanings) for sheet in shown]
    refuse_unread([sheet for sheet in wanted if not any(sheet is s for s in shown)], found)
    main = _operations_table(found, options.sheet)
    side: dict[str, list[Table]] = {kind: [] for kind in SIDE_ROLES}
    for kind, sheet, _ in found:
        if kind in side and sheet is not main.sheet:
            table = Table.find(sheet, SIDE_ROLES[kind], 0, meanings)
            side[kind] += [table] if table else []
    settings = next((sheet for kind, sheet, _ in found if kind == "settings"), None)
    progress = next((sheet for kind, sheet, _ in found if kind == "progress"), None)
    read = [
        main.sheet,
        settings,
        progress,
        *(table.sheet for tables in side.values() for table in tables),
    ]
    unused = [s for s in sheets if (s.rows or s.is_hidden) and not any(s is own for own in read)]
    book = Book(main, side, settings, unused, progress=progress)
    _join_orders(book)
    _require_told_columns(book, meanings)
    return book


def _operations_table(found: list[Found], chosen: str | None) -> Table:
    if any(kind == "operations" for kind, _, _ in found):
        # Beside real operations, a list of orders may have a column such as "Pos".
        for place, (kind, sheet, table) in enumerate(found):
            is_orders = table and (kind_by_name(sheet) == "orders" or table.has("quantity"))
            if kind == "wide operations" and is_orders and sheet.name != chosen:
                found[place] = "orders", sheet, table
    offered = [(kind, table) for kind, s, table in found if table and chosen in (None, s.name)]
    tables = [table for kind, table in offered if kind.endswith("operations")]
    if len(tables) > 1:
        names = ", ".join(quote(table.sheet.name) for table in tables)
        raise InputError(f"the sheets {names} all hold operations; pick one with --sheet")
    if tables:
        return tables[0]
    if not offered and any(kind == "progress" for kind, _, _ in found):
        raise InputError("this file holds progress, but a problem is needed here")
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


def _join_orders(book: Book) -> None:
    """Routings that name no job belong to the parts, if a list of orders asks for parts."""
    main = book.main
    for table in book.side["orders"]:
        _use_same_part_column(table, main)
    lists = [t for t in book.side["orders"] if t.has("part") and t.has_any("job", "quantity")]
    book.by_part = bool(lists) and main.has("part") and not main.has("job")
    if book.by_part:
        if len(lists) > 1:
            names = ", ".join(quote(table.sheet.name) for table in lists)
            raise InputError(f"the sheets {names} all list orders; leave one out with --skip-sheet")
        if not lists[0].select():
            raise refuse(lists[0].sheet.place(), "there are no orders below the header")
        book.side["orders"].sort(key=lambda table: table is not lists[0])
        main.give_up(*_PER_ORDER)
        main.roles = {r: own for r, own in main.roles.items() if r not in ("job", *_PER_ORDER)}
    for table in book.side["orders"][book.by_part :] + [main] * (not book.by_part):
        if not table.has("job") and table.has("part"):
            table.recast("part", "job")


def _use_same_part_column(orders: Table, main: Table) -> None:
    """An order may name both its part and its routing; the routings say which they go by."""
    wanted = main.header(main.column["part"]).key if main.has("part") else None
    for column, role in list(orders.outranked.items()):
        is_free = orders.column.get("part") not in orders.told
        if role == "part" and is_free and orders.header(column).key == wanted:
            del orders.outranked[column]
            orders.outranked[orders.column["part"]] = "part"
            orders.column["part"] = column


def _require_told_columns(book: Book, meanings: dict[str, str]) -> None:
    met = {key for table in book.tables for column in table.told for key in table.keys_of(column)}
    for key in meanings.keys() - met:
        hint = suggestion(key, (header for table in book.tables for header in table.headers))
        raise refuse("--column", f"no sheet that is read has the header {quote(key)}{hint}")
