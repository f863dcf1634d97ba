"""A column without a role plainly does not bear on times, or else it stops the run."""

import re
from collections.abc import Collection
from typing import NamedTuple

from fjsp_parallel.errors import Choice, quote, suggestion
from fjsp_parallel.formats.sheets.sheet import Cell, Unusable, cell_text
from fjsp_parallel.formats.shop_tables.columns.equipment_columns import names_tools
from fjsp_parallel.formats.shop_tables.columns.meanings import likely_meanings
from fjsp_parallel.formats.shop_tables.columns.unmodelled import may_clash, unkept_rule
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.cell_values import has_own_unit, is_date, is_number
from fjsp_parallel.formats.tables.job_lists import split_jobs
from fjsp_parallel.formats.tables.statuses import NOT_OPEN, closes_work, status_in
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import MACHINE, OPERATIONS, role_of
from fjsp_parallel.formats.wording.vocabulary import WORDS, key_of

# Beside a surer header for the same role, these only describe.
_DESCRIBING = (
    "job",
    "part",
    "step",
    "machine",
    "centre",
    "parallel",
    "family",
    "date",
    "day",
    "person",
    "item",
    "purchase order",
)
_OF_CREWS_AND_SETTERS = {"crew": ("setup by", "headcount")}
_MOST_CELLS_COMPARED = 200
_CLOCK_TIME = re.compile(r"\d:\d\d")


class _Names(NamedTuple):
    jobs: set[str]
    all: set[str]  # with those of parts and machines


def settle_other_columns(book: Book) -> None:
    names = _names_in_use(book)
    for table in book.tables:
        carried, ignored = book.carried.setdefault(table, []), book.ignored.setdefault(table, [])
        for column in sorted([*table.unknown, *table.outranked]):
            meaning = table.told.get(column, "").casefold()
            if meaning not in ("", "note", "ignore"):
                table.ask(column, _cannot_mean(table, column))
            elif not table.distinct(column):
                continue
            elif not meaning and (doubt := _doubt(book, table, column, names)):
                table.ask(column, *doubt)
            else:
                is_shown = (
                    table in book.work_tables and meaning != "ignore" and table.headers[column]
                )
                (carried if is_shown else ignored).append(column)
                if not _is_plainly_remark(book, table, column):
                    book.passed_over.append((table, column))
    _require_one_routing_per_part(book)


def _is_plainly_remark(book: Book, table: Table, column: int) -> bool:
    if column in table.told:
        return not book.is_told_by_user(table, column)
    header = table.header(column)
    is_known = header.is_remark or header.sounds_like_remark or column in table.outranked
    return is_known or _is_row_count(table, column) or _is_of_no_effect(book, table, column)


def _is_of_no_effect(book: Book, table: Table, column: int) -> bool:
    header, cells = table.header(column), table.distinct(column)
    neutral = "1" if header.key in WORDS["batches"] else "0"
    is_neutral = len(cells) == 1 and cell_text(cells[0]) == neutral and header.says("bearing")
    # With statuses, the times that were recorded say nothing more.
    is_history = header.says("history") and not header.says("piece") and table in book.statuses
    return is_neutral or is_history or header.child in ("materials", "other")


def _doubt(book: Book, table: Table, column: int, names: _Names) -> tuple[str, list[Choice]] | None:
    header, ignoring = table.header(column), table.choices(column, "ignore")
    role = table.outranked.get(column)
    is_void = _is_of_no_effect(book, table, column)
    if role in (None, "step") and not is_void and (closed := _closed_status(book, table, column)):
        return _status_question(table, column, closed)
    if role in _DESCRIBING:
        return None
    if role and (other := table.column.get(role)) is not None:
        cause = f"this and {quote(table.headers[other])} could both be the {role}"
        return cause, ignoring + table.choices(other, "ignore")
    if unkept := unkept_rule(book, table, column):
        return unkept, ignoring
    if is_void:
        return None
    if (
        table in book.side["orders"]
        and names_tools(table, column)
        and may_clash(book, table, column)
    ):
        return "a tool is held by a step, so it belongs in the rows of the routings", ignoring
    if role_of(table.headers[column], _OF_CREWS_AND_SETTERS) and not table.unit(column):
        return (
            "setters and crews belong on a sheet 'Staff', with a 'Role' or a 'Headcount'",
            ignoring,
        )
    values = table.values(column)
    is_on_staff_sheet = "person" in table.roles and header.sounds_like_remark
    if header.says("staff") and not (header.says("labels") or is_on_staff_sheet):
        is_time = "attended" in table.roles and (table.unit(column) or header.says("bearing"))
        return (
            "people and their machines belong on a sheet 'Staff', and the time for which a step "
            "needs them under 'Attended'; a row with a 'Headcount' there is a crew",
            ignoring + table.choices(column, "attended") * bool(is_time),
        )
    if header.key in WORDS["batches"] and values.kind == "number" and not header.has_measure:
        is_quantity = table.takes("quantity")
        return (
            "batches need a 'Batch capacity' on the work centres, and take a 'Size' from the "
            "routings",
            table.choices(column, "quantity") * is_quantity + ignoring,
        )
    if header.is_remark or _is_row_count(table, column):
        return None
    if _may_bear(table, column, names):
        refers = _refers_to(table, column, names.jobs)
        choices = likely_meanings(book, table, column, refers)
        return "this column is not understood, and may change the plan", choices
    if _may_be_shared(book, table, column):
        cause = "steps of different jobs have the same here. Is it a tool, or anything else "
        cause += "that they must share?"
        meanings = ["status"] * (
            book.is_in_unknown_words and values.are_words and table.takes("status")
        )
        meanings += ["tool"] * ("tool" in table.roles) + ["family"] * table.takes("family")
        return cause, table.choices(column, "note", *meanings)
    return None


def _closed_status(book: Book, table: Table, column: int) -> str | None:
    header, values = table.header(column), table.values(column)
    is_named = header.key.endswith(("status", "state"))
    texts = [cell_text(cell) for cell in table.distinct(column)[:_MOST_CELLS_COMPARED]]
    if table not in book.work_tables:  # a machine may well be running
        is_said = is_named or (values.are_statuses and not header.is_remark)
        return next((t for t in texts if is_said and status_in(t) in ("hold", "cancelled")), None)
    if is_named:
        return next((text for text in texts if status_in(text) in NOT_OPEN), None)
    if header.says("notes") or (values.are_statuses and not header.is_remark):
        return next(filter(closes_work, texts), None)
    return None


def _status_question(table: Table, column: int, closed: str) -> tuple[str, list[Choice]]:
    statuses = table.choices(column, *(r for r in ("status", "order status") if r in table.roles))
    ignoring, key = table.choices(column, "ignore"), table.header(column).key
    is_of_work = not key.endswith(("status", "state")) or key in ("status", "state")
    cause = f"a row is {quote(closed)}; delete what is not to be planned"
    return cause, statuses + ignoring if is_of_work else ignoring + statuses


def _may_bear(table: Table, column: int, names: _Names) -> bool:
    header, values = table.header(column), table.values(column)
    cells = table.distinct(column)[:_MOST_CELLS_COMPARED]
    if any(map(is_date, cells)) or role_of(table.headers[column], MACHINE):
        return True
    if values.kind in ("percent", "clock") or (values.are_time_units and len(cells) > 1):
        return True
    if header.sounds_like_remark:
        return not all(map(is_number, cells)) and _refers_to(table, column, names.all)
    has_times = any(
        _is_number_or_time(cell) or _CLOCK_TIME.search(cell_text(cell)) for cell in cells
    )
    says_so = header.says("bearing") or header.unit is not None
    return says_so or has_times or values.are_flags or _refers_to(table, column, names.all)


def _may_be_shared(book: Book, table: Table, column: int) -> bool:
    """Codes that come again in other jobs, under a header that we do not know."""
    header, values = table.header(column), table.values(column)
    if header.sounds_like_remark or table not in book.work_tables or header.has_phrase("component"):
        return False
    if header.says("tools"):
        return False
    if any(_is_family(setups, table, column) for setups in book.side["setups"]):
        return False
    if book.is_in_unknown_words:
        return values.repeats and len(set(values.texts)) > 1
    has_routes = table.has("step") and table.values(table.column["step"]).vary_within_jobs
    if has_routes and values.share_filled == 1 and not values.vary_within_jobs:
        return False  # a tool is rarely the same at every step
    is_sparse = table is book.main and values.share_filled < 1 and values.repeats
    is_short = all(len(text.split()) < 3 for text in values.texts)
    return (values.are_codes or (is_sparse and is_short)) and may_clash(book, table, column)


def _is_family(setups: Table, table: Table, column: int) -> bool:
    return setups.has("from") and not setups.names_in(setups.column["from"]).isdisjoint(
        table.names_in(column)
    )


def _require_one_routing_per_part(book: Book) -> None:
    """Two revisions of a routing would pass for one, with alternatives."""
    table = book.main
    for column in book.carried[table] if book.by_part else ():
        if column not in table.told and table.header(column).says("variants"):
            table.select()
            labels = table.read(column, cell_text)
            pairs = {pair for pair in zip(table.names("part"), labels, strict=True) if all(pair)}
            if len(pairs) > len(dict(pairs)) and not table.header(column).says("labels"):
                cause = "a part seems to have several routings; keep one for each part"
                table.ask(column, cause, table.choices(column, "note"))


def _is_number_or_time(cell: Cell) -> bool:
    return is_number(cell) or is_date(cell) or has_own_unit(cell) or isinstance(cell, Unusable)


def _is_row_count(table: Table, column: int) -> bool:
    """An index, as data frames write one: no header, and left of all that has."""
    return not any(map(key_of, table.headers[: column + 1]))


def _refers_to(table: Table, column: int, names: Collection[str]) -> bool:
    """Text that names other jobs or machines is a rule, such as a predecessor."""

    def names_some(text: str) -> bool:
        try:
            return all(part in names for part in split_jobs(text, names))
        except ValueError:
            return True

    cells = table.distinct(column)[:_MOST_CELLS_COMPARED]
    if 2 * sum(names_some(cell_text(cell)) for cell in cells) <= len(cells):
        return False
    own = table.values(column)
    pairs = (zip(own.cells, table.values(c).cells, strict=True) for c in table.column.values())
    # It may only repeat the row's own job or part.
    return all(2 * sum(a == b for a, b in it if a) <= len(own.filled) for it in pairs)


def _names_in_use(book: Book) -> _Names:
    def under(*roles: str) -> set[str]:
        tables = book.work_tables if any(table.unknown for table in book.tables) else ()
        columns = ((table, table.column[r]) for table in tables for r in roles if table.has(r))
        return {cell_text(cell) for table, column in columns for cell in table.distinct(column)}

    jobs = under("job")
    return _Names(jobs, jobs | under("machine", "part") | set(book.machine_columns))


def _cannot_mean(table: Table, column: int) -> str:
    meaning, known = table.told[column], ["ignore", "note", *table.roles]
    if meaning in OPERATIONS and table.has("part") and not table.has_any("job", "quantity"):
        return f"a routing is for all orders of its part, so it cannot have the {meaning}"
    hint = suggestion(meaning, known) or f"; it can mean {', '.join(known)}"
    return f"a column here cannot mean {quote(meaning)}{hint}"
