"""What to offer for a column that is not understood, the likeliest first."""

from fjsp_parallel.errors import Choice
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.guesses import likeness
from fjsp_parallel.formats.tables.statuses import kinds_mentioned
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import PROGRESS, RUN_TIMES, role_of

_BY_HINT = ("max early", "max wait", "transfer quantity")
_RATING_OF_IGNORING, _MOST_OFFERED = 0.55, 9
# Too many columns look like these, so only a header speaks for them.
_BY_HEADER_ONLY = (
    "job",
    "part",
    "machine",
    "centre",
    "person",
    "order quantity done",
    "pin start",
    "parent order",
    "max early",
    "max wait",
    "max wait before",
    "no wait",
    "transfer quantity",
)


def likely_meanings(book: Book, table: Table, column: int, refers: bool) -> list[Choice]:
    """If it `refers`, its cells are names of jobs."""
    header, values = table.header(column), table.values(column)
    ratings = {
        "note"
        if values.kind == "text" and table in book.work_tables
        else "ignore": _RATING_OF_IGNORING
    }
    has_run_time = table.has_any(*RUN_TIMES) or bool(book.machine_columns)
    for role, meanings in table.roles.items():
        if (
            not meanings
            or table.has(role)
            or (has_run_time and role in RUN_TIMES and role != "fixed time")
        ):
            continue
        fit = float(refers) if role in ("after", "parent order") else values.fit(role)
        # A header that has the very word was passed over for a reason.
        near = 0 if role_of(table.headers[column], {role: meanings}) else likeness(header, meanings)
        if fit and (near > (0.55 if role in _BY_HINT else 0.75) or role not in _BY_HEADER_ONLY):
            is_telling = book.is_in_unknown_words or fit == 1 or _is_wanted(book, table, role)
            ratings[role] = near + fit * (1 if is_telling and not header.says("history") else 0.4)
    if table is book.main and book.jobs_are_parts and values.are_codes:
        ratings["job"] = _RATING_OF_IGNORING + 0.05
    if "done" in ratings and _says_finished(table, column):
        ratings["done"] = 1
    if "fixed time" in ratings and header.unit:
        ratings["fixed time"] += -0.12 if header.says("turning") else 0.12
    ranked = sorted(ratings, key=lambda role: -ratings[role])
    offered = [m for at, m in enumerate(ranked) if at < _MOST_OFFERED or m in ("ignore", "note")]
    return table.choices(column, *offered)


def _is_wanted(book: Book, table: Table, role: str) -> bool:
    if role == "quantity":
        is_per_piece = book.by_part or book.main.has_any("time per piece", "pieces per time")
        return is_per_piece and not any(own.has(role) for own in book.work_tables)
    return table not in book.work_tables and role in ("day", "start", "end", "date")


def _says_finished(table: Table, column: int) -> bool:
    if table.values(column).are_flags:
        return not kinds_mentioned(table.headers[column]).isdisjoint(("done", "cancelled", "hold"))
    role, _ = role_of(table.headers[column], PROGRESS) or (None, 0)
    is_only_an_end = role_of(table.headers[column], {"end": ("end",)})
    return role == "finished" and not is_only_an_end and not table.header(column).says("as_planned")
