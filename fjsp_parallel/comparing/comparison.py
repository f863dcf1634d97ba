"""What `compare` gives back, and ways to show it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fjsp_parallel.errors import printable
from fjsp_parallel.formats.files.output import check_output, write_atomically
from fjsp_parallel.formats.plan_sheets.orders import shown
from fjsp_parallel.formats.reading import FileName
from fjsp_parallel.formats.sheets.printed_sheet import PrintedSheet, sheet_of_lines
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet
from fjsp_parallel.formats.workbooks.writer import workbook_to_bytes
from fjsp_parallel.problem.jobs import Job
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.clock import dated
from fjsp_parallel.problem.values.times import Span, Time, exact, plain, written
from fjsp_parallel.problem.values.wording import Wording, in_columns, some
from fjsp_parallel.report.flow import flow_figures
from fjsp_parallel.report.orders import worst_first
from fjsp_parallel.report.verdict import value_wording
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.solving.result import Result

COMPARISON_EXTENSIONS = ".html", ".xlsx"
_NAMES = {"makespan": "makespan", "tardiness": "weighted lateness", "late-jobs": "late weight"}


@dataclass(frozen=True)
class Alternative:
    """One choice with its best plan. It has `saved` so much of the objective against the first.

    `noise` is how far equal searches differ. `overtime` has the hours that are needed, and `cost`
    what they cost; it is None for a choice that offers none.
    """

    name: str
    result: Result
    saved: Time
    noise: Time
    overtime: tuple[Span, ...] | None = None
    cost: Time | None = None

    @property
    def value(self) -> Time:
        return self.result.value

    @property
    def differs(self) -> bool:
        return abs(self.saved) > self.noise

    @cached_property
    def late(self) -> dict[str, Time]:
        """By how much each late job is."""
        late = self.result.schedule.lateness(self.result.problem)
        return {job: plain(by) for job, by in late.items()}

    @property
    def late_jobs(self) -> int:
        return len(self.late)

    @property
    def lateness(self) -> Time:
        """Summed without the weights."""
        total: Time = plain(sum(map(exact, self.late.values())))
        return total

    @cached_property
    def setup_time(self) -> Time:
        return flow_figures(self.result.problem, self.result.schedule).setup_time


@dataclass(frozen=True, repr=False)
class Comparison:
    """The first of the `choices` is the shop as it is, planned anew from the `schedule`."""

    schedule: Schedule
    choices: tuple[Alternative, ...]
    interrupted: bool = False

    def summary(self) -> str:
        return "\n".join([*in_columns(self._table()), *map(printable, self._remarks())])

    @checked
    def save(self, path: FileName) -> Path:
        """As html or xlsx, with each order's finish under each choice."""
        check_output(path := Path(path), COMPARISON_EXTENSIONS)
        if path.suffix.lower() == ".html":
            return write_atomically(path, self._page().encode())
        sheets = [self._sheet(), self._orders_sheet()]
        sheets += [sheet_of_lines("Notes", remarks)] if (remarks := [*self._remarks()]) else []
        return write_atomically(path, workbook_to_bytes(sheets, self._problem.name))

    @property
    def _problem(self) -> Problem:
        return self.choices[0].result.problem

    @property
    def _objective(self) -> str:
        return self.choices[0].result.schedule.objective

    def _worded(self, value: Time) -> str:
        return value_wording(self._objective, Wording(self._problem.clock).rough_length)(value)

    def _table(self) -> list[list[str]]:
        words, choices = Wording(self._problem.clock), self.choices
        columns = {"choice": [own.name for own in choices]}
        if any(job.due is not None for job in self._problem.jobs):
            columns["late orders"] = [str(own.late_jobs) for own in choices]
            columns["lateness"] = [words.rough_length(own.lateness) for own in choices]
        is_shown = any(
            all(own.value == getattr(own, name) for own in choices) and self._objective == objective
            for objective, name in (("tardiness", "lateness"), ("late-jobs", "late_jobs"))
        )
        if not is_shown:
            columns[_NAMES[self._objective]] = [self._worded(own.value) for own in choices]
        if any(own.setup_time for own in choices):
            columns["setup time"] = [words.rough_work(own.setup_time) for own in choices]
        if any(own.cost is not None for own in choices):
            columns["cost"] = ["" if own.cost is None else written(own.cost) for own in choices]
        if choices[1:]:
            columns["verdict"] = ["", *map(self._verdict, choices[1:])]
        return [list(columns), *map(list, zip(*columns.values(), strict=True))]

    def _verdict(self, own: Alternative) -> str:
        if not own.differs:
            return "no difference"
        return f"{'saves' if own.saved > 0 else 'worse by'} {self._worded(abs(own.saved))}"

    def _remarks(self) -> Iterator[str]:
        first, words = self.choices[0], Wording(self._problem.clock)
        if self.interrupted:
            yield "Stopped before all was compared."
        if noise := max(own.noise for own in self.choices):
            yield (
                f"Equal searches differ by up to {self._worded(noise)} of "
                f"{_NAMES[self._objective]}. Each choice is held to its own noise."
            )
        planned = self.schedule.value_for(self._problem, first.result.schedule.known_objective)
        if (gain := plain(exact(planned) - exact(first.value))) > 0:
            yield f"More searching alone saves {self._worded(gain)} against the given plan."
        if self._objective != "makespan" and self.choices[1:] and not first.late:
            yield "Nothing is late as it is. --objective makespan compares when all is done."
        for own in self.choices:
            if own.overtime:
                hours = words.rough_work(plain(sum(exact(b) - exact(a) for a, b in own.overtime)))
                spans = some([words.span(*span) for span in own.overtime], separator="; ")
                yield f"{own.name}: {hours} of it is needed, {spans}."
            elif own.overtime is not None:
                yield f"{own.name}: none of it is needed."
        if not (self.choices[1:] or self.interrupted):
            yield "To compare it with something, give --one-more, --overtime or another problem."

    def _jobs(self) -> list[Job]:
        """The worst first, and then those that only other problems have."""
        jobs = {
            job.name: job for job in worst_first(self._problem, self.choices[0].result.schedule)
        }
        for own in self.choices:
            jobs |= {job.name: job for job in own.result.problem.jobs if job.name not in jobs}
        return list(jobs.values())

    def _page(self) -> str:
        from fjsp_parallel.report.templates import templates

        return (
            templates("comparing")
            .get_template("comparison.html")
            .render(
                title=self._problem.name or "Plan",
                table=self._table(),
                remarks=list(self._remarks()),
                choices=self.choices,
                ends=[own.result.schedule.job_ends() for own in self.choices],
                jobs=self._jobs(),
                words=Wording(self._problem.clock),
            )
        )

    def _sheet(self) -> Sheet:
        """Lengths are in hours, so that they can be added up."""
        clock = self._problem.clock

        def length(time: Time) -> Cell:
            return round(float(clock.seconds(time)) / 3600, 2) if clock else time

        unit, is_count = " (h)" * bool(clock), self._objective == "late-jobs"
        header = ["choice", "verdict", "late orders", f"lateness{unit}", f"setup time{unit}"]
        header += [
            name + unit * (not is_count) for name in (_NAMES[self._objective], "saved", "noise")
        ]
        rows: list[list[Cell]] = [[*header, f"overtime{unit}", "cost"]]
        for number, own in enumerate(self.choices):
            values = (t if is_count else length(t) for t in (own.value, own.saved, own.noise))
            hours = own.overtime and length(
                plain(sum(exact(b) - exact(a) for a, b in own.overtime))
            )
            row: list[Cell] = [own.name, self._verdict(own) if number else None, own.late_jobs]
            row += [length(own.lateness), length(own.setup_time), *values, hours or None, own.cost]
            rows.append(row)
        return PrintedSheet("Choices", rows, is_opened_first=True)

    def _orders_sheet(self) -> Sheet:
        clock, ends = self._problem.clock, [own.result.schedule.job_ends() for own in self.choices]
        sheet = PrintedSheet("Orders", [["order", "due", *(own.name for own in self.choices)]])
        for row, job in enumerate(self._jobs(), 1):
            cells = (shown(clock, own[job.name], True) if job.name in own else None for own in ends)
            sheet.rows.append([job.name, dated(clock, job.due, closing=True), *cells])
            for column, own in enumerate(self.choices, 2):
                sheet.looks |= {(row, column): "late"} if job.name in own.late else {}
        return sheet

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Comparison: {len(self.choices)} choices>"
