"""Data frames of pandas, Polars and their like, to and from sheets."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from fjsp_parallel.errors import InputError, quote, refuse
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet


def sheet_from_frame(name: str, frame: Any) -> Sheet:
    import narwhals

    levels = getattr(getattr(frame, "index", None), "names", ())
    # A named index of pandas is a column to its owner.
    if named := [level for level in levels if level and level not in frame.columns]:
        frame = frame.reset_index(named)
    try:
        table = narwhals.from_native(frame)
        table = table.collect() if isinstance(table, narwhals.LazyFrame) else table
    except (TypeError, ValueError) as error:
        place = f"sheet {quote(name)}" if name else ""
        raise refuse(
            place, f"a file name or a data frame is needed here ({quote(error)})"
        ) from None
    columns = [
        [
            None if is_null else _cell(value)
            for value, is_null in zip(c.to_list(), c.is_null().to_list(), strict=True)
        ]
        for c in table.iter_columns()
    ]
    moments = (cell for column in columns for cell in column if isinstance(cell, datetime))
    if all(moment.timetz() == time() for moment in moments):
        # A frame has no other way to hold dates. Beside other times, a midnight is one too.
        columns = [[c.date() if isinstance(c, datetime) else c for c in own] for own in columns]
    return Sheet(name, [list(map(_cell, table.columns)), *map(list, zip(*columns, strict=True))])


def _cell(value: Any) -> Cell:
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.timetz())
    if isinstance(value, float | Decimal):
        return None if value != value else float(value)
    if isinstance(value, list | tuple) or getattr(value, "ndim", False):
        return "|".join(map(str, value))
    if hasattr(value, "item"):
        return _cell(value.item())
    return value if isinstance(value, str | int | date | time | timedelta) else str(value)


def frame_from_rows(rows: list[list[Cell]], library: str) -> Any:
    """The first row has the headers. A column that mixes text and numbers becomes text."""
    import narwhals

    columns: dict[str, list[Any]] = {}
    for header, *cells in zip(*rows, strict=True):
        kinds = {type(cell) for cell in cells if cell is not None}
        as_one = str if str in kinds else float if float in kinds else None
        columns[str(header)] = [as_one(c) if as_one and c is not None else c for c in cells]
    try:
        return narwhals.from_dict(columns, backend=library).to_native()  # type: ignore[arg-type]
    except ImportError:
        raise InputError(f"{library} is not installed; pip install {library}") from None
