"""Tells from the statuses which rows are still to be planned, and asks where that is in doubt."""

from collections.abc import Mapping

from fjsp_parallel.errors import Choice, quote
from fjsp_parallel.formats.sheets.sheet import Cell, cell_text, is_blank
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.cell_names import flag_in
from fjsp_parallel.formats.tables.cell_values import is_date
from fjsp_parallel.formats.tables.statuses import (
    KINDS,
    kinds_mentioned,
    likeliest_meaning,
    status_in,
)
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import WORDS, key_of, label_key

_LABELS = {
    "open": "Plan all the work of such rows",
    "done": "It is finished; leave it out",
    "cancelled": "It is not to be done now; leave it out",
}
_LABELS_OF_SUPPLIES = {
    "open": "Count on such rows",
    "done": "It has arrived, and is part of the stock",
    "cancelled": "Do not count on it",
}
_MOST_WORDS_ASKED = 12
_OF_SUPPLIES = {"arrived": "done", "under_way": "open"}


def read_statuses(book: Book, told: Mapping[str, str]) -> None:
    """Fills `book.statuses`."""
    answers = {label_key(word): meaning for word, meaning in told.items()}
    for table in (
        *book.work_tables,
        *book.side["wip"],
        *book.side["stock"],
        *book.side["purchases"],
    ):
        for role in ("status", "order status"):
            columns = _status_columns(table, role)
            for column in columns:
                kinds = _kinds_of_words(book, table, column, role, answers)
                _add(book, table, role, [kinds.get(cell) for cell in table.cells(column)])
                book.carried.setdefault(table, []).append(column)
            for column in columns[1:]:
                table.claim(column, f"{role} too ({column})")
        if table.uses("done"):
            role = "status" if table is book.main else "order status"
            _add(book, table, role, _marks(table, table.column["done"]))
    if "status" in book.statuses.get(book.main, ()):
        _ask_whose_status(book)


def _status_columns(table: Table, role: str) -> list[int]:
    """A "State" may be that of an address."""
    table.give_up_columns(
        [
            column
            for column in table.claimants(role)
            if table.header(column).key == "state" and column not in table.told
            if not any(status_in(cell_text(cell)) for cell in table.distinct(column))
        ]
    )
    return [column for column in table.claimants(role) if table.distinct(column)]


def _kinds_of_words(
    book: Book, table: Table, column: int, role: str, answers: Mapping[str, str]
) -> dict[Cell, str | None]:
    texts = {cell: cell_text(cell) for cell in table.distinct(column)}
    keys = set(map(key_of, texts.values()))
    is_saps = "partiallyconfirmed" in keys or "system" in table.header(column).words
    kinds: dict[Cell, str | None] = {}
    doubts: dict[str, str | None] = {}
    for cell, text in texts.items():
        kind = "done" if is_saps and key_of(text) == "confirmed" else status_in(text)
        if "arrives" in table.roles:
            kind = next((own for w, own in _OF_SUPPLIES.items() if key_of(text) in WORDS[w]), kind)
        if answer := answers.get(label_key(text)):
            kind = (
                kind if (answer, kind) in (("open", "running"), ("cancelled", "hold")) else answer
            )
            book.answered_statuses[text] = answer
        elif kind is None:
            # An export is not of closed work alone, so one word for all of it means open.
            doubts |= {text: kind} if len(texts) > 1 or kinds_mentioned(text) else {}
        elif kind == "hold" or (kind == "running" and role != "status" and not _tells_steps(book)):
            doubts[text] = kind
        kinds[cell] = kind
    if len(doubts) > _MOST_WORDS_ASKED:
        table.ask(column, "these statuses are not understood", table.choices(column, "note"))
        return kinds
    for cell, text in texts.items():
        if text in doubts:
            _ask(table, column, cell, doubts[text])
    return kinds


def _tells_steps(book: Book) -> bool:
    return book.main.has("status") or book.tells_steps


def _ask(table: Table, column: int, cell: Cell, kind: str | None) -> None:
    text = cell_text(cell)
    if kind == "hold":
        cause, meanings = f"is work that is {quote(text)} to be planned?", ["cancelled", "open"]
    elif kind == "running":
        cause = f"an order is {quote(text)}, but nothing says which of its steps are done"
        meanings = ["open", "cancelled"]
    else:
        cause = f"the status {quote(text)} is not understood"
        meanings = sorted(_LABELS, key=lambda own: own != likeliest_meaning(text))
    labels = _LABELS_OF_SUPPLIES if "arrives" in table.roles else _LABELS
    if kind == "hold" and labels is _LABELS_OF_SUPPLIES:
        cause = f"can the plan count on what is {quote(text)}?"
    choices = [Choice(labels[meaning], "status", f"{text}={meaning}") for meaning in meanings]
    table.fault(table.cells(column).index(cell), column, cause, choices)


def _marks(table: Table, column: int) -> list[str | None]:
    """A yes, or the date on which it was finished."""
    kind = min(kinds_mentioned(table.headers[column]) & {"cancelled", "hold"}, default="done")
    kinds: dict[Cell, str | None] = {}
    for cell in table.distinct(column):
        try:
            kinds[cell] = kind if is_date(cell) or flag_in(cell) else None
        except ValueError as error:
            table.fault(table.cells(column).index(cell), column, f"this {error}")
    return [kinds.get(cell) for cell in table.cells(column)]


def _add(book: Book, table: Table, role: str, kinds: list[str | None]) -> None:
    by_role = book.statuses.setdefault(table, {})
    if role in by_role:
        pairs = zip(by_role[role], kinds, strict=True)
        kinds = [min(filter(None, pair), key=KINDS.index, default=None) for pair in pairs]
    by_role[role] = kinds


def _ask_whose_status(book: Book) -> None:
    """One that stands only in each job's first row may be the whole order's."""
    table, column = book.main, book.main.column.get("status")
    if column is None or column in table.told or table.header(column).child:
        return
    kinds, names = book.statuses[table]["status"], table.cells(table.column["job"])
    job: Cell = None
    closed, is_open_below = None, None
    for row in table.select():
        if not is_blank(names[row]) and names[row] != job:
            job, closed = names[row], kinds[row] if kinds[row] in ("done", "cancelled") else None
        elif not table.is_blank(row, column):
            return
        else:
            is_open_below = closed if is_open_below != "cancelled" and closed else is_open_below
    if is_open_below:
        meanings = ["order status", "status"][:: 1 if is_open_below == "cancelled" else -1]
        cause = "this stands only in the first row of a job: is it the order's, or that step's?"
        table.ask(column, cause, table.choices(column, *meanings))
