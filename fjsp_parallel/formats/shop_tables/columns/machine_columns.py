"""Tells which columns of a wide table are machines, and asks where that is in doubt."""

import re
from collections import Counter
from collections.abc import Collection
from typing import Literal

from fjsp_parallel.errors import Choice, quote, refuse, suggestion
from fjsp_parallel.formats.answers.read_options import ReadOptions, joined_names
from fjsp_parallel.formats.sheets.sheet import cell_text, is_blank
from fjsp_parallel.formats.shop_tables.columns.meanings import likely_meanings
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.tables.cell_values import is_number
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import (
    DETAILS,
    RUN_TIMES,
    TIME_FIELDS,
    parse_header,
    role_of,
)
from fjsp_parallel.formats.wording.vocabulary import UNIT_OF, WORDS
from fjsp_parallel.problem.values.limits import MOST_MACHINES
from fjsp_parallel.problem.values.wording import some

_LONG = ("duration", "time per piece")
_ONLY_MACHINE = "Machine"
_SERIAL = re.compile(r"[ _-]*\d+$|[ _-][A-Z]$")
# An attribute, such as "Job type", is no machine if every row has one.
_Guess = Literal["yes", "perhaps", "unlikely", "attribute", "no"]


def find_machine_columns(book: Book, options: ReadOptions) -> dict[str, int]:
    """Empty for the long layout, which has a column that names the machine."""
    table = book.main
    if not table.has("machine") and _has_times_of_rows(table) and not book.is_ours:
        _find_machine_of_rows(book, options)
    listed, told = _listed(book), _told(table, options.machines)
    named = told or [c for c, text in enumerate(table.headers) if text.casefold() in listed]
    is_unlisted = book.is_ours and not listed  # as in a CSV file that we wrote
    if is_unlisted and not (told or table.has("machine", "duration")):
        between = range(2, table.headers.index(DETAILS[0]))
        named = [c for c in between if c not in table.told and _holds_times(table, c)]
    if is_unlisted or not table.has("machine") or table.column["machine"] in named:
        key = table.column["part" if book.by_part else "job"]
        if key in told:
            raise refuse(table.place(table.header_row, key), "this names the jobs, and no machine")
        table.give_up_columns(named)
    columns = told or _evident(book, listed, is_unlisted)
    found: dict[str, int] = {}
    for column in columns:
        if found.setdefault(table.headers[column], column) != column:
            table.ask(column, f"the machine {quote(table.headers[column])} has two columns")
        _blank_never(table, column, options)
    table.unknown = [column for column in table.unknown if column not in columns]
    is_long = table.has_any("machine", *_LONG)
    if len(found) > MOST_MACHINES or not (found or is_long or table.faults):
        cause = f"give 'machine' and 'duration', or up to {MOST_MACHINES:,} machine columns"
        table.ask(None, f"{cause}; orders alone need a sheet with the routings of their parts")
    return found


def _blank_never(table: Table, column: int, options: ReadOptions) -> None:
    """A cross among times may also say that the machine can do it, with the time left out."""
    words = {c: cell_text(c).casefold() for c in table.distinct(column) if type(c) is str}
    crosses = [cell for cell, word in words.items() if word in ("x", "×")]
    if crosses and options.zero != "cannot":
        choice = Choice("The step cannot run on this machine", "zero", "cannot")
        cause = "a cross is no time; type the time, or does it mean 'not here'?"
        table.fault(table.cells(column).index(crosses[0]), column, cause, [choice])
    if never := {*crosses, *(cell for cell, word in words.items() if word in WORDS["never"])}:
        cells, first = table.cells(column), table.header_row + 1
        table.replace(column, [*cells[:first], *(None if c in never else c for c in cells[first:])])


def _has_times_of_rows(table: Table) -> bool:
    """Beside a column per machine, there may be one with their total."""
    has_others = any(table.values(column).fit("duration") for column in table.unknown)
    return table.has_any(*_LONG) or (table.has_any(*RUN_TIMES) and not has_others)


def _find_machine_of_rows(book: Book, options: ReadOptions) -> None:
    """There are times, but no column names their machines. Perhaps there is only one."""
    table = book.main
    if any(header.casefold() in map(str.casefold, options.machines) for header in table.headers):
        return
    columns = [c for c in table.candidates("machine") if _may_name_machines(table, c)]
    columns += [
        c for c in table.claimants("step") if table.values(c).are_words and c not in table.told
    ]
    listed = [
        cell_text(cell)
        for centres in book.side["centres"]
        for role in list(filter(centres.has, ("centre", "machine")))[:1]
        for cell in centres.distinct(centres.column[role])
    ]
    has_steps = table.values(table.column["part" if book.by_part else "job"]).repeats
    if not options.machines and (columns or listed[1:] or has_steps or book.unclear):
        label = "Any step can run on any of the machines" if listed[1:] else "There is one machine"
        anywhere = Choice(label, "machines", joined_names(listed or [_ONLY_MACHINE]))
        offers = table.offers("machine", columns)
        is_likely = columns and table.values(columns[0]).fit("machine") > 0.45
        table.ask(
            None,
            table.lacking("machine"),
            [*offers, anywhere] if is_likely else [anywhere, *offers],
        )
        book.raise_faults()
    machines = "|".join(options.machines or listed or [_ONLY_MACHINE])
    rows, every = set(table.select()), range(len(table.sheet.rows))
    table.add_column("machine", "", [machines if row in rows else None for row in every])
    book.notes.append(f"No column names a machine, so all runs on {machines.replace('|', ' or ')}.")


def _may_name_machines(table: Table, column: int) -> bool:
    header = table.header(column)
    is_remark = header.is_remark or header.says("customer") or header.child == "materials"
    return not is_remark and table.outranked.get(column) not in ("job", "part")


def unit_of_machine_column(header: str) -> str | None:
    """In "Laser (h)" or "Laser hours", but not in "Line D" or "Second press"."""
    if bracket := re.search(r"[(\[].*[)\]]", header):
        return parse_header(bracket[0]).unit
    last = "".join(parse_header(header).words[1:][-1:])
    return UNIT_OF.get(last) if len(last) > 2 else None


def _told(table: Table, machines: Collection[str]) -> list[int]:
    if table.has("machine"):
        return []
    by_header = {header.casefold(): column for column, header in enumerate(table.headers)}
    for name in machines:
        if name.casefold() not in by_header:
            hint = suggestion(name, table.headers)
            table.ask(None, f"--machines names {quote(name)}, which has no column{hint}")
    return sorted({by_header[name.casefold()] for name in machines if name.casefold() in by_header})


def _listed(book: Book) -> set[str]:
    return {
        cell_text(cell).casefold()
        for centres in book.side["centres"]
        for role in ("centre", "machine")
        if centres.has(role)
        for cell in centres.distinct(centres.column[role])
    } - {"job", "step", "machine", "duration", *DETAILS}


def _evident(book: Book, listed: Collection[str], is_ours: bool) -> list[int]:
    table = book.main
    if table.has_any("machine", *_LONG):
        return []
    numeric = [c for c in table.unknown if table.headers[c] and _holds_times(table, c)]
    numeric = [column for column in numeric if column not in table.told]
    series = Counter(_SERIAL.sub("", table.headers[c]) for c in numeric)
    guesses = {c: _guess(table.headers[c], listed, series) for c in numeric}
    guesses = {
        column: guess
        for column, guess in guesses.items()
        if guess != "no" and (guess != "attribute" or table.distinct(column))
    }
    for column, guess in guesses.items() if is_ours else ():
        role, _ = role_of(table.headers[column], table.roles) or (None, 0)
        is_clear = role in TIME_FIELDS or (role is None and guess in ("yes", "perhaps"))
        guesses[column] = "yes" if is_clear else "unlikely"
    if "attribute" in guesses.values():
        table.select(guesses)
        full = [c for c in guesses if not any(table.read(c, is_blank))]
        guesses = {c: g for c, g in guesses.items() if not (g == "attribute" and c in full)}
    if not is_ours and "yes" not in guesses.values():
        _ask_if_long(book, list(guesses))
    doubtful = _in_doubt(table, guesses)
    sure = [column for column in guesses if column not in doubtful]
    book.machine_columns = {table.headers[column]: column for column in sure}
    units = {table.unit(column) for column in sure} - {None}
    for column in doubtful:
        choices = likely_meanings(book, table, column, refers=False)
        # The list names all the machines, so it settles the other doubts too.
        with_it = _as_machines(table, [c for c in guesses if c == column or c in sure])
        with_all = [_as_machines(table, list(guesses))] * (len(doubtful) > 1)
        is_alike = table.values(column).share_filled < 1 or table.unit(column) in units
        is_likely = guesses[column] == "perhaps" and is_alike
        machines = [*with_all, with_it]
        table.ask(
            column, "is this a machine?", machines + choices if is_likely else choices + machines
        )
    return list(guesses)


def _as_machines(table: Table, columns: list[int]) -> Choice:
    names = [table.headers[column] for column in columns]
    return Choice(f"The machines are {some(names)}", "machines", joined_names(names))


def _ask_if_long(book: Book, numeric: list[int]) -> None:
    """Under unknown headers, a column of machines and one of times look like a machine's."""
    table = book.main
    full = [column for column in numeric if table.values(column).share_filled == 1]
    named = [
        column
        for column in table.candidates("machine")
        if _may_name_machines(table, column) and table.values(column).fit("machine") > 0.45
        if set(full) - {column} and (column in full or column not in numeric)
    ]
    is_described = all(table.header(column).sounds_like_remark for column in named)
    if named and not (is_described and len(numeric) > 1):
        choices = [*table.offers("machine", named), _as_machines(table, numeric)]
        table.ask(None, table.lacking("machine"), choices)
        book.raise_faults()


def _guess(text: str, listed: Collection[str], series: Counter[str]) -> _Guess:
    """By the header alone."""
    header, stem = parse_header(text), _SERIAL.sub("", text)
    is_numbered, says_machine = stem != text, header.says("machines")
    if text.casefold() in listed or (is_numbered and parse_header(stem).key in WORDS["machines"]):
        return "yes"
    if header.says("labels"):
        return "no"
    # "Laser time (min/pc)" is a machine's column, and "Laser setup" may not be.
    words = set(header.words) - {"time", "duration", *(("per", "pcs") if header.per else ())}
    if words & (WORDS["bearing"] | WORDS["staff"]) or header.per == "time":
        return "unlikely"
    if header.is_remark or header.sounds_like_remark:
        has_digit = any(map(str.isdigit, text.partition("(")[0]))
        if has_digit or (says_machine and header.key not in ("line", "unit")):
            is_rated = header.has_measure and has_digit and says_machine  # "Press 200 t"
            return "yes" if is_rated or header.words[-1] in WORDS["machines"] else "unlikely"
        return "no" if header.is_remark else "attribute"
    if header.is_odd and header.unit:
        return "unlikely"
    return "yes" if says_machine or (is_numbered and series[stem] > 1) else "perhaps"


def _holds_times(table: Table, column: int) -> bool:
    cells = table.distinct(column)
    said = [text for text in map(cell_text, cells) if any(map(str.isalnum, text))]
    return any(map(is_number, cells)) or all(text[0].isdigit() or text[0] == "#" for text in said)


def _in_doubt(table: Table, guesses: dict[int, _Guess]) -> list[int]:
    """A column of an odd name is a machine if it is the only one to run some step."""
    if set(guesses.values()) <= {"yes"}:
        return []
    table.select(guesses)
    used = {c: table.read(c, lambda x: not is_blank(x) and cell_text(x) != "0") for c in guesses}
    counts = [sum(map(bool, row)) for row in zip(*used.values(), strict=True)]

    def is_in_every_row(column: int) -> bool:
        return all(is_used or not n for is_used, n in zip(used[column], counts, strict=True))

    def runs_alone(column: int) -> bool:
        return any(is_used and n == 1 for is_used, n in zip(used[column], counts, strict=True))

    def stands_out(column: int) -> bool:
        if guesses[column] == "unlikely" or "yes" in guesses.values():
            return True
        return is_in_every_row(column) and not all(map(is_in_every_row, used))

    return [
        column
        for column, guess in guesses.items()
        if any(used[column])
        and (
            guess == "attribute"
            or (guess != "yes" and not runs_alone(column) and stands_out(column))
        )
    ]
