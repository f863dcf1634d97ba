"""Reads the rows of the operations table, in either layout, into statements per job and step."""

import logging
from itertools import groupby

from fjsp_parallel.errors import printable, quote, suggestion
from fjsp_parallel.formats.tables.headers import DETAILS, TIME_FIELDS, is_remark
from fjsp_parallel.formats.tables.job_lists import split_jobs
from fjsp_parallel.formats.tables.numbers import marks_that_fit
from fjsp_parallel.formats.tables.stated import Stated, StatedStep, natural_order
from fjsp_parallel.formats.tables.table import Table, cell_text
from fjsp_parallel.problem.limits import MOST_MACHINES

_log = logging.getLogger("fjsp_parallel")
_JOB_TIMES = ("release", "due", "weight")
_STEP_ROLES = ("step", "machine", "duration", "parallel", "family", *TIME_FIELDS)


class Routings:
    """`places` maps the subject of a fault in the problem to the cell that stated it."""

    def __init__(self, table: Table, decimal: str | None) -> None:
        self.table, self.decimal = table, decimal
        self.is_long = table.has("machine") or table.has("duration")
        table.require("job", *(("step", "machine", "duration") if self.is_long else ()))
        if not self.is_long and table.headers[-len(DETAILS) :] == DETAILS:
            # We wrote it, without rules of time: a column such as "Wait" is a machine.
            table.unknown = sorted(
                table.unknown + [table.column.pop(r) for r in TIME_FIELDS if table.has(r)]
            )
        self.machine_columns = {} if self.is_long else self._machine_columns()
        self.machines = dict.fromkeys(self.machine_columns)
        self.places: dict[tuple[object, ...], str] = {}
        self.jobs: dict[str, Stated] = {}
        self.steps: dict[str, dict[int, StatedStep]] = {}
        self._names = {
            table.raw(row, table.column["job"])
            for row in range(table.header_row + 1, len(table.sheet.rows))
        } - {""}
        self._read_rows()

    def _machine_columns(self) -> dict[str, int]:
        table, columns = self.table, {}
        for column in table.unknown:
            header = table.headers[column]
            texts = {cell_text(cell) for cell in table.cells(column)} - {"", header}
            said = [
                text for text in texts if any(map(str.isalnum, text)) and text.casefold() != "n/a"
            ]
            numeric = any(map(marks_that_fit, said)) or all(
                t[0].isdigit() or t[0] == "#" for t in said
            )
            if not header and said and numeric and column > table.column["job"]:
                table.fault(table.header_row, column, "this column has numbers but no header")
            elif header in columns:
                table.fault(
                    table.header_row, column, f"the machine {quote(header)} has two columns"
                )
            elif numeric and not is_remark(header):
                columns[header] = column
        if not 0 < len(columns) <= MOST_MACHINES:
            cause = f"give 'machine' and 'duration', or up to {MOST_MACHINES:,} machine columns"
            table.fault(table.header_row, None, cause)
        table.require()
        _log.info("Machines, from the column headers: %s", printable(", ".join(list(columns)[:30])))
        return columns

    def _read_rows(self) -> None:
        table = self.table
        used = [*table.column.values(), *self.machine_columns.values()]
        if ignored := [
            quote(h) for column, h in enumerate(table.headers) if h and column not in used
        ]:
            _log.info("Columns not used: %s", printable(", ".join(ignored[:30])))
        renamed = [
            f"{quote(table.headers[c])} as {role}"
            for role, c in table.column.items()
            if role not in table.headers[c].casefold()
        ]
        if renamed:
            _log.info("Columns read: %s", printable(", ".join(renamed)))
        numeric = [
            table.column[role]
            for role in (*_JOB_TIMES, "duration", "wait", "pin start")
            if table.has(role)
        ]
        table.settle_decimal([*numeric, *self.machine_columns.values()], self.decimal)
        step_columns = [
            *(table.column.get(role) for role in _STEP_ROLES),
            *self.machine_columns.values(),
        ]
        job, step, met = "", None, []
        for row in table.records(used):
            if (named := table.text(row, "job")) and named != job:
                job, step = named, None
            if not job:
                table.fault(row, table.column["job"], "the job is missing")
                continue
            met.append(job)
            self._read_job_fields(table, row, job)
            if any(table.raw(row, column) for column in step_columns):
                step = self._step_number(row, job, step)
                self._read_step(row, job, step)
        if len(list(groupby(met))) > len(self.jobs):
            # Rows in no order say nothing about the order of the jobs.
            self.jobs = {name: self.jobs[name] for name in natural_order(self.jobs)}

    def _step_number(self, row: int, job: str, above: int | None) -> int | None:
        table = self.table
        if not table.has("step"):
            return len(self.steps[job]) + 1
        continues = self.is_long and above is not None and not table.raw(row, table.column["step"])
        return above if continues else table.step(row)

    def read_job_sheet(self, table: Table) -> None:
        """A sheet with a row per job, for its release, due date, weight or predecessors."""
        table.require()
        table.settle_decimal(
            [table.column[role] for role in _JOB_TIMES if table.has(role)], self.decimal
        )
        for row in table.records(table.column.values()):
            if (job := table.text(row, "job")) in self.jobs:
                self._read_job_fields(table, row, job)
            else:
                table.fault(
                    row,
                    table.column["job"],
                    f"unknown job {quote(job)}{suggestion(job, self.jobs)}",
                )

    def _read_job_fields(self, table: Table, row: int, name: str) -> None:
        if name not in self.jobs:
            self.jobs[name], self.steps[name] = Stated(row), {}
        job = self.jobs[name]
        for role in _JOB_TIMES:
            if not table.has(role):
                continue
            is_date = role != "weight"
            time = (
                table.moment(row, role, role == "due")
                if is_date
                else table.time(row, table.column[role], role)
            )
            if time is not None:
                job.state(role, time, table, row, f"job {quote(name)}")
        if not (cell := table.text(row, "after")):
            return
        column = table.column["after"]
        self.places.setdefault(("after", name), table.place(row, column))
        try:
            after = dict.fromkeys(split_jobs(cell, self._names))
        except ValueError as error:
            return table.fault(row, column, str(error))
        for other in after:
            if other not in self._names:
                table.fault(
                    row, column, f"unknown job {quote(other)}{suggestion(other, self._names)}"
                )
        job.state("after", after, table, row, f"job {quote(name)}")

    def _read_step(self, row: int, job: str, number: int | None) -> None:
        table, known_faults = self.table, len(self.table.faults)
        step = self.steps[job].setdefault(-row if number is None else number, StatedStep(row))
        what = f"job {quote(job)}, step {number}"
        if not self.is_long and step.row != row:
            return table.fault(row, table.column["step"], f"{what} is also in row {step.row + 1}")
        for role in ("parallel", "family", "after step", "pin machine"):
            if table.has(role) and (text := table.text(row, role)):
                step.state(role, text, table, row, what)
        for role, value in self._timing(row).items():
            step.state(role, value, table, row, what)
        for machine, column in self._duration_cells(row).items():
            time = table.time(row, column, "duration")
            if time is None and (not self.is_long or table.raw(row, column)):
                continue
            earlier, earlier_row, _ = step.durations.setdefault(machine, (time, row, column))
            if earlier != time:
                cause = f"{what} on {quote(machine)} has another duration in row {earlier_row + 1}"
                table.fault(row, column, cause)
        step.faulty |= number is None or len(table.faults) > known_faults

    def _timing(self, row: int) -> dict[str, object]:
        table, found = self.table, dict[str, object]()
        if table.has("unbroken") and table.text(row, "unbroken"):
            found["unbroken"] = table.flag(row, "unbroken")
        if table.has("wait"):
            found["wait"] = table.time(row, table.column["wait"], "wait")
        if table.has("pin start"):
            found["pin start"] = table.moment(row, "pin start")
        return {role: value for role, value in found.items() if value is not None}

    def _duration_cells(self, row: int) -> dict[str, int]:
        table = self.table
        if not self.is_long:
            return self.machine_columns
        has_duration = not table.is_blank(row, table.column["duration"])
        if not has_duration and table.is_blank(row, table.column["machine"]):
            return {}
        if machine := table.text(row, "machine"):
            self.machines[machine] = None
            return {machine: table.column["duration"]}
        table.fault(row, table.column["machine"], "the machine is missing")
        return {}
