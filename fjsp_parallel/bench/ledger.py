"""The CSV of a campaign's runs, rewritten whole after each so that a kill loses none."""

import re
from collections.abc import Mapping
from functools import partial
from hashlib import sha256
from pathlib import Path

from fjsp_parallel.bench.due_dates import has_factor, with_factor
from fjsp_parallel.bench.single_run import Outcome, Row, SingleRun
from fjsp_parallel.errors import InputError, refuse
from fjsp_parallel.formats.files.decoding import decode, read_bytes
from fjsp_parallel.formats.files.output import make_folder, write_atomically
from fjsp_parallel.formats.sheets.delimited import sheet_from_text, sheet_to_bytes
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.formats.tables.table import Table, raise_faults
from fjsp_parallel.formats.wording.headers import BEST_KNOWN, BEST_KNOWN_BY_FACTOR
from fjsp_parallel.problem.values.times import Time

COLUMNS = (
    "instance method seed status value makespan lower_bound best_known gap_percent seconds "
    "seconds_to_best evaluations objective time_limit generations population workers versions "
    "file_sha256 schedule error effort"
).split()
_IDENTITY = (
    "instance method seed objective effort time_limit generations population workers file_sha256"
).split()


def _key(row: Row) -> tuple[str, ...]:
    return tuple(row[name] for name in _IDENTITY)


class Ledger:
    def __init__(self, path: Path, best_known: Mapping[str, Time]) -> None:
        self.path, self.best_known = path, best_known
        self.known_tardiness: set[str] = set()  # of instances whose files name that objective
        self.schedules = path.with_name(f"{path.stem}-schedules")
        self._rows = {
            _key(row): row
            for row in (_read_rows(path) if path.exists() and path.stat().st_size else ())
        }

    def row_of(self, run: SingleRun) -> Row | None:
        return self._rows.get(_key(run.identity()))

    def is_done(self, run: SingleRun) -> bool:
        """A failed run is tried again."""
        return (row := self.row_of(run)) is not None and row["status"] != "error"

    def record(self, run: SingleRun, outcome: Outcome) -> Row:
        row = dict.fromkeys(COLUMNS, "") | run.identity() | outcome.row
        if outcome.schedule_json:
            label = re.sub(
                r"[^\w.-]", "_", f"{run.instance[-60:]}-{run.method}-{run.settings.seed}"
            )
            name = f"{label}-{sha256(repr(_key(row)).encode()).hexdigest()[:8]}.json"
            make_folder(self.schedules)
            write_atomically(self.schedules / name, outcome.schedule_json.encode())
            row["schedule"] = f"{self.schedules.name}/{name}"
        # A failure on an earlier content of the same file is no longer news.
        outdated = [
            key
            for key, old in self._rows.items()
            if old["status"] == "error" and key[:-1] == _key(row)[:-1]
        ]
        for key in outdated:
            del self._rows[key]
        self._rows[_key(row)] = row
        self.save()
        return row

    def save(self) -> None:
        table: list[list[Cell]] = [list(COLUMNS)]
        for row in self._rows.values():
            best = self.best_known.get(Path(row["instance"]).name.casefold())
            is_tardiness = has_factor(row["instance"]) or row["instance"] in self.known_tardiness
            is_comparable = (row["objective"] == "tardiness") == is_tardiness
            if best is not None and row["value"] and is_comparable:
                gap = f"{100 * (float(row['value']) / best - 1):.2f}" if best else ""
                row.update(best_known=str(best), gap_percent=gap)
            table.append(
                [
                    float(row[name]) if name == "gap_percent" and row[name] else row[name]
                    for name in COLUMNS
                ]
            )
        self.path = write_atomically(self.path, sheet_to_bytes(Sheet("", table), ","))


def _sheet(path: Path) -> Sheet:
    try:
        return sheet_from_text(decode(read_bytes(path)))
    except InputError as error:
        raise error.within(path) from None


def _read_rows(path: Path) -> list[Row]:
    header, *lines = _sheet(path).rows
    if header not in (COLUMNS, COLUMNS[:-1]):  # earlier releases wrote no effort
        raise refuse(str(path), "this is not a campaign's results, and would be overwritten")
    rows = []
    for number, cells in enumerate(lines, 2):
        row = {"effort": ""} | dict(zip(map(str, header), map(str, cells), strict=False))
        numbers = (row.get(name) for name in ("value", "lower_bound", "gap_percent", "seconds"))
        if cells and (
            len(cells) != len(header) or any(text and not _is_float(text) for text in numbers)
        ):
            raise refuse(f"{path}, row {number}", "this row is damaged; delete it to run it again")
        rows += [row] if cells else []
    return rows


def _is_float(text: str) -> bool:
    return re.fullmatch(r"-?\d+(\.\d+)?(e[+-]?\d+)?", text) is not None


def read_best_known(path: Path) -> dict[str, Time]:
    """Upper bounds by instance name, in lower case and with any due factor."""
    table = Table.find(_sheet(path), BEST_KNOWN_BY_FACTOR, least_roles=0)
    try:
        if table is None:
            raise InputError("the file has no rows")
        table.require(*BEST_KNOWN)
        table.ask_about_rivals()
        table.select()
        numbers = table.numbers([c for r, c in table.column.items() if r != "instance"], None)
        values, factors = (
            table.read(table.column.get(role), partial(numbers.number, what=role.replace("_", " ")))
            for role in ("upper_bound", "due factor")
        )
        bounds = {
            with_factor(name.casefold(), None if factor is None else float(factor)): value
            for name, factor, value in zip(table.names("instance"), factors, values, strict=True)
        }
        raise_faults([table])
    except InputError as error:
        raise error.within(path) from None
    return {name: bound for name, bound in bounds.items() if bound is not None}
