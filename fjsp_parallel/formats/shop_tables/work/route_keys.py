"""Which route and which step each row of the operations belongs to."""

from collections import Counter
from collections.abc import Callable

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import cell_text
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.cell_names import step_in
from fjsp_parallel.formats.tables.spellings import Spellings
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import TIME_FIELDS, WORK_TIMES

Key = tuple[str, str]  # an order and a part, of which one may be empty
_STEP_ROLES = ("machine", *WORK_TIMES, "parallel", "family", *TIME_FIELDS)


def route_keys(book: Book, spellings: Spellings) -> list[Key]:
    table = book.main
    role = "part" if book.by_part else "job"
    names = _filled_down(table.names(role))
    for row, name in zip(table.rows, names, strict=True):
        if name:
            break
        table.fault(row, table.column[role], f"the {role} is missing")
    first = {} if book.is_ours else {name: spellings.meet(name) for name in dict.fromkeys(names)}
    if spellings.merged:
        # "ab-1" and "AB1" are one, unless that would give it a step twice.
        if table.has("step") and not _steps_clash(table, [(first[name], name) for name in names]):
            names = [first[name] for name in names]
        else:
            spellings.merged.clear()
    if book.by_part:
        return [("", name) for name in names]
    if not table.uses("part"):
        return [(name, "") for name in names]
    keys: list[Key] = []
    for name, part in zip(names, table.names("part"), strict=True):
        keys.append((name, part or (keys[-1][1] if keys and keys[-1][0] == name else "")))
    only_part = {name: part for name, part in keys if part}
    keys = [(name, part or only_part.get(name, "")) for name, part in keys]
    if len(set(keys)) > len(set(names)):
        _require_own_routes(table, keys)
    return keys


def _filled_down(names: list[str]) -> list[str]:
    """A blank means "as in the row above"."""
    if "" in names:
        for place in range(1, len(names)):
            names[place] = names[place] or names[place - 1]
    return names


def _steps_clash(table: Table, keys: list[Key]) -> bool:
    """Whether two keys with the same first half have a step of the same number."""
    owner: dict[tuple[str, str], str] = {}
    steps = (table.raw(row, table.column.get("step")) for row in table.rows)
    return any(
        step and owner.setdefault((first, step), second) != second
        for (first, second), step in zip(keys, steps, strict=True)
    )


def _require_own_routes(table: Table, keys: list[Key]) -> None:
    """Steps that run on from part to part may be one route, as from a blank to a bracket."""
    column = table.column["part"]
    if table.has("step") and column not in table.told and not _steps_clash(table, keys):
        order = Counter(name for name, _ in set(keys)).most_common(1)[0][0]
        table.ask(
            column,
            f"{quote(order)} has several parts, with different step numbers. If each has its own "
            f"route, give {table.option(column, 'part')}; if they are one route, "
            f"{table.option(column, 'note')}",
        )


def step_numbers(
    book: Book, keys: list[Key], is_grouped: bool, options: ReadOptions, notes: list[str]
) -> list[int | None]:
    """None for a row that is only about its job, or is faulty."""
    table = book.main
    columns = [*(table.column.get(role) for role in _STEP_ROLES), *book.machine_columns.values()]

    def is_step(row: int) -> bool:
        return any(table.raw(row, column) for column in columns)

    if not table.has("step"):
        _require_row_meaning(book, keys, options)
        return _counted(keys, [row if is_step(row) else None for row in table.rows])
    column = table.column["step"]
    texts = list(map(cell_text, table.distinct(column)))
    if texts and is_grouped and not any(letter.isdigit() for text in texts for letter in text):
        notes.append(
            f"The steps under {quote(table.headers[column])} run in the order of the rows."
        )
        book.carried[table].append(column)
        return _counted(keys, _runs_of_names(table, keys, is_step))
    numbers = table.read(column, lambda cell: step_in(cell) if cell_text(cell) else None)
    for place, row in enumerate(table.rows) if None in numbers else ():
        if numbers[place] is None and not table.raw(row, column) and is_step(row):
            continues = place and keys[place] == keys[place - 1] and not book.machine_columns
            numbers[place] = numbers[place - 1] if continues else None
            if numbers[place] is None:
                table.fault(row, column, "the step is missing")
    return numbers


def _runs_of_names(
    table: Table, keys: list[Key], is_step: Callable[[int], bool]
) -> list[int | None]:
    """Rows below each other with one name are one step; the name may come again later."""
    runs: list[int | None] = []
    above: tuple[Key, str] | None = None
    for row, key, name in zip(table.rows, keys, table.names("step"), strict=True):
        is_same = above is not None and above[0] == key and name in ("", above[1])
        above = above if is_same else (key, name)
        runs.append(None if not is_step(row) else runs[-1] if is_same and runs[-1] else row)
    return runs


def _counted(keys: list[Key], labels: list[int | None]) -> list[int | None]:
    seen: dict[Key, dict[object, int]] = {}
    numbers: list[int | None] = []
    for key, label in zip(keys, labels, strict=True):
        own = seen.setdefault(key, {})
        numbers.append(None if label is None else own.setdefault(label, len(own) + 1))
    return numbers


def _require_row_meaning(book: Book, keys: list[Key], options: ReadOptions) -> None:
    table, has_row_per_job = book.main, len(set(keys)) == len(keys)
    if book.machine_columns:
        columns = book.machine_columns.values()
        several = (sum(not table.is_blank(row, c) for c in columns) > 1 for row in table.rows)
        if has_row_per_job and options.row_is is None and any(several):
            table.ask(
                None,
                "each job has one row with several times. If it visits those machines from left "
                "to right, give --row-is route; if it needs just one of them, --row-is step",
            )
    elif not has_row_per_job and options.row_is != "step":
        table.ask(
            None,
            "there is no 'step' column; name it with --column \"HEADER=step\", "
            "or give --row-is step if each row is the next step",
        )
