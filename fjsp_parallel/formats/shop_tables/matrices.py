"""A job shop as two grids with a row per job: the machine of each step, and its time."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.formats.tables.headers import parse_header
from fjsp_parallel.formats.tables.sheet import Cell, Sheet, cell_text, is_blank
from fjsp_parallel.formats.tables.vocabulary import SHEETS, WORDS, words_of


@dataclass
class _Joined(Sheet):
    """A row per step. Its faults are placed in the grids."""

    grids: tuple[Sheet, ...] = ()
    # For each row: its rows in the two grids, and its column there.
    origins: list[tuple[int, int, int]] = field(default_factory=list)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        if not row:
            return " and ".join(grid.place() for grid in self.grids)
        *rows, at = self.origins[row - 1]
        is_time = column == 3
        return self.grids[is_time].place(rows[is_time], at if column else 0)


def with_grids_joined(sheets: Sequence[Sheet]) -> Sequence[Sheet]:
    machines, times = (
        [s for s in sheets if parse_header(s.name).key in SHEETS[kind] and _is_grid(s)]
        for kind in ("machine_matrix", "time_matrix")
    )
    if len(machines) != 1 or len(times) != 1:
        return sheets
    others = [sheet for sheet in sheets if sheet is not machines[0] and sheet is not times[0]]
    return [_joined(machines[0], times[0]), *others]


def _is_grid(sheet: Sheet) -> bool:
    """Its headers count the steps, as in O1, O2, O3."""
    labels = ["".join(words_of(text)) for text in _steps(sheet)]
    stem = labels[0].rstrip("0123456789") if labels else "?"
    numbers = [label.removeprefix(stem) for label in labels]
    is_counted = all(map(str.isdecimal, numbers)) and numbers == sorted(set(numbers), key=int)
    return is_counted and stem in {"", *WORDS["stages"]}


def _steps(sheet: Sheet) -> list[str]:
    return [text for cells in sheet.rows[:1] for text in map(cell_text, cells[1:]) if text]


def _joined(machines: Sheet, times: Sheet) -> Sheet:
    if _steps(machines) != _steps(times):
        raise refuse(times.place(0), f"the steps are not those of sheet {quote(machines.name)}")
    unit = parse_header(times.name).unit or parse_header(cell_text(times.rows[0][0])).unit
    header: list[Cell] = ["job", "step", "machine", f"duration ({unit})" if unit else "duration"]
    joined = _Joined(
        f"{machines.name} + {times.name}", [header], times.decimal, grids=(machines, times)
    )
    routes, lengths = _rows_by_job(machines), _rows_by_job(times)
    for own, others, sheet, other in (
        (routes, lengths, machines, times),
        (lengths, routes, times, machines),
    ):
        for job in own.keys() - others.keys():
            raise refuse(sheet.place(own[job], 0), f"sheet {quote(other.name)} has no {quote(job)}")
    for job, row in routes.items():
        for column in range(1, max(len(machines.rows[row]), len(times.rows[lengths[job]]))):
            cells = [
                next(iter(sheet.rows[at][column : column + 1]), None)
                for sheet, at in ((machines, row), (times, lengths[job]))
            ]
            if not all(map(is_blank, cells)):
                joined.rows.append([job, column, *cells])
                joined.origins.append((row, lengths[job], column))
    return joined


def _rows_by_job(sheet: Sheet) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row, cells in enumerate(sheet.rows):
        if row and not all(map(is_blank, cells)):
            job = cell_text(cells[0])
            if not job or rows.setdefault(job, row) != row:
                raise refuse(sheet.place(row, 0), "each row needs a job of its own")
    return rows
