"""How much of each reported step is done."""

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.tables.shares import read_shares
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.report.orders import start_quantities


class Shares:
    """From pieces, which count from the step's very first, or else from a percentage."""

    def __init__(self, table: Table, problem: Problem, options: ReadOptions) -> None:
        roles = [role for role in ("quantity done", "quantity", "share done") if table.has(role)]
        numbers = table.numbers([table.column[role] for role in roles], options.decimal_mark)
        done, whole = (
            table.read(table.column.get(role), lambda cell: numbers.number(cell, "quantity"))
            for role in ("quantity done", "quantity")
        )
        said = zip(done, whole, read_shares(table, numbers), strict=True)
        self._table, self._said = table, dict(zip(table.rows, said, strict=True))
        self._ordered = {job.name: job.details.get("quantity") for job in problem.jobs}
        self._to_start = start_quantities(problem) if any(done) else {}

    def of(self, row: int, job: str, step: int) -> float | None:
        done, whole, share = self._said[row]
        if not done:
            return float(share) if share else None
        ordered = whole or self._ordered.get(job, done)
        if isinstance(ordered, str | None):
            cause = (
                f"job {quote(job)} has no quantity; add a column 'Quantity', or give a percentage"
            )
            self._table.fault(row, self._table.column["quantity done"], cause)
            return None
        needed = self._to_start.get((job, step), ordered)
        return 1 if done >= ordered else done / max(ordered, float(needed))
