"""Which route and which step each row of the operations belongs to."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from fjsp_parallel.errors import Choice, quote
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import cell_text
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.cell_names import step_in
from fjsp_parallel.formats.tables.spellings import Spellings
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import TIME_FIELDS, WORK_TIMES

Key = tuple[str, str]  # an order and a part, of which one may be empty
_IN_ORDER_OF_ROWS = Choice("Each row is the next step of its job", "row-is", "step")
_STEP_ROLES = ("machine", *WORK_TIMES, "parallel", "family", *TIME_FIELDS)


def route_keys(book: Book, spellings: Spellings) -> list[Key]:
    table = book.main
    role = "part" if book.by_part else "job"
    names = _filled_down(table.names(role))
    for row, name in zip(table.rows, names, strict=True):
        if name:
            break
        table.fault(row, table.column[role], f"the {role} is missing")
    if not any(names):
        book.raise_faults()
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
        choices = [
            replace(table.choice(column, "part"), label="Each part has its own route"),
            replace(table.choice(column, "note"), label="They are one route"),
        ]
        table.ask(column, f"{quote(order)} has several parts, with different step numbers", choices)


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
    if _are_names(table, keys):
        if not (is_grouped or book.rows_are_steps or options.row_is == "step"):
            cause = "the steps have no numbers, and the rows of a job are apart"
            table.ask(column, cause, [_IN_ORDER_OF_ROWS])
        notes.append(
            f"The steps under {quote(table.headers[column])} run in the order of the rows."
        )
        book.carried[table].append(column)
        rows = [row if is_step(row) else None for row in table.rows]
        return _counted(keys, rows if book.rows_are_steps else _runs_of_names(table, keys, is_step))
    numbers = table.read(column, lambda cell: step_in(cell) if cell_text(cell) else None)
    for place, row in enumerate(table.rows) if None in numbers else ():
        if numbers[place] is None and not table.raw(row, column) and is_step(row):
            continues = place and keys[place] == keys[place - 1] and not book.machine_columns
            numbers[place] = numbers[place - 1] if continues else None
            if numbers[place] is None:
                table.fault(row, column, "the step is missing")
    if book.is_ours or book.machine_columns:
        return numbers
    if book.rows_are_steps or (
        _is_one_number_for_all(book, keys) and _is_row_a_step(table, options)
    ):
        return _without_repeats(keys, numbers, notes)
    return numbers


def _are_names(table: Table, keys: list[Key]) -> bool:
    """Most are no numbers, or they are such as "Cut 1" and "Weld 1"."""
    column, numbers = table.column["step"], dict[str, int]()
    texts = list(map(cell_text, cells := table.distinct(column)))
    for cell, text in zip(cells, texts, strict=True):
        with suppress(ValueError):
            numbers[text] = step_in(cell)
    if 2 * len(numbers) < len(texts):
        worded = (text for text in texts if text not in numbers)
        return all(any(map(str.isalpha, text)) and text[0] not in "#=" for text in worded)
    stems = {text: "".join(filter(str.isalpha, text.casefold()))[:2] for text in numbers}
    if len(set(stems.values()) - {""}) < 2:
        return False
    own = (
        (key, text) for key, text in zip(keys, table.names("step"), strict=True) if text in stems
    )
    steps = {(key, numbers[text], stems[text]) for key, text in own}
    return len(steps) > len({step[:2] for step in steps})


def _is_one_number_for_all(book: Book, keys: list[Key]) -> bool:
    """A default such as 100 that nobody changed, unlike the one step of parallel machines."""
    table, column = book.main, book.main.column["step"]
    if len(table.distinct(column)) != 1 or len(set(keys)) == len(keys):
        return False
    described = (
        own
        for own in book.carried[table]
        if table.outranked.get(own) == "step" or table.header(own).says("step_names")
    )
    is_first = cell_text(table.distinct(column)[0]).lstrip("0") in ("", "1", "10")
    return not is_first or any(table.values(own).vary_within_jobs for own in described)


def _is_row_a_step(table: Table, options: ReadOptions) -> bool:
    """If nobody has said, that is a question."""
    column = table.column["step"]
    if options.row_is != "step" and column not in table.told:
        choice = replace(table.choice(column, "step"), label="They are alternatives for one step")
        table.ask(column, "all rows of a job have the same number", [_IN_ORDER_OF_ROWS, choice])
    return options.row_is == "step"


def _without_repeats(
    keys: list[Key], numbers: list[int | None], notes: list[str]
) -> list[int | None]:
    """Where a job has a number twice, its steps are counted anew."""
    counts = Counter(zip(keys, numbers, strict=True))
    repeating = {key for (key, number), count in counts.items() if count > 1 and number is not None}
    counted, steps = list(numbers), Counter[Key]()
    for _, place in sorted((n, at) for at, n in enumerate(numbers) if n is not None):
        if keys[place] in repeating:
            steps[keys[place]] += 1
            counted[place] = steps[keys[place]]
    notes += ["Steps with the same number run in the order of their rows."] * bool(repeating)
    return counted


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
        timed = book.machine_columns.values()
        several = (sum(not table.is_blank(row, c) for c in timed) > 1 for row in table.rows)
        if has_row_per_job and options.row_is is None and any(several):
            choices = [
                Choice("It visits those machines from left to right", "row-is", "route"),
                Choice("It needs just one of them", "row-is", "step"),
            ]
            table.ask(None, "each job has one row with several times", choices)
    elif not (has_row_per_job or book.rows_are_steps or options.row_is == "step"):
        columns = [c for c in table.candidates("step") if table.values(c).vary_within_jobs]
        counting = [column for column in columns if table.values(column).count_steps]
        others = table.offers("step", (column for column in columns if column not in counting))
        choices = [*table.offers("step", counting), _IN_ORDER_OF_ROWS, *others]
        table.ask(None, "there is no 'step' column", choices)
