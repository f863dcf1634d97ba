"""What the exports of Odoo, ERPNext and SAP mean beyond the words of their headers."""

from collections.abc import Iterable

from fjsp_parallel.errors import InputError
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import JOB_FIELDS, LENGTHS
from fjsp_parallel.formats.wording.vocabulary import WORDS

_OF_STEPS = ("step", "machine", *LENGTHS)
_OF_PARENTS = ("job", "part", *JOB_FIELDS)
_NAMES_OF_PARENTS = ("reference", "referencia", "referenz", "riferimento", "id", "name")


def settle_erp_columns(book: Book) -> None:
    main = book.main
    keys = {main.header(column).key for column in range(len(main.headers))}
    has_children = any(main.header(c).child == "steps" for c in main.column.values())
    is_odoo = not keys.isdisjoint(WORDS["odoo_times"]) and _name_odoo_steps(main)
    is_erpnext = "qtytomanufacture" in keys
    if has_children:
        _part_parents_from_children(main)
    if is_odoo:
        _settle_odoo(book)
    if is_erpnext and main.has("duration") and main.column["duration"] not in main.told:
        main.recast("duration", "total time")
    if is_odoo or is_erpnext:
        columns = [*main.unknown, *main.outranked, *main.claimants("duration") * is_odoo]
        _only_show(main, (c for c in columns if main.header(c).key in WORDS["erp_remarks"]))
    if (is_odoo or is_erpnext) and main.has("total time"):
        main.units.setdefault(main.column["total time"], "min")
    book.rows_are_steps = has_children or is_odoo or is_erpnext
    _prefer_steps_that_differ(main)


def _only_show(table: Table, columns: Iterable[int]) -> None:
    free = [column for column in columns if column not in table.told]
    table.give_up_columns(free)
    table.told |= dict.fromkeys(free, "note")


def _part_parents_from_children(table: Table) -> None:
    """The parent is the job, and its child rows are the steps."""
    is_child = [bool(table.header(column).child) for column in range(len(table.headers))]
    _only_show(
        table,
        [c for role in _OF_STEPS for c in table.claimants(role) if not is_child[c]]
        + [c for role in ("job", "part") for c in table.claimants(role) if is_child[c]],
    )
    for role in _OF_PARENTS:
        if not all(is_child[column] for column in table.claimants(role)):
            _only_show(table, (column for column in table.claimants(role) if is_child[column]))
    for role in ("status", "quantity done"):
        for column in (c for c in table.claimants(role) if not (is_child[c] or c in table.told)):
            table.claim(column, f"order {role}")
    names = {table.header(c).key: c for c in table.unknown if not (is_child[c] or c in table.told)}
    named = next((names[key] for key in _NAMES_OF_PARENTS if key in names), None)
    if named is not None and table.column.get("job") not in table.told:
        _only_show(table, table.claimants("job"))  # such as the sales order
        table.claim(named, "job")


def _name_odoo_steps(table: Table) -> bool:
    """Odoo's work order is a step, where that of other systems is a job."""
    for column in table.claimants("job"):
        if table.header(column).key in WORDS["odoo_steps"] and column not in table.told:
            is_child = table.header(column).child == "steps"
            others = [c for c in table.claimants("job") if _is_manufacturing_order(table, c)]
            if is_child or others or (not table.has("step") and not table.values(column).are_codes):
                _only_show(table, [column])
                if not table.has("step"):
                    del table.told[column]
                    table.claim(column, "step")
                return True
    return any(_is_manufacturing_order(table, column) for column in table.claimants("job"))


def _is_manufacturing_order(table: Table, column: int) -> bool:
    return table.header(column).key in WORDS["odoo_jobs"]


def _settle_odoo(book: Book) -> None:
    main = book.main
    if not main.has("job"):
        cause = "Odoo's list lacks the order of each row. Add 'Manufacturing Order' to the export"
        named = [column for column in main.candidates("job") if main.values(column).are_codes]
        main.ask(None, f"{cause}, and 'Deadline' too", main.offers("job", named))
        raise InputError(main.faults)
    if not any(table.has("due") for table in book.work_tables):
        book.notes.append("There are no due dates. For those, add 'Deadline' to Odoo's export.")
    for table in book.side["centres"]:
        counted = ("setup", "cleanup", "efficiency", "capacity")
        _only_show(table, columns := [c for role in counted for c in table.claimants(role)])
        if columns:
            book.notes.append("Odoo's durations already hold setup, cleanup and efficiency.")


def _prefer_steps_that_differ(table: Table) -> None:
    """SAP's "Sequence" is a branch of the routing, and mostly 0 throughout."""
    holder, *others = table.claimants("step") or [-1]
    is_constant = others and holder not in table.told and len(table.distinct(holder)) == 1
    if is_constant and any(table.values(column).count_steps for column in others):
        _only_show(table, [holder])
