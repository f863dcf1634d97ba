"""A workbook with its sheets sorted: the operations, and the tables beside them."""

from dataclasses import dataclass, field

from fjsp_parallel.errors import Fault, InputError
from fjsp_parallel.formats.sheets.sheet import Sheet
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import SIDE_ROLES
from fjsp_parallel.formats.tables.spellings import alike
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import (
    DETAILS,
    TIME_FIELDS,
    last_fields,
    role_of,
)


@dataclass
class Book:
    """`main` has the operations: those of each job, or `by_part` a routing for each part."""

    main: Table
    side: dict[str, list[Table]]
    settings: Sheet | None
    unused: list[Sheet]
    by_part: bool = False
    progress: Sheet | None = None
    # In the wide layout, each machine's column.
    machine_columns: dict[str, int] = field(default_factory=dict)
    tool_columns: list[int] = field(default_factory=list)  # of `main`
    # By sheet of staff or tools: where it is a matrix, the columns of its work centres or machines.
    skill_columns: dict[Table, list[int]] = field(default_factory=dict)
    # By table: the columns that are only shown in the outputs, and those that are left out.
    carried: dict[Table, list[int]] = field(default_factory=dict)
    ignored: dict[Table, list[int]] = field(default_factory=dict)
    # Of those, the ones that are not plainly remarks.
    passed_over: list[tuple[Table, int]] = field(default_factory=list)
    # What the user said that headers mean, by `label_key`.
    meanings: dict[str, str] = field(default_factory=dict)
    # The sheets of no known kind. Some look as if they matter, and some are grids of crosses.
    other_tables: list[Table] = field(default_factory=list)
    unclear: list[Table] = field(default_factory=list)
    eligibility: list[Table] = field(default_factory=list)
    rows_are_steps: bool = False  # and none is an alternative to another
    # By table, and "status" or "order status": its kind in each row of the sheet.
    statuses: dict[Table, dict[str, list[str | None]]] = field(default_factory=dict)
    answered_statuses: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)  # of whole sheets

    @property
    def tables(self) -> list[Table]:
        others = (table for kind in SIDE_ROLES if kind != "orders" for table in self.side[kind])
        return [*self.side["orders"], self.main, *others]

    @property
    def work_tables(self) -> list[Table]:
        return [self.main, *self.side["orders"]]

    @property
    def is_ours(self) -> bool:
        """Laid out as we write a problem. Then names are exact and 0 is a duration, as there."""
        found, timed = self.main.headers, [*DETAILS, *TIME_FIELDS]
        found = found[: len(found) - len(last_fields(found))]
        extras = ["size"], ["attended"], ["attended", "size"]
        endings = DETAILS, timed, *([*timed, *extra] for extra in extras)
        return found[:2] == ["job", "step"] and any(found[-len(own) :] == own for own in endings)

    @property
    def is_in_unknown_words(self) -> bool:
        """Not even the headers of its machines and times were known."""
        main = self.main
        is_loose = not all(map(main.is_settled, main.told))
        return is_loose and main.column.get("machine") in main.told

    @property
    def tells_steps(self) -> bool:
        """It says which steps are done, and not only which orders."""
        has_current = any(table.has("current step") for table in self.work_tables)
        of_steps = "status" in self.statuses.get(self.main, ())
        of_steps |= self.main.has_any("done", "quantity done", "share done")
        return bool(has_current or of_steps or self.side["wip"])

    @property
    def counts_pieces_done(self) -> bool:
        roles = "quantity done", "order quantity done", "share done"
        return any(t.uses(role) for t in (*self.work_tables, *self.side["wip"]) for role in roles)

    @property
    def jobs_are_parts(self) -> bool:
        """No column was found for the orders, so each part is taken for one."""
        column = self.main.column.get("job")
        if column is None or column in self.main.told:
            return False
        return bool(role_of(self.main.headers[column], {"part": ("part",)}))

    def is_told_by_user(self, table: Table, column: int) -> bool:
        return not self.meanings.keys().isdisjoint(table.keys_of(column))

    def names_of(self, *roles: str) -> set[str]:
        """Those under these roles, as they are compared."""
        tables = (*self.work_tables, *self.side["centres"])
        found = (t.names_in(t.column[role]) for t in tables for role in roles if t.has(role))
        columns = self.machine_columns if "machine" in roles else ()
        return set(map(alike, columns)).union(*found)

    def has_two_parts_in_a_row(self, table: Table) -> bool:
        """Two that are made here, as in a bill of materials."""
        made = self.names_of("job", "part")
        values = {column: table.values(column) for column in range(table.width)}
        columns = [c for c, own in values.items() if not own.are_serial and own.kind != "date"]
        rows = zip(*(table.names_by_row(column) for column in columns), strict=True)
        return any(len(made.intersection(row)) > 1 for row in rows)

    def raise_faults(self) -> None:
        if faults := [*self.faults, *(fault for table in self.tables for fault in table.faults)]:
            raise InputError(faults)
