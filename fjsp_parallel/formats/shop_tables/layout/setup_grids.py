"""Setups as a grid: from down the side, and to along the top."""

import re
from dataclasses import dataclass, field

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet, cell_text, is_blank
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.formats.wording.headers import HEADER_SEARCH_ROWS, SETUPS, parse_header, role_of
from fjsp_parallel.formats.wording.vocabulary import words_of


@dataclass
class ListedGrid(Sheet):
    """A row per pair. Its faults are placed in the grid."""

    cells: dict[int, tuple[int, int]] = field(default_factory=dict)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        return super().place(*self.cells[row]) if row in self.cells else super().place(row)


@dataclass(frozen=True)
class SetupGrid:
    sheet: Sheet
    top: int
    side: int  # the column of families; machines may stand on its left

    @classmethod
    def on(cls, sheet: Sheet) -> "SetupGrid | None":
        """Most names along the top stand down the side too."""
        for top, cells in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
            for side in range(min(4, len(cells) - 2)):
                across = [alike(cell_text(c)) for c in cells[side + 1 :] if not is_blank(c)]
                down = sheet.column(side)[top + 1 : top + 1 + 2 * len(across)]
                shared = set(across) & {alike(cell_text(cell)) for cell in down}
                is_list = all(any(_role(c) == role for c in cells) for role in ("from", "to"))
                is_square = len(shared) > max(1, len(across) / 2) and len(set(across)) == len(
                    across
                )
                if is_square and not is_list and not is_blank(cells[side + 1]):
                    return cls(sheet, top, side)
            if sum(not is_blank(cell) for cell in cells) > 4:
                break
        return None

    @property
    def _corner(self) -> str:
        return cell_text(self.sheet.rows[self.top][self.side])

    @property
    def says_so(self) -> bool:
        return "duration" in map(_role, words_of(self._corner)) or self._directions == [
            "from",
            "to",
        ]

    @property
    def _directions(self) -> list[str]:
        roles = map(_role, re.findall(r"[^\W\d]+", self._corner))
        return [role for role in roles if role in ("from", "to")]

    def as_rows(self) -> Sheet:
        sheet, top, side = self.sheet, self.top, self.side
        unit = parse_header(self._corner).unit or parse_header(sheet.name).unit
        pair = ["to", "from"] if self._directions[:1] == ["to"] else ["from", "to"]
        left = self._machine_column()
        header: list[Cell] = [*pair, f"changeover ({unit})" if unit else "changeover"]
        header += ["machine"] * (left is not None)
        listed = ListedGrid(sheet.name, [*sheet.rows[:top], header], sheet.decimal)
        names = sheet.rows[top]
        for row, cells in enumerate(sheet.rows[top + 1 :], top + 1):
            if cells[side + 1 :] == names[side + 1 :]:
                continue
            for column, time in enumerate(cells[side + 1 : len(names)], side + 1):
                if not is_blank(time) and cell_text(time).casefold() != "x":
                    listed.cells[len(listed.rows)] = row, column
                    machine = [] if left is None else [cells[left]]
                    listed.rows.append([cells[side], names[column], time, *machine])
        return listed

    def _machine_column(self) -> int | None:
        below = self.top + 1
        used = [c for c in range(self.side) if not all(map(is_blank, self.sheet.column(c)[below:]))]
        for column in used:
            header = self.sheet.rows[self.top][column]
            if _role(header) == "machine":
                return column
            if _role(self.sheet.column(column)[below]) != "from":
                cause = f"beside a grid of setups, {quote(cell_text(header))} must be 'Machine'"
                raise refuse(self.sheet.place(self.top, column), cause)
        return None


def _role(cell: Cell) -> str | None:
    found = role_of(cell_text(cell), SETUPS)
    return found and found[0]
