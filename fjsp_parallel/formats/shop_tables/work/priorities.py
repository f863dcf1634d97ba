"""Priorities, in words or numbers, as weights."""

from fjsp_parallel.errors import Choice, DoubtError, quote
from fjsp_parallel.formats.answers.read_options import PriorityOrder
from fjsp_parallel.formats.sheets.sheet import Cell, cell_text
from fjsp_parallel.formats.tables.cell_names import name_in
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import WEIGHT_OF, words_of

_USUAL = "low, normal, medium, standard, high, rush, urgent"


def read_priorities(
    table: Table, order: PriorityOrder | None, notes: list[str]
) -> list[int | None]:
    column = table.column["priority"]
    ranks = {rank for cell in table.distinct(column) if (rank := _rank(cell)) is not None}
    has_blanks = any(table.is_blank(row, column) for row in table.rows)
    if ranks and order is None and (len(ranks) > 1 or (has_blanks and not table.has("step"))):
        choices = [
            Choice(f"{min(ranks)} is the most urgent", "priority", "low-first"),
            Choice(f"{max(ranks)} is the most urgent", "priority", "high-first"),
        ]
        table.ask(column, "numbered priorities can run either way", choices)

    def weight(cell: Cell) -> int | None:
        if not (text := name_in(cell)):
            return None
        if (rank := _rank(cell)) is not None:
            if order is None:
                return 1
            # A blank is an ordinary order, so the last rank must weigh more if it is the only one.
            extra = len(ranks) == 1 and has_blanks
            if order == "low-first":
                return max(ranks) - rank + 1 + extra
            return max(rank + (min(ranks) == 0), 1 + extra)
        if len(named := {WEIGHT_OF[w] for w in words_of(text) if w in WEIGHT_OF}) == 1 and not (
            set(filter(str.isalpha, words_of(text))) - {*WEIGHT_OF, "priority"}
        ):
            return named.pop()
        raise DoubtError(
            f"the priority {quote(text)} is not one of {_USUAL}, or a whole number",
            table.choices(column, "note"),
        )

    weights = table.read(column, weight)
    by_text = {table.raw(row, column): w for row, w in zip(table.rows, weights, strict=True) if w}
    if ranks and len(ranks) < len(by_text) and None in map(_rank, by_text):
        table.ask(column, "these priorities mix words and numbers; use one or the other")
    listed = sorted(by_text.items(), key=lambda pair: pair[1])[:10]
    notes.append(f"Priorities weigh: {', '.join(f'{text} {w}' for text, w in listed)}.")
    return weights


def _rank(cell: Cell) -> int | None:
    """Of 2, or P2."""
    text = cell_text(cell).casefold().removeprefix("p").strip()
    return int(text) if text.isascii() and text.isdigit() and len(text) < 7 else None
