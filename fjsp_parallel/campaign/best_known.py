"""The best known values of instances, and why a run may have no gap to one."""

from functools import partial
from pathlib import Path

from fjsp_parallel.campaign.due_dates import split_factor, with_factor
from fjsp_parallel.campaign.single_run import Row
from fjsp_parallel.errors import InputError
from fjsp_parallel.formats.files.decoding import decode, read_bytes
from fjsp_parallel.formats.reading import faults_within
from fjsp_parallel.formats.sheets.delimited import sheet_from_text
from fjsp_parallel.formats.tables.table import Table, raise_faults
from fjsp_parallel.formats.wording.headers import BEST_KNOWN, BEST_KNOWN_BY_FACTOR
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.times import Time


class BestKnown:
    """A value is for its instance's own objective, or with a due factor for the tardiness."""

    def __init__(self, path: Path | None) -> None:
        self.is_given, self._values = path is not None, _read(path) if path else {}
        self.objectives: dict[str, Objective] = {}  # of the campaign's instances

    def has(self, instance: str) -> bool:
        return _key(instance) in self._values

    def value_for(self, row: Row) -> Time | None:
        is_comparable = self._objective_of(row["instance"]) == row["objective"]
        return self._values.get(_key(row["instance"])) if is_comparable else None

    def why_no_gap(self, row: Row) -> str:
        if row["best_known"]:
            return "the best known value is 0"
        if not self.has(row["instance"]):
            return "the file of best known values does not list them"
        own = self._objective_of(row["instance"])
        return f"the best known value is of the {own}, and the runs are for the {row['objective']}"

    def _objective_of(self, instance: str) -> Objective | None:
        return "tardiness" if split_factor(instance)[1] else self.objectives.get(instance)


def _key(instance: str) -> str:
    return Path(instance).name.casefold()


def _read(path: Path) -> dict[str, Time]:
    """Upper bounds by instance name, in lower case and with any due factor."""
    with faults_within(path):
        sheet = sheet_from_text(decode(read_bytes(path)))
        if (table := Table.find(sheet, BEST_KNOWN_BY_FACTOR, least_roles=0)) is None:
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
    return {name: bound for name, bound in bounds.items() if bound is not None}
