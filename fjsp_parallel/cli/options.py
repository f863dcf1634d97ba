"""The arguments and options that several commands share."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.formats.answers.read_options import (
    DateOrder,
    DecimalMark,
    PriorityOrder,
    ReadOptions,
    RowMeaning,
    ZeroMeaning,
    header_and_meaning,
    listed_names,
)
from fjsp_parallel.formats.files.output import check_output
from fjsp_parallel.formats.reading import PlanFile, read, read_schedule, sheet_files
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.search.settings import GeneticSettings
from fjsp_parallel.solving.methods import METHODS
from fjsp_parallel.solving.result import RESULT_EXTENSIONS

_PAPER = GeneticSettings()


def _reading(text: str, metavar: str | None = None) -> Any:
    return Option(help=text, metavar=metavar, rich_help_panel="For a file that is ambiguous")


def _genetic(text: str, metavar: str | None = None) -> Any:
    return Option(help=text, metavar=metavar, rich_help_panel="Genetic methods")


ProblemFile = Annotated[
    Path,
    Argument(
        metavar="PROBLEM", help="A workbook, CSV, a folder of CSV files, JSON or benchmark text."
    ),
]
ScheduleFile = Annotated[Path, Argument(metavar="SCHEDULE", help="JSON, XLSX, CSV or TSV.")]
Outputs = Annotated[
    list[Path] | None,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        help=f"A file to write; repeat for more: {' '.join(RESULT_EXTENSIONS)}",
    ),
]
Effort = Annotated[
    float | None,
    Option(
        help="Work, of which 1 takes about a second. It gives the same plan every time. "
        "By default 10, or 60 for the exact methods; rpega, ga and gsa run 50 generations."
    ),
]
TimeLimit = Annotated[
    float | None,
    Option(help="Seconds, in place of an effort. The plan then differs from run to run."),
]
ObjectiveName = Annotated[
    Objective | None,
    Option(
        help="By default the problem's, or else the makespan. "
        "Tardiness is weighted, and the makespan breaks its ties."
    ),
]

Generations = Annotated[int | None, _genetic("Stop after this many generations.")]
PopulationSize = Annotated[
    int | None, _genetic("Individuals: 100, or fitted to the time by rpega-tabu.")
]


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
    column: Annotated[
        list[str] | None,
        _reading(
            "What a column means, as in 'Tk=time per piece (s)' or 'Tk=ignore'. Repeat for more.",
            metavar="HEADER=MEANING",
        ),
    ] = None
    machines: Annotated[
        str | None, _reading("All the machines, or the columns that are machines.", metavar="A,B")
    ] = None
    priority: Annotated[
        PriorityOrder | None, _reading("Whether a low or a high number is more urgent.")
    ] = None
    dates: Annotated[DateOrder | None, _reading("For dates such as 8/1/2027.")] = None
    zero: Annotated[
        ZeroMeaning | None,
        _reading("A time of 0: work that takes no time, or not on this machine."),
    ] = None
    row_is: Annotated[
        RowMeaning | None, _reading("Without step numbers: a row is one step, or a whole route.")
    ] = None
    encoding: Annotated[
        str | None, _reading("The code page of text that is not Unicode, such as cp1252 or gbk.")
    ] = None
    decimal: Annotated[
        DecimalMark | None, _reading("The decimal mark, for numbers such as 1.234.")
    ] = None
    sheet: Annotated[str | None, _reading("The sheet that holds the operations.")] = None
    skip_sheet: Annotated[
        list[str] | None, _reading("A sheet to leave out. Repeat for more.", metavar="NAME")
    ] = None
    instance: Annotated[
        str | None, _reading("Which of a benchmark file's instances.", metavar="NAME")
    ] = None

    def problem(self, path: Path, clock: Clock | None = None) -> Problem:
        return read(path, **self.keywords(clock))

    def keywords(self, clock: Clock | None) -> dict[str, Any]:
        given: dict[str, Any] = vars(self) | {
            "start": self.start or clock,
            "machines": listed_names(self.machines or ""),
        }
        given["columns"] = dict(map(header_and_meaning, given.pop("column") or ()))
        given["skip_sheets"] = given.pop("skip_sheet") or ()
        return given

    def problem_and_plan(self, problem_file: Path, plan_file: Path) -> tuple[Problem, Schedule]:
        """A table starts when its plan does."""
        plan = self.plan_file(plan_file)
        problem = self.problem(problem_file, plan.clock())
        return problem, plan.schedule(problem)

    def plan_file(self, path: Path) -> PlanFile:
        return PlanFile(path, ReadOptions(encoding=self.encoding, decimal=self.decimal))

    def schedule(self, path: Path, problem: Problem) -> Schedule:
        return read_schedule(path, problem, encoding=self.encoding, decimal=self.decimal)


def number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _listed(shares: Sequence[float]) -> str:
    return ",".join(map(str, shares))


@dataclass(frozen=True)
class Genetic:
    population: PopulationSize = None
    segments: Annotated[
        str, _genetic("The shares of the best, middle and worst segment.", "A,B,C")
    ] = _listed(_PAPER.segments)
    crossover_rates: Annotated[
        str, _genetic("By segment, or one for all. ga and gsa use the middle one.", "A,B,C")
    ] = _listed(_PAPER.crossover_rates)
    mutation_rates: Annotated[str, _genetic("By segment, or one for all.", "A,B,C")] = _listed(
        _PAPER.mutation_rates
    )
    elite_share: Annotated[float, _genetic("The share that survives without the roulette.")] = (
        _PAPER.elite_share
    )
    temperature: Annotated[
        float, _genetic("For gsa: the first temperature, as a share of the makespan.")
    ] = _PAPER.temperature
    cooling: Annotated[
        float, _genetic("For gsa: the factor on the temperature per generation.")
    ] = _PAPER.cooling

    def settings(self) -> GeneticSettings:
        return GeneticSettings(
            self.population,
            _per_segment("--segments", self.segments),
            _per_segment("--crossover-rates", self.crossover_rates),
            _per_segment("--mutation-rates", self.mutation_rates),
            self.elite_share,
            self.temperature,
            self.cooling,
        )


@dataclass(frozen=True, kw_only=True)
class Searching:
    """The options of both `solve` and `replan`."""

    method: Annotated[str, Option(help=f"One of {', '.join(METHODS)}.")] = "auto"
    effort: Effort = None
    time_limit: TimeLimit = None
    workers: Annotated[int | None, Option(help="Threads. By default, one per core.")] = None
    seed: Annotated[int, Option(help="Another seed gives another search.")] = 0
    generations: Generations = None
    genetic: Genetic

    def keywords(self, seconds_used: float) -> dict[str, Any]:
        """Reading counts against the limit. A bad limit is left for `solve` to name."""
        limit = self.time_limit
        if limit and limit > 0:
            limit = max(0.0, limit - seconds_used)
        return vars(self) | {"time_limit": limit, "genetic": self.genetic.settings()}


def _per_segment(option: str, text: str) -> Any:
    try:
        shares = tuple(map(float, text.split(",")))
    except ValueError:
        raise refuse(option, f"must be numbers with commas between, not {quote(text)}") from None
    return shares * 3 if len(shares) == 1 else shares


def check_outputs(
    outputs: Sequence[Path] | None,
    inputs: Sequence[Path],
    extensions: Collection[str] = RESULT_EXTENSIONS,
) -> None:
    inputs = [file for path in inputs for file in (sheet_files(path) if path.is_dir() else [path])]
    for path in outputs or ():
        check_output(path, extensions, inputs)
