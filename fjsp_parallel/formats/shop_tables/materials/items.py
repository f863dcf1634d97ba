"""The names and units of the items that the sheets of materials speak of."""

from collections.abc import Iterable

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.tables.spellings import Spellings
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import WORDS, key_of


class Items:
    """`places` has the row that first names each, as a subject of the problem."""

    def __init__(self, parts: Iterable[str], is_exact: bool) -> None:
        self.names = Spellings(() if is_exact else parts, is_exact)
        self.places: dict[tuple[object, ...], str] = {}
        self._units: dict[str, tuple[str, str]] = {}

    def meet(self, text: str, table: Table, row: int, unit: str = "") -> str:
        """Quantities are not converted, so an item has one unit on all sheets."""
        name, place = self.names.meet(text), table.sheet.place(row)
        self.places.setdefault(("materials", name), f"{place} ({quote(name)})")
        first, there = self._units.setdefault(name, (unit, place)) if unit else ("", "")
        if _unit_key(first) != _unit_key(unit):
            cause = f"{quote(name)} is in {quote(unit)} here, but in {quote(first)} in {there}"
            table.fault(row, table.column.get("measure"), f"{cause}; give it in one unit")
        return name


def units_by_row(table: Table, quantity: str) -> list[str]:
    """From their own column, or else from the header of the quantity."""
    stated = table.measure(table.column[quantity]) if table.has(quantity) else None
    return [
        own or (stated if stated and stated != "pieces" else "") for own in table.names("measure")
    ]


def _unit_key(unit: str) -> str:
    key = key_of(unit)
    return "piece" if key in WORDS["piece"] or key in ("no", "nos", "st") else key.removesuffix("s")
