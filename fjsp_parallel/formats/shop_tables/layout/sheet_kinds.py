"""Tells what a sheet holds, by its headers and its name."""

from fjsp_parallel.errors import Choice, Fault, quote
from fjsp_parallel.formats.sheets.sheet import Sheet, cell_text
from fjsp_parallel.formats.shop_tables.layout.setup_grids import SetupGrid
from fjsp_parallel.formats.tables.cell_values import is_date, is_number
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording import headers
from fjsp_parallel.formats.wording.headers import JOB_FIELDS, RUN_TIMES, WORK_TIMES, role_of
from fjsp_parallel.formats.wording.vocabulary import SHEETS, key_of

SIDE_ROLES = {
    "orders": headers.ORDERS,
    "centres": headers.CENTRES,
    "staff": headers.STAFF,
    "calendar": headers.CALENDAR,
    "holidays": headers.HOLIDAYS,
    "overtime": headers.OVERTIME,
    "downtime": headers.WINDOWS,
    "breaks": headers.WINDOWS,
    "setups": headers.SETUPS,
    "wip": headers.WIP,
    "tools": headers.TOOLS,
    "bom": headers.BOM,
    "stock": headers.STOCK,
    "purchases": headers.PURCHASES,
}
MATERIAL_KINDS = ("bom", "stock", "purchases")
# What `--sheet-is` can say.
KIND_OF = {
    "work centres" if kind == "centres" else kind: kind for kind in (*SIDE_ROLES, "settings")
}
# A sheet with its kind, and its header as one of operations would be read.
Found = tuple[str, Sheet, Table | None]


def classified(sheet: Sheet, meanings: dict[str, str], takes_statuses: bool) -> Found:
    """By the sheet's name where that is telling, so that a faulty header is not passed over."""
    table, named = Table.find(sheet, headers.OPERATIONS, 1, meanings), kind_by_name(sheet)
    if not any(cell_text(cell) for cells in sheet.rows for cell in cells):
        return "other", sheet, None
    if is_progress(sheet):
        return "wip" if _has_no_times(sheet, takes_statuses) else "progress", sheet, None
    if named == "wip" and not (table and table.has_any(*WORK_TIMES)):
        return "wip", sheet, None
    is_timed = table and table.has("machine") and table.has_any(*WORK_TIMES)
    if not is_timed and (kind := _kind_of_materials(sheet, named, meanings)):
        return kind, sheet, None
    if named in ("setups", "") and (grid := SetupGrid.on(sheet)) and (named or grid.says_so):
        return "setups", sheet, None
    if table and table.has_any("job", "part"):
        plan = None if table.has_any(*WORK_TIMES) else Table.find(sheet, headers.SCHEDULE)
        if plan and plan.has("machine", "start", "end"):
            is_downtime = named in ("downtime", "breaks")
            return (named if is_downtime else "plan"), sheet, table
        if is_timed and (table.has("step") or named not in ("setups", "downtime")):
            return "operations", sheet, table
        if _is_eligibility(table) and not named:
            return "eligibility", sheet, table
        if table.has("step"):
            return "wide operations", sheet, table
    if named == "holidays" and _lists_absences(sheet, meanings):
        return "downtime", sheet, table
    if named == "overtime" and not _lists_hours(sheet, meanings):
        return "unclear", sheet, table
    if named and named != "wip":
        return named, sheet, table
    return _kind_by_headers(sheet, table, meanings), sheet, table


def _kind_of_materials(sheet: Sheet, named: str, meanings: dict[str, str]) -> str | None:
    """A sheet "Components" may be a bill or a stock list."""
    if named and named not in MATERIAL_KINDS:
        return None
    bill, stock, purchases = (
        Table.find(sheet, SIDE_ROLES[kind], 0, meanings) or Table(sheet, 0, {})
        for kind in MATERIAL_KINDS
    )

    def says(table: Table, role: str, meaning: str) -> bool:
        return table.has(role) and bool(
            role_of(table.headers[table.column[role]], {role: (meaning,)})
        )

    has_pair = bill.has("component") and bill.has_any("parent", "item")
    if (
        has_pair
        and bill.has_any("quantity per", "quantity")
        and (named or not _is_order_list(sheet))
    ):
        return "bom"
    is_list = stock.has("item") and stock.has_any("quantity", "lead time")
    if named == "bom":
        return "stock" if is_list and says(stock, "quantity", "on hand") else named
    if named or _is_order_list(sheet) or not is_list:
        return named or None
    if says(purchases, "purchase order", "purchase order") and says(
        purchases, "arrives", "arrives"
    ):
        return "purchases"
    is_told = says(stock, "quantity", "on hand") or key_of(sheet.name) in SHEETS["materials"]
    return "stock" if is_told else None


def _is_order_list(sheet: Sheet) -> bool:
    table = Table.find(sheet, headers.ORDERS, 2)
    return bool(table and (table.has("job") or table.has("part", "due")))


def _is_eligibility(table: Table) -> bool:
    """With 1 and 0 for crosses it needs its name, as those may be times."""
    marked = table.marked_columns()
    others = [c for c in table.unknown if c not in marked and not table.header(c).is_remark]
    if others or not marked or table.column.keys() - {"job", "part", "step"}:
        return False
    has_crosses = any(table.values(column).kind == "text" for column in marked)
    return key_of(table.sheet.name) in SHEETS["eligibility"] or (has_crosses and len(marked) > 1)


def _lists_hours(sheet: Sheet, meanings: dict[str, str]) -> bool:
    table = Table.find(sheet, headers.OVERTIME, 3, meanings)
    return bool(table and table.has("day", "start", "end"))


def is_progress(sheet: Sheet) -> bool:
    if (table := Table.find(sheet, headers.PROGRESS, 2)) is None or not table.has("step"):
        return False
    if key_of(sheet.name) in SHEETS["progress"]:
        return True
    own = [table.column[role] for role in ("started", "finished", "remaining") if table.has(role)]
    is_told = sum(not role_of(table.headers[column], headers.WINDOWS) for column in own) > 1
    work = Table.find(sheet, headers.OPERATIONS) if is_told else None
    return bool(work and not work.has_any(*WORK_TIMES) and not kind_by_name(sheet))


def _has_no_times(sheet: Sheet, takes_statuses: bool) -> bool:
    """Such progress needs no plan: it only says what is left to do."""
    table = Table.find(sheet, headers.PROGRESS, 2)
    if table is None or any(map(table.uses, ("started", "finished", "remaining"))):
        return False
    return any(map(table.uses, ("quantity done", "share done", *["status"] * takes_statuses)))


def kind_by_name(sheet: Sheet) -> str:
    title = key_of(sheet.name)
    for kind in (*SIDE_ROLES, "routings", "settings"):
        is_prefix_enough = kind in ("setups", "downtime") and title.startswith(tuple(SHEETS[kind]))
        if title in SHEETS[kind] or is_prefix_enough:
            return kind
    return ""


def _kind_by_headers(sheet: Sheet, operations: Table | None, meanings: dict[str, str]) -> str:
    def found(kind: str) -> Table:
        return Table.find(sheet, SIDE_ROLES[kind], 0, meanings) or Table(sheet, 0, {})

    orders, centres = found("orders"), found("centres")
    says_more = orders.has_any(*JOB_FIELDS, "nest", "order status")
    says_more |= orders.has_any("current step", "current machine")
    if (orders.has("job") and says_more) or orders.has("part", "due"):
        return "orders"
    if found("setups").has(*headers.SETUPS):
        return "setups"
    if (tools := found("tools")).has("tool") and not any(tools.headers[: tools.column["tool"]]):
        if found("downtime").has("start", "end"):
            return "downtime"
        if len(tools.column) > 1:
            return "tools"
    if _lists_absences(sheet, meanings):  # or a rota, which says when people do work
        return "unclear"
    if _is_staff(found("staff"), centres):
        return "staff"
    if (calendar := found("calendar")).has("day", "start", "end"):
        return "calendar"
    if (windows := found("downtime")).has("machine", "start", "end"):
        return "downtime"
    if centres.has_any("centre", "machine") and len(centres.column) > 1:
        is_about_work = operations and operations.has_any("job", "part", *RUN_TIMES)
        return "unclear" if is_about_work else "centres"
    if any(map(_speaks_of_people, (orders, centres, windows))):
        return "unclear"
    dates = found("holidays")
    if _lists_dates(dates):
        is_told = any(key_of(header) in SHEETS["holidays"] for header in dates.headers)
        return "holidays" if is_told else "unclear"
    if calendar.has("start", "end"):
        return "unclear"
    keyed = operations and operations.has_any("job", "part", "machine", "priority")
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


def _lists_absences(sheet: Sheet, meanings: dict[str, str]) -> bool:
    """A person's holidays are not the shop's."""
    table = Table.find(sheet, headers.WINDOWS, 2, meanings)
    if table is None or not table.has("person") or table.has("machine"):
        return False
    return table.has("start", "end") or table.has("date")


def _is_staff(table: Table, centres: Table) -> bool:
    is_of_machines = centres.has_any("count", "lead time", "capacity")
    says_so = table.has("person", "machine") and table.header(table.column["person"]).says("staff")
    return (table.has("headcount") and not centres.has("count") and _starts_with_crews(table)) or (
        says_so and not is_of_machines
    )


def _starts_with_crews(table: Table) -> bool:
    return bool(role_of(next(filter(None, table.headers)), {"crew": ("crew", "role")}))


def _speaks_of_people(table: Table) -> bool:
    says_staff = table.has("person") or any(table.header(c).says("staff") for c in table.unknown)
    return says_staff and table.has_any("centre", "machine")


def _lists_dates(table: Table) -> bool:
    """With at most a name beside each."""
    cells = table.distinct(table.column["date"]) if table.has("date") else []
    is_narrow = sum(map(bool, table.headers)) < 3
    return is_narrow and any(is_date(cell) or is_number(cell) for cell in cells[:200])


def skipping(sheet: Sheet) -> Choice:
    return Choice(f"Plan without the sheet {quote(sheet.name)}", "skip-sheet", sheet.name)


def questions_about_hidden(hidden: list[Sheet], found: list[Found]) -> list[Fault]:
    shown, questions = {kind_by_name(sheet) for _, sheet, _ in found}, []
    for sheet in hidden:
        if (kind := kind_by_name(sheet)) and kind not in shown:
            told = next((name for name, own in KIND_OF.items() if own == kind), None)
            answer = ("sheet-is", f"{sheet.name}={told}") if told else ("sheet", sheet.name)
            choices = Choice(f"Read the sheet {quote(sheet.name)}", *answer), skipping(sheet)
            cause = "it is hidden, but seems to bear on the plan"
            questions.append(Fault(sheet.place(), cause, choices=choices))
    return questions
