"""The options that say how to read a problem, and the asking for those that are missing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeVar

from typer import Option

from fjsp_parallel.cli import menu
from fjsp_parallel.cli.terminal import tell
from fjsp_parallel.errors import InputError, printable
from fjsp_parallel.formats.answers.profile import read_profile, save_profile
from fjsp_parallel.formats.answers.read_options import (
    OPTIONS,
    DateOrder,
    DecimalMark,
    MissingOrders,
    PriorityOrder,
    ReadOptions,
    RowMeaning,
    SetupKind,
    Shortage,
    ZeroMeaning,
)
from fjsp_parallel.formats.reading import PlanFile, read_with
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.schedule.plan import Schedule

Read = TypeVar("Read")


def _reading(text: str, metavar: str | None = None) -> Any:
    return Option(help=text, metavar=metavar, rich_help_panel="For a file that is ambiguous")


@dataclass(frozen=True)
class Reading:
    start: Annotated[
        str | None,
        Option(
            metavar="TIME",
            help="When a table's plan starts: 2027-01-04T06:00. "
            "By default as the earlier plan or the workbook says, or else now.",
        ),
    ] = None
    profile: Annotated[
        Path | None,
        _reading(
            "A TOML file of answers. It is read if it exists, and new ones are saved.", "FILE"
        ),
    ] = None
    column: Annotated[
        list[str] | None,
        _reading(
            "What a column means, as in 'Tk=time per piece (s)' or 'Tk=ignore'. Repeat for more.",
            metavar="HEADER=MEANING",
        ),
    ] = None
    status: Annotated[
        list[str] | None,
        _reading("What a status means: open, done or cancelled. Repeat for more.", "WORD=MEANING"),
    ] = None
    machines: Annotated[
        str | None, _reading("All the machines, or the columns that are machines.", metavar="A,B")
    ] = None
    priority: Annotated[
        PriorityOrder | None, _reading("Whether a low or a high number is more urgent.")
    ] = None
    dates: Annotated[DateOrder | None, _reading("For dates such as 8/1/2027.")] = None
    days: Annotated[str | None, _reading("The days of shifts that name none: Mon-Fri")] = None
    zero: Annotated[
        ZeroMeaning | None,
        _reading("A time of 0: work that takes no time, or not on this machine."),
    ] = None
    row_is: Annotated[
        RowMeaning | None, _reading("Without step numbers: a row is one step, or a whole route.")
    ] = None
    setups: Annotated[
        SetupKind | None,
        _reading("Whether a routing's setup is part of the step, or work of its own."),
    ] = None
    short: Annotated[
        Shortage | None,
        _reading("For components that are short: create orders, or take them to be there."),
    ] = None
    encoding: Annotated[
        str | None, _reading("The code page of text that is not Unicode, such as cp1252 or gbk.")
    ] = None
    decimal: Annotated[
        DecimalMark | None, _reading("The decimal mark, for numbers such as 1.234.")
    ] = None
    sheet: Annotated[str | None, _reading("The sheet that holds the operations.")] = None
    sheet_is: Annotated[
        list[str] | None,
        _reading("What a sheet holds, as in 'Closed=holidays'. Repeat for more.", "NAME=KIND"),
    ] = None
    skip_sheet: Annotated[
        list[str] | None, _reading("A sheet to leave out. Repeat for more.", metavar="NAME")
    ] = None
    instance: Annotated[
        str | None, _reading("Which of a benchmark file's instances.", metavar="NAME")
    ] = None

    missing: Annotated[
        MissingOrders | None, _reading("If most orders of an earlier plan are missing from it.")
    ] = None

    def options(self, plan: PlanFile | None = None) -> ReadOptions:
        given = ((option, getattr(self, option.replace("-", "_"))) for option in OPTIONS)
        answers = [
            (option, own)
            for option, value in given
            for own in (value if isinstance(value, list) else [value] if value else [])
        ]
        options = ReadOptions(takes_statuses=True).answered(answers)
        options = plan.informing(options) if plan else options
        return options.over(read_profile(self.profile)) if self.profile else options

    def asking(
        self,
        read: Callable[[ReadOptions], Read],
        plan: PlanFile | None = None,
        has_menu: bool = True,
    ) -> Read:
        """Answers that lead to a plain error are not kept, as one may be mistyped."""
        options = self.options(plan)
        while True:
            try:
                outcome = read(options)
            except InputError as error:
                if all(fault.choices for fault in error.faults):
                    self._keep(options)
                if not (has_menu and menu.can_ask(error)):
                    raise
                for choice in menu.picked(error):
                    self._keep(options := options.answered([choice.answer]))
            else:
                self._keep(options)
                return outcome

    def _keep(self, options: ReadOptions) -> None:
        if self.profile and save_profile(self.profile, options.answers()):
            tell(printable(f"Saved to {self.profile}"))

    def problem(self, path: Path, plan: PlanFile | None = None) -> Problem:
        return self.asking(partial(read_with, path), plan)

    def problem_and_plan(self, problem_file: Path, plan_file: Path) -> tuple[Problem, Schedule]:
        """A table starts when its plan does."""
        plan = self.plan_file(plan_file)
        problem = self.problem(problem_file, plan)
        return problem, plan.schedule(problem)

    def plan_file(self, path: Path) -> PlanFile:
        return PlanFile(path, self.options())
