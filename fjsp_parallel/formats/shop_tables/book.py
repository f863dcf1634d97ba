"""Finds what each sheet holds, by its headers and its name."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fjsp_parallel.errors import Fault, InputError, quote, refuse, suggestion
from fjsp_parallel.formats.read_options import ReadOptions
from fjsp_parallel.formats.tables import headers
from fjsp_parallel.formats.tables.cell_values import is_date, is_number
from fjsp_parallel.formats.tables.headers import DETAILS, JOB_FIELDS, TIME_FIELDS, WORK_TIMES
from fjsp_parallel.formats.tables.sheet import Sheet, cell_text
from fjsp_parallel.formats.tables.table import Table, label_key
from fjsp_parallel.formats.tables.vocabulary import SHEETS, key_of

_ROLES = {
    "orders": headers.ORDERS,
    "centres": headers.CENTRES,
    "calendar": headers.CALENDAR,
    "holidays": headers.HOLIDAYS,
    "downtime": headers.WINDOWS,
    "breaks": headers.WINDOWS,
    "setups": headers.SETUPS,
}
_PER_ORDER = (*JOB_FIELDS, "parallel", "after step", "pin machine", "pin start")


@dataclass
class Book:
    """`main` has the operations: those of each job, or `by_part` a routing for each part."""

    main: Table
    side: dict[str, list[Table]]
    settings: Sheet | None
    unused: list[Sheet]
    by_part: bool = False
    # In the wide layout, each machine's column.
    machine_columns: dict[str, int] = field(default_factory=dict)
    # By table: the columns that are only shown in the outputs, and those that are left out.
    carried: dict[Table, list[int]] = field(default_factory=dict)
    ignored: dict[Table, list[int]] = field(default_factory=dict)

    @property
    def tables(self) -> list[Table]:
        others = (table for kind in _ROLES if kind != "orders" for table in self.side[kind])
        return [*self.side["orders"], self.main, *others]

    @property
    def own_columns(self) -> range | None:
        """If the operations are laid out as we write them, the columns of the times."""
        found = self.main.headers
        for ending in ([*DETAILS, *TIME_FIELDS], DETAILS):
            if found[:2] == ["job", "step"] and found[-len(ending) :] == ending:
                return range(2, len(found) - len(ending))
        return None

    @property
    def is_ours(self) -> bool:
        """Then names are exact and 0 is a duration, as they were in the problem that we wrote."""
        return self.own_columns is not None


def open_book(sheets: Sequence[Sheet], options: ReadOptions) -> Book:
    for name in (options.sheet, *options.skip_sheets):
        if name is not None and all(sheet.name != name for sheet in sheets):
            hint = suggestion(name, (sheet.name for sheet in sheets))
            raise refuse("sheet", f"there is no {quote(name)}{hint}")
    meanings = {label_key(header): meaning.strip() for header, meaning in options.columns.items()}
    wanted = [sheet for sheet in sheets if sheet.name not in options.skip_sheets]
    shown = [sheet for sheet in wanted if not sheet.is_hidden or sheet.name == options.sheet]
    found = [_classified(sheet, meanings) for sheet in shown]
    _refuse_unread([sheet for sheet in wanted if not any(sheet is s for s in shown)], found)
    main = _operations_table(found, options.sheet, meanings)
    side: dict[str, list[Table]] = {kind: [] for kind in _ROLES}
    for kind, sheet, _ in found:
        if kind in side and sheet is not main.sheet:
            table = Table.find(sheet, _ROLES[kind], 0, meanings)
            side[kind] += [table] if table else []
    settings = next((sheet for kind, sheet, _ in found if kind == "settings"), None)
    read = [main.sheet, settings, *(table.sheet for tables in side.values() for table in tables)]
    unused = [s for s in sheets if (s.rows or s.is_hidden) and not any(s is own for own in read)]
    book = Book(main, side, settings, unused)
    _join_orders(book)
    _require_told_columns(book, meanings)
    return book


_Found = tuple[str, Sheet, Table | None]


def _classified(sheet: Sheet, meanings: dict[str, str]) -> _Found:
    """By the sheet's name where that is telling, so that a faulty header is not passed over."""
    table, named = Table.find(sheet, headers.OPERATIONS, 1, meanings), kind_by_name(sheet)
    if not any(cell_text(cell) for cells in sheet.rows for cell in cells):
        return "other", sheet, None
    if table and table.has_any("job", "part"):
        is_timed = table.has("machine") and table.has_any(*WORK_TIMES)
        plan = Table.find(sheet, headers.SCHEDULE)
        if plan and plan.has("machine", "start", "end") and not table.has_any(*WORK_TIMES):
            is_downtime = named in ("downtime", "breaks")
            return (named if is_downtime else "plan"), sheet, table
        if is_timed and (table.has("step") or named not in ("setups", "downtime")):
            return "operations", sheet, table
        if table.has("step"):
            return "wide operations", sheet, table
    if named:
        return named, sheet, table
    return _kind_by_headers(sheet, table, meanings), sheet, table


def kind_by_name(sheet: Sheet) -> str:
    title = key_of(sheet.name)
    for kind in (*_ROLES, "routings", "settings", "staff"):
        is_prefix_enough = kind in ("setups", "downtime") and title.startswith(tuple(SHEETS[kind]))
        if title in SHEETS[kind] or is_prefix_enough:
            return kind
    return ""


def _kind_by_headers(sheet: Sheet, operations: Table | None, meanings: dict[str, str]) -> str:
    def found(kind: str) -> Table:
        return Table.find(sheet, _ROLES[kind], 0, meanings) or Table(sheet, 0, {})

    orders, centres = found("orders"), found("centres")
    says_more = orders.has_any(*JOB_FIELDS, "nest")
    if (orders.has("job") and says_more) or orders.has("part", "due"):
        return "orders"
    if found("setups").has(*headers.SETUPS):
        return "setups"
    if found("calendar").has("day", "start", "end"):
        return "calendar"
    if (windows := found("downtime")).has("machine", "start", "end"):
        return "downtime"
    if centres.has_any("centre", "machine") and len(centres.column) > 1:
        is_about_work = operations and operations.has_any("job", "part", *WORK_TIMES)
        return "unclear" if is_about_work else "centres"
    for table in (orders, centres, windows):
        if _is_staff(table):
            return "staff"
    dates = found("holidays")
    if _lists_dates(dates):
        is_told = any(key_of(header) in SHEETS["holidays"] for header in dates.headers)
        return "holidays" if is_told else "unclear"
    if found("calendar").has("start", "end"):
        return "unclear"
    keyed = operations and operations.has_any("job", "part", "machine")
    bears = operations and any(_may_bear(operations, c) for c in range(len(operations.headers)))
    return "unclear" if keyed and bears else "other"


def _may_bear(table: Table, column: int) -> bool:
    header, cells = table.header(column), table.distinct(column)
    is_key = column in map(table.column.get, ("job", "part", "machine"))
    if (
        is_key
        or not cells
        or not 0 < len(header.words) < 5
        or header.is_remark
        or header.sounds_like_remark
    ):
        return False
    return header.says("bearing") or any(is_number(cell) or is_date(cell) for cell in cells[:200])


def _is_staff(table: Table) -> bool:
    says_staff = any(table.header(column).says("staff") for column in table.unknown)
    return says_staff and table.has_any("centre", "machine")


def _lists_dates(table: Table) -> bool:
    """With at most a name beside each."""
    cells = table.distinct(table.column["date"]) if table.has("date") else []
    is_narrow = sum(map(bool, table.headers)) < 3
    return is_narrow and any(is_date(cell) or is_number(cell) for cell in cells[:200])


def _refuse_unread(hidden: list[Sheet], found: list[_Found]) -> None:
    def skip(sheet: Sheet, cause: str) -> Fault:
        return Fault(
            sheet.place(), f'{cause}; to plan without it, give --skip-sheet "{sheet.name}"'
        )

    faults = [
        skip(sheet, "it is hidden, but seems to bear on the plan; unhide it to have it read")
        for sheet in hidden
        if kind_by_name(sheet) and all(kind_by_name(sheet) != kind_by_name(s) for _, s, _ in found)
    ]
    has_operations = any(kind.endswith("operations") for kind, _, _ in found)
    for kind, sheet, _ in found:
        if kind == "staff" and sum(any(map(cell_text, cells)) for cells in sheet.rows) > 1:
            faults.append(skip(sheet, "people are not planned yet"))
        elif kind in ("unclear", "routings") and has_operations:
            faults.append(skip(sheet, "it may bear on the plan, but its layout is not understood"))
    if faults:
        raise InputError(faults)


def _operations_table(found: list[_Found], chosen: str | None, meanings: dict[str, str]) -> Table:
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
    for table in book.side["orders"][book.by_part :] + [main] * (not book.by_part):
        if not table.has("job") and table.has("part"):
            table.column["job"] = table.column.pop("part")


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
