"""What `risk` gives back, and ways to show it."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import floor
from pathlib import Path
from typing import Any

from fjsp_parallel.errors import printable
from fjsp_parallel.formats.files.output import check_output, write_atomically
from fjsp_parallel.formats.plan_sheets.orders import shown
from fjsp_parallel.formats.reading import FileName
from fjsp_parallel.formats.sheets.printed_sheet import PrintedSheet, sheet_of_lines
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.formats.workbooks.writer import workbook_to_bytes
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.clock import dated
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.problem.values.wording import Wording, counted, in_columns, some
from fjsp_parallel.report.chart import Chart
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.simulating.findings import SURE, Blame, BrokenWait, JobRisk
from fjsp_parallel.simulating.ranges import Ranges
from fjsp_parallel.simulating.variation import Measured

OUTLOOK_EXTENSIONS = ".html", ".xlsx"
_MOST_JOBS, _MOST_BLAMED = 15, 5


@dataclass(frozen=True, repr=False)
class Outlook:
    """`jobs` are in the problem's order. `spread` held wherever nothing was `measured`."""

    problem: Problem
    schedule: Schedule
    runs: int
    spread: float
    measured: tuple[Measured, ...]
    jobs: tuple[JobRisk, ...]
    blame: tuple[Blame, ...]
    broken_waits: tuple[BrokenWait, ...]
    interrupted: bool = False

    def summary(self) -> str:
        lines = [*self._method(), self._verdict(), *self._table(), *self._causes()]
        return "\n".join(map(printable, lines))

    @checked
    def save(self, path: FileName) -> Path:
        """The plan's report with each job's range of ends, as html; or a workbook of those."""
        check_output(path := Path(path), OUTLOOK_EXTENSIONS)
        if path.suffix.lower() == ".html":
            return write_atomically(path, self._page().encode())
        lines = [*self._method(), self._verdict(), *self._causes()]
        sheets = [self._sheet(), sheet_of_lines("Summary", lines)]
        return write_atomically(path, workbook_to_bytes(sheets, self.problem.name))

    def _method(self) -> Iterator[str]:
        runs = f"{counted(self.runs, 'run')} of this plan"
        runs += " until it was stopped" * self.interrupted
        varied = "durations" + " and lead times" * bool(self.problem.materials)
        if not self.measured:
            yield f"{runs}, with a spread of {self.spread:g}% in {varied}."
            return
        yield f"{runs}. Measured from its progress:"
        for centre, records, bias, spread in self.measured:
            longer = f"{abs(bias):.0f}% {'longer' if bias >= 0 else 'less'}"
            yield (
                f"  {centre} takes {longer} than planned, with a spread of {spread:.0f}% "
                f"({counted(records, 'step')})."
            )
        yield f"  All other {varied} have a spread of {self.spread:g}%."

    def _verdict(self) -> str:
        dated = [own for own in self.jobs if own.due is not None]
        if not dated:
            return "No order has a due date. The last to finish:"
        late, doubtful = sum(own.is_late for own in dated), self._doubtful()
        verb = "is" if late == 1 else "are"
        said = f"{late:,} of {counted(len(dated), 'order')} {verb} late as planned"
        if not doubtful:
            return f"{said}. No other is under {SURE:.0%} sure."
        look = "look on time, but are" if doubtful[1:] else "looks on time, but is"
        return f"{said}. {len(doubtful):,} more {look} under {SURE:.0%} sure:"

    def _doubtful(self) -> list[JobRisk]:
        return [own for own in self._worst_first() if own.is_doubtful]

    def _worst_first(self) -> list[JobRisk]:
        """Those that are late anyway are no news, so they follow the doubtful."""
        return sorted(
            self.jobs,
            key=lambda own: (not own.is_doubtful, own.due is None, own.on_time, -own.end),
        )

    def _table(self) -> Iterator[str]:
        has_dates = any(own.due is not None for own in self.jobs)
        jobs = self._doubtful() if has_dates else self._worst_first()[:_MOST_BLAMED]
        rows = [["order", "on time", "due", "planned", "80% sure by"]]
        rows += [
            [own.job, _percent(own.on_time), *map(self._moment, (own.due, own.end, own.p80))]
            for own in jobs[:_MOST_JOBS]
        ]
        if jobs:
            yield from in_columns(rows if has_dates else [[r[0], *r[3:]] for r in rows])
        if jobs[_MOST_JOBS:]:
            yield f"  and {len(jobs) - _MOST_JOBS:,} more; -o risk.html has them all."

    def _causes(self) -> Iterator[str]:
        if self.blame:
            yield "Most often to blame when an order that looks on time is late:"
            yield from (
                f"  {own.share:4.0%}  {own.cause}, for {some(own.jobs, 4)}"
                for own in self.blame[:_MOST_BLAMED]
            )
        if waits := self.broken_waits:
            named = [f"{own.job} step {own.step} ({own.share:.0%})" for own in waits]
            yield (
                f"Longest waits that would be broken, {sum(own.share for own in waits):.1f} in a "
                f"run: after {some(named, _MOST_BLAMED)}."
            )

    def _moment(self, time: Time | None) -> str:
        return "never" if time is None else Wording(self.problem.clock).rough_end(time)

    def _page(self) -> str:
        from fjsp_parallel.report.page import report_page
        from fjsp_parallel.report.templates import templates

        fields: dict[str, Any] = {
            "jobs": self._worst_first(),
            "ranges": Ranges(self.problem.clock, self.jobs),
            "said": [*self._method(), self._verdict().replace(":", ".")],
            "causes": list(self._causes()),
            "percent": _percent,
            "moment": self._moment,
        }
        chart, template = Chart(self.problem, self.schedule), templates("simulating")
        return report_page(
            chart, (), "an earlier run", None, template.get_template("risk.html"), risk=fields
        )

    def _sheet(self) -> Sheet:
        clock, jobs = self.problem.clock, self._worst_first()
        header = "order, on time, due, planned finish, 50% sure by, 80% sure by, 95% sure by"
        rows: list[list[Cell]] = [[*header.split(", "), "most often to blame"]]
        sheet = PrintedSheet("Risk", rows, is_opened_first=True)
        for number, own in enumerate(jobs, 1):
            ends = (own.end, own.p50, own.p80, own.p95)
            times = ["never" if end is None else shown(clock, end, True) for end in ends]
            share = None if own.due is None else own.on_time
            rows.append([own.job, share, dated(clock, own.due, closing=True), *times, own.blame])
            sheet.looks[number, 1] = "share"
            sheet.looks |= {(number, 0): "late"} if own.on_time < SURE else {}
            sheet.looks |= {(number, column): "day and time" for column in range(3, 7) if clock}
        return sheet

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Outlook: {len(self._doubtful())} of {len(self.jobs)} jobs in doubt>"


def _percent(share: float) -> str:
    """Rounded down, so that nothing looks surer than it is."""
    return f"{floor(100 * share + 1e-9)}%"
