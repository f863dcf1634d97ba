"""LP and MPS text with exact decimals. OR-Tools' own writers round to six digits."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

_TERMS_PER_LINE = 5  # some readers limit the length of a line


class Column(NamedTuple):
    name: str
    lower: Decimal | None
    upper: Decimal
    is_whole: bool


class Row(NamedTuple):
    name: str
    terms: dict[str, Decimal]
    sense: Literal["<=", "=", ">="]
    limit: Decimal


def lp_text(minimised: str, columns: Sequence[Column], rows: Sequence[Row], comment: str) -> str:
    lines = [f"\\ {comment}", "Minimize", f" Obj: +1 {minimised}", "Subject To"]
    for row in rows:
        terms = [f"{factor:+f} {name}" for name, factor in row.terms.items()]
        parts = (terms[at : at + _TERMS_PER_LINE] for at in range(0, len(terms), _TERMS_PER_LINE))
        wrapped = "\n  ".join(map(" ".join, parts))
        lines.append(f" {row.name}: {wrapped} {row.sense} {row.limit:f}")
    lines.append("Bounds")
    for column in columns:
        lower = "-inf" if column.lower is None else f"{column.lower:f}"
        lines.append(f" {lower} <= {column.name} <= {column.upper:f}")
    lines += ["Generals", *(f" {column.name}" for column in columns if column.is_whole), "End", ""]
    return "\n".join(lines)


def mps_text(minimised: str, columns: Sequence[Column], rows: Sequence[Row], comment: str) -> str:
    """In the free form, which allows long names and numbers."""
    entries: dict[str, list[tuple[str, Decimal]]] = {column.name: [] for column in columns}
    entries[minimised].append(("Obj", Decimal(1)))
    for row in rows:
        for name, factor in row.terms.items():
            entries[name].append((row.name, factor))

    def listed(is_whole: bool) -> Iterator[str]:
        for name in (column.name for column in columns if column.is_whole == is_whole):
            for row, factor in entries[name] or [("Obj", Decimal(0))]:
                yield f"    {name} {row} {factor:f}"

    kinds = {"<=": "L", "=": "E", ">=": "G"}
    lines = [f"* {comment}", "NAME fjsp", "ROWS", " N  Obj"]
    lines += [f" {kinds[row.sense]}  {row.name}" for row in rows]
    lines += ["COLUMNS", "    INTSTART 'MARKER' 'INTORG'", *listed(True)]
    lines += ["    INTEND 'MARKER' 'INTEND'", *listed(False)]
    lines += ["RHS", *(f"    RHS {row.name} {row.limit:f}" for row in rows if row.limit), "BOUNDS"]
    for name, lower, upper, _ in columns:
        lines.append(f" MI BOUND {name}" if lower is None else f" LO BOUND {name} {lower:f}")
        lines.append(f" UP BOUND {name} {upper:f}")
    return "\n".join([*lines, "ENDATA", ""])
