"""A job shop as two grids with a row per job: the machine of each step, and its time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet, cell_text, is_blank
from fjsp_parallel.formats.tables.cell_values import is_date, is_number
from fjsp_parallel.formats.wording.headers import HEADER_SEARCH_ROWS, parse_header
from fjsp_parallel.formats.wording.vocabulary import SHEETS, WORDS, key_of

_STEP = re.compile(r"(\D*)([0-9]{1,9})")


@dataclass
class _Grid:
    sheet: Sheet
    header_row: int
    steps: dict[int, int]  # the column of each step
    job_column: int = 0
    jobs: dict[str, int] = field(default_factory=dict)  # the row of each job

    def cell(self, row: int, column: int) -> Cell:
        return next(iter(self.sheet.rows[row][column : column + 1]), None)

    def find_jobs(self) -> None:
        """They are in the first other column. Further ones must be plain remarks."""
        sheet, top = self.sheet, self.header_row
        others = [
            column
            for column in range(max(map(len, sheet.rows)))
            if column not in self.steps.values()
            and not all(map(is_blank, sheet.column(column)[top + 1 :]))
        ]
        if not others:
            raise refuse(sheet.place(top), "a column must name the jobs")
        self.job_column = others[0]
        for column in others[1:]:
            if any(is_number(cell) or is_date(cell) for cell in sheet.column(column)[top + 1 :]):
                cause = "this may change the plan, and a grid can have only jobs and steps"
                raise refuse(sheet.place(top, column), cause)
        for row in range(top + 1, len(sheet.rows)):
            if not all(map(is_blank, sheet.rows[row])):
                job = cell_text(self.cell(row, self.job_column))
                if not job or self.jobs.setdefault(job, row) != row:
                    raise refuse(sheet.place(row, self.job_column), "each row needs its own job")


@dataclass
class _Joined(Sheet):
    """A row per step. Its faults are placed in the grids."""

    grids: tuple[_Grid, ...] = ()

    def place(self, row: int | None = None, column: int | None = None) -> str:
        if not row:
            return " and ".join(grid.sheet.place() for grid in self.grids)
        grid, (job, step, *_) = self.grids[column == 3], self.rows[row]
        at = grid.steps[int(str(step))] if column else grid.job_column
        return grid.sheet.place(grid.jobs[str(job)], at)


def with_grids_joined(sheets: Sequence[Sheet]) -> Sequence[Sheet]:
    machines, times = (
        [g for s in sheets if parse_header(s.name).key in SHEETS[kind] and (g := _grid_in(s))]
        for kind in ("machine_matrix", "time_matrix")
    )
    if len(machines) != 1 or len(times) != 1:
        return sheets
    others = [s for s in sheets if s is not machines[0].sheet and s is not times[0].sheet]
    return [_joined(machines[0], times[0]), *others]


def _grid_in(sheet: Sheet) -> _Grid | None:
    """Its headers count the steps, as in O1, O2, O3. Bare numbers do so only in the first row."""
    for row, cells in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        labels = [_STEP.fullmatch(key_of(cell_text(cell))) for cell in cells]
        stems = {*WORDS["stages"], *([] if row else [""])}
        found = [(int(it[2]), at) for at, it in enumerate(labels) if it and it[1] in stems]
        if (
            len(found) == len(dict(found))
            and 2 * len(found) >= sum(not is_blank(c) for c in cells) > 0
        ):
            return _Grid(sheet, row, dict(sorted(found)))
    return None


def _joined(machines: _Grid, times: _Grid) -> Sheet:
    grids = machines, times
    for grid in grids:
        grid.find_jobs()
    for grid, other in (grids, grids[::-1]):
        name = quote(other.sheet.name)
        for step in grid.steps.keys() - other.steps.keys():
            place = grid.sheet.place(grid.header_row, grid.steps[step])
            raise refuse(place, f"sheet {name} does not have this step")
        for job in grid.jobs.keys() - other.jobs.keys():
            place = grid.sheet.place(grid.jobs[job], grid.job_column)
            raise refuse(place, f"sheet {name} has no {quote(job)}")
    corner = cell_text(times.cell(times.header_row, times.job_column))
    unit = parse_header(times.sheet.name).unit or parse_header(corner).unit
    rows: list[list[Cell]] = [
        ["job", "step", "machine", f"duration ({unit})" if unit else "duration"]
    ]
    for job in machines.jobs:
        for step in machines.steps:
            cells = [grid.cell(grid.jobs[job], grid.steps[step]) for grid in grids]
            rows += [] if all(map(is_blank, cells)) else [[job, step, *cells]]
    name = f"{machines.sheet.name} + {times.sheet.name}"
    return _Joined(name, rows, times.sheet.decimal, grids=grids)
