"""Tells which columns name tools, count a crew or say who sets up."""

from fjsp_parallel.formats.shop_tables.columns.staff_columns import find_skill_columns, has_setters
from fjsp_parallel.formats.shop_tables.columns.unmodelled import may_clash
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import OPERATIONS, last_fields, role_of


def claim_columns_that_we_wrote(book: Book) -> None:
    """Before they could be taken for machines."""
    main, fields = book.main, last_fields(book.main.headers)
    for column, role in enumerate(fields, main.width - len(fields)):
        if book.is_ours and column in main.unknown and column not in main.told:
            main.claim(column, role)


def find_tool_columns(book: Book, has_separate_setups: bool) -> None:
    """A tool that cannot bear on the plan stays a remark, and a list of such tools is not read."""
    main = book.main
    free = [c for c in main.unknown if c not in main.told and main.distinct(c)]
    free = [column for column in free if column not in book.machine_columns.values()]
    for table in book.side["tools"]:
        _find_names(table, main, free)
    listed = {n for t in book.side["tools"] if t.has("tool") for n in t.names_in(t.column["tool"])}
    found = [column for column in free if names_tools(main, column)]
    found = found or [c for c in main.columns_naming(listed) if c in free and not _counts(main, c)]
    matters = has_separate_setups or has_setters(book) or _is_in_use_elsewhere(book, listed)
    book.tool_columns = main.claimants("tool")
    book.tool_columns += [c for c in found if matters or may_clash(book, main, c)]
    main.give_up_columns(book.tool_columns)
    main.unknown = [column for column in main.unknown if column not in book.tool_columns]
    if book.tool_columns:
        main.column["tool"] = book.tool_columns[0]
        _find_tools_beside(book)
    else:
        _leave_lists_unread(book)


def names_tools(table: Table, column: int) -> bool:
    header, values = table.header(column), table.values(column)
    if not header.says("tools") or header.says("labels") or header.says("money"):
        return False
    is_count = values.kind == "number" and not header.sounds_like_remark
    is_measured = is_count or header.has_measure or header.unit or values.kind == "date"
    says_more = not role_of(table.headers[column], {"tool": ("tool",)})
    return not values.are_flags and not (says_more and (is_measured or header.says("bearing")))


def _counts(table: Table, column: int) -> bool:
    return table.values(column).kind == "number"


def _find_names(tools: Table, main: Table, free: list[int]) -> None:
    """Under a header such as "No", by their being in the routings too."""
    if not tools.has("tool"):
        used = {name for c in free if names_tools(main, c) for name in main.names_in(c)}
        columns = [c for c in tools.columns_naming(used) if c in tools.unknown]
        for column in columns[:1]:
            tools.claim(column, "tool")


def _is_in_use_elsewhere(book: Book, listed: set[str]) -> bool:
    has_batches = any(table.uses("capacity") for table in book.side["centres"])
    return bool(listed or has_batches or book.side["downtime"])


def _find_tools_beside(book: Book) -> None:
    for table in book.side["tools"]:
        table.require("tool")
        find_skill_columns(book, table)
        for column in list(table.unknown):
            header = table.header(column)
            if column not in table.told and table.takes("machine") and header.says("fitting"):
                table.claim(column, "machine")
            elif column not in table.told and table.takes("setup") and _is_change(table, column):
                table.claim(column, "setup")
    for table, role in (
        *((own, "tool") for own in book.side["downtime"]),
        *((own, "mounted for") for own in book.side["centres"]),
    ):
        columns = [c for c in table.unknown if c not in table.told and names_tools(table, c)]
        if columns and table.takes(role):
            table.claim(columns[0], role)


def _is_change(table: Table, column: int) -> bool:
    header = table.header(column)
    is_time = bool(header.unit) or "time" in header.words
    return header.says("changing") and is_time and not (header.is_turned or header.says("turning"))


def _leave_lists_unread(book: Book) -> None:
    for table in book.side["tools"]:
        book.unused.append(table.sheet)
        if other := Table.find(table.sheet, OPERATIONS, 0, book.meanings):
            book.other_tables.append(other)
    book.side["tools"] = []


def find_crew_columns(book: Book) -> None:
    """They mean something only beside a list of crews, or of setters."""
    main = book.main
    has_crews = any(table.uses("headcount") for table in book.side["staff"])
    for column in [c for c in main.unknown if c not in main.told and main.distinct(c)]:
        roles: dict[str, tuple[str, ...]] = {"setup by": ("setup by",)} if has_setters(book) else {}
        if has_crews:
            is_count = _counts(main, column)
            roles |= {"operators": ("headcount", "operators")} if is_count else {"crew": ("crew",)}
        found = role_of(main.headers[column], roles)
        if found and main.takes(found[0]) and not main.unit(column):
            main.claim(column, found[0])
