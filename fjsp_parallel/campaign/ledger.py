"""The CSV of a campaign's runs, rewritten whole after each so that a kill loses none.

Campaigns may share one: each takes in the others' rows, under a lock, before it writes.
"""

import csv
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, fields
from hashlib import sha256
from pathlib import Path

from filelock import FileLock

from fjsp_parallel.campaign.best_known import BestKnown
from fjsp_parallel.campaign.due_dates import split_factor
from fjsp_parallel.campaign.single_run import Outcome, Row, SingleRun
from fjsp_parallel.errors import printable, refuse
from fjsp_parallel.formats.files.decoding import decode, read_bytes
from fjsp_parallel.formats.files.output import make_folder, write_atomically
from fjsp_parallel.formats.reading import faults_within
from fjsp_parallel.formats.sheets.delimited import sheet_from_text, sheet_to_bytes
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.schedule.progress import Progress

COLUMNS = (
    "instance method seed status value makespan lower_bound best_known gap_percent seconds "
    "seconds_to_best evaluations objective time_limit generations population workers versions "
    "file_sha256 schedule error effort options code_sha256 history"
).split()
_FEWEST_COLUMNS = COLUMNS.index("effort")  # earlier releases wrote no more
_SETTINGS = (
    "instance method seed objective effort time_limit generations population workers options"
)
_IDENTITY = [*_SETTINGS.split(), "code_sha256", "file_sha256"]
_log = logging.getLogger("fjsp_parallel")


def _key(row: Row) -> tuple[str, ...]:
    return tuple(row[name] for name in _IDENTITY)


class Ledger:
    def __init__(self, path: Path, best_known: BestKnown) -> None:
        self.path, self.best_known = path, best_known
        self.schedules = path.with_name(f"{path.stem}-schedules")
        self.histories = path.with_name(f"{path.stem}-histories")
        self._rows: dict[tuple[str, ...], Row] = {}
        self._bytes, self._is_shared = b"", False  # as last read or written
        self._catch_up()

    def row_of(self, run: SingleRun) -> Row | None:
        return self._rows.get(_key(run.identity()))

    def is_done(self, run: SingleRun) -> bool:
        """A failed run is tried again."""
        return (row := self.row_of(run)) is not None and row["status"] != "error"

    def history_of(self, row: Row) -> list[Progress]:
        """A run of an earlier release has none, and nor has one whose file is gone."""
        try:
            _, *lines = csv.reader((self.path.parent / row["history"]).read_text().splitlines())
            return [
                Progress(float(a), float(b), float(c), float(d), int(e)) for a, b, c, d, e in lines
            ]
        except (OSError, ValueError):
            return []

    def names_by_digest(self) -> dict[str, list[str]]:
        names: dict[str, dict[str, None]] = {}
        for row in self._rows.values():
            names.setdefault(row["file_sha256"], {})[split_factor(row["instance"])[0]] = None
        return {digest: list(own) for digest, own in names.items()}

    def rename(self, name: str, digest: str, new: str) -> None:
        with self._changing():
            for row in self._rows.values():
                own, factor = split_factor(row["instance"])
                if (own, row["file_sha256"]) == (name, digest):
                    row["instance"] = new + factor
            self._rows = {_key(row): row for row in self._rows.values()}

    def record(self, run: SingleRun, outcome: Outcome) -> Row:
        row = dict.fromkeys(COLUMNS, "") | run.identity() | outcome.row
        if outcome.schedule_json:
            label = re.sub(r"[^\w.-]", "_", f"{run.name[-60:]}-{row['method'][:40]}-{row['seed']}")
            name = f"{label}-{sha256(repr(_key(row)).encode()).hexdigest()[:8]}"
            points = [[own.name for own in fields(Progress)], *map(astuple, outcome.history)]
            history = "".join(",".join(map(str, point)) + "\n" for point in points)
            row["schedule"] = _kept(self.schedules, f"{name}.json", outcome.schedule_json)
            row["history"] = _kept(self.histories, f"{name}.csv", history)
        with self._changing():
            # A failure with an earlier content of the same file or function is no longer news.
            settings = _key(row)[:-2]
            self._rows = {
                key: old
                for key, old in self._rows.items()
                if old["status"] != "error" or key[:-2] != settings
            }
            self._rows[_key(row)] = row
        return row

    def save(self) -> None:
        with self._changing():
            pass

    @contextmanager
    def _changing(self) -> Iterator[None]:
        make_folder(self.histories)
        try:
            lock = FileLock(self.histories / ".lock").acquire()
        except OSError as error:
            raise refuse(str(self.histories), f"cannot be locked: {error.strerror}") from None
        with lock:
            if self._catch_up() and not self._is_shared:
                self._is_shared = True
                notice = "its rows are kept, but runs that share the cores are slower"
                _log.warning(printable(f"Another campaign writes {self.path} too; {notice}."))
            yield
            self._bytes = sheet_to_bytes(
                Sheet("", [list(COLUMNS), *map(self._cells, self._rows.values())]), ","
            )
            self.path = write_atomically(self.path, self._bytes)

    def _catch_up(self) -> bool:
        """True if someone else has written the file."""
        with faults_within(self.path):
            data = read_bytes(self.path) if self.path.exists() and self.path.stat().st_size else b""
            if data in (b"", self._bytes):
                return False
            sheet = sheet_from_text(decode(data))
        self._rows, self._bytes = {_key(row): row for row in _rows_in(sheet, self.path)}, data
        return True

    def _cells(self, row: Row) -> list[Cell]:
        if row["value"] and (best := self.best_known.value_for(row)) is not None:
            gap = f"{100 * (float(row['value']) / best - 1):.2f}" if best else ""
            row.update(best_known=str(best), gap_percent=gap)
        return [
            float(row[name]) if name == "gap_percent" and row[name] else row[name]
            for name in COLUMNS
        ]


def _kept(folder: Path, name: str, text: str) -> str:
    make_folder(folder)
    return f"{folder.name}/{write_atomically(folder / name, text.encode()).name}"


def _rows_in(sheet: Sheet, path: Path) -> list[Row]:
    header, *lines = sheet.rows or [[]]
    if header != COLUMNS[: max(len(header), _FEWEST_COLUMNS)]:
        raise refuse(str(path), "this is not a campaign's results, and would be overwritten")
    rows = []
    for number, cells in enumerate(lines, 2):
        row = dict.fromkeys(COLUMNS, "") | dict(zip(COLUMNS, map(str, cells), strict=False))
        numbers = (row[name] for name in ("value", "lower_bound", "gap_percent", "seconds"))
        if cells and (
            len(cells) != len(header) or any(text and not _is_float(text) for text in numbers)
        ):
            raise refuse(f"{path}, row {number}", "this row is damaged; delete it to run it again")
        rows += [row] if cells else []
    return rows


def _is_float(text: str) -> bool:
    return re.fullmatch(r"-?\d+(\.\d+)?(e[+-]?\d+)?", text) is not None
