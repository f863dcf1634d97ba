"""The arguments and options that several commands share."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.formats.files import DecimalMark
from fjsp_parallel.formats.output import check_output
from fjsp_parallel.schedule.plan import Objective
from fjsp_parallel.search.settings import GeneticSettings
from fjsp_parallel.solving.methods import METHODS
from fjsp_parallel.solving.result import RESULT_EXTENSIONS


def _reading(text: str) -> Any:
    return Option(help=text, rich_help_panel="For a file that is ambiguous")


def _genetic(text: str, metavar: str | None = None) -> Any:
    return Option(help=text, metavar=metavar, rich_help_panel="Genetic methods")


ProblemFile = Annotated[
    Path, Argument(metavar="PROBLEM", help="JSON, XLSX, CSV, TSV or benchmark text.")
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
MethodName = Annotated[str, Option(help=f"One of {', '.join(METHODS)}.")]
TimeLimit = Annotated[
    float | None,
    Option(
        help="Seconds. By default 10, or 60 for the exact methods; "
        "rpega, ga and gsa run 50 generations."
    ),
]
Workers = Annotated[int | None, Option(help="Threads. By default, one per core.")]
Seed = Annotated[int, Option(help="With --generations, the same seed gives the same schedule.")]
ObjectiveName = Annotated[
    Objective, Option(help="Tardiness is weighted, and the makespan breaks its ties.")
]

Encoding = Annotated[
    str | None, _reading("The code page of text that is not Unicode, such as cp1252 or gbk.")
]
Decimal = Annotated[DecimalMark | None, _reading("The decimal mark, for numbers such as 1.234.")]
SheetName = Annotated[str | None, _reading("The sheet that holds the operations.")]

Generations = Annotated[int | None, _genetic("Stop after this many generations.")]
PopulationSize = Annotated[
    int | None, _genetic("Individuals: 100, or fitted to the time by rpega-tabu.")
]
Segments = Annotated[str, _genetic("The shares of the best, middle and worst segment.", "A,B,C")]
CrossoverRates = Annotated[
    str, _genetic("By segment, or one for all. ga and gsa use the middle one.", "A,B,C")
]
MutationRates = Annotated[str, _genetic("By segment, or one for all.", "A,B,C")]
EliteShare = Annotated[float, _genetic("The share that survives without the roulette.")]
Temperature = Annotated[
    float, _genetic("For gsa: the first temperature, as a share of the makespan.")
]
Cooling = Annotated[float, _genetic("For gsa: the factor on the temperature per generation.")]

PAPER = GeneticSettings()
SEGMENTS, CROSSOVER_RATES, MUTATION_RATES = (
    ",".join(map(str, shares))
    for shares in (PAPER.segments, PAPER.crossover_rates, PAPER.mutation_rates)
)


def genetic_settings(
    population: int | None,
    segments: str,
    crossover: str,
    mutation: str,
    elite_share: float,
    temperature: float,
    cooling: float,
) -> GeneticSettings:
    return GeneticSettings(
        population,
        _per_segment("--segments", segments),
        _per_segment("--crossover-rates", crossover),
        _per_segment("--mutation-rates", mutation),
        elite_share,
        temperature,
        cooling,
    )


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
    for path in outputs or ():
        check_output(path, extensions, inputs)
