"""The arguments and options that several commands share."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.formats.files.output import check_output
from fjsp_parallel.formats.reading import sheet_files
from fjsp_parallel.formats.tables.cell_values import Numbers
from fjsp_parallel.problem.statement import Objective, Prefer
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.search.settings import BY_SEGMENT, GeneticSettings
from fjsp_parallel.solving.functions import imported
from fjsp_parallel.solving.methods import METHODS
from fjsp_parallel.solving.result import RESULT_EXTENSIONS

_PAPER = GeneticSettings()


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
Workers = Annotated[int | None, Option(help="Threads. By default, one per core.")]
Seed = Annotated[int, Option(help="Another seed gives another search.")]
ObjectiveName = Annotated[
    Objective | None,
    Option(
        help="By default the problem's, or else the makespan. "
        "Tardiness and late-jobs count each job by its weight."
    ),
]

Generations = Annotated[int | None, _genetic("Stop after this many generations.")]
PopulationSize = Annotated[
    int | None, _genetic("Individuals: 100, or fitted to the time by rpega-tabu.")
]


def number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def moment(text: str | None) -> float | str | None:
    return None if text is None else number_or_text(text)


def length(option: str, text: str | None, clock: Clock | None) -> float | timedelta | None:
    if text is None:
        return None
    if not isinstance(number := number_or_text(text), str):
        return number
    with suppress(ValueError, OverflowError):
        if clock and (seconds := Numbers(None, ".").seconds(number)) is not None:
            return timedelta(seconds=float(seconds))
    wanted = "a length of time such as 4h, 90min or 1d" if clock else "a plain number"
    raise refuse(option, f"must be {wanted}, not {quote(text)}")


def percentage(option: str, text: str | None) -> float | None:
    if text is None:
        return None
    if isinstance(number := number_or_text(text.removesuffix("%")), str):
        raise refuse(option, f"must be a percentage such as 5, not {quote(text)}")
    return number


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

    crossover: Annotated[str | None, _genetic("Your own, for rpega, ga or gsa.", "MODULE:NAME")] = (
        None
    )
    mutation: Annotated[str | None, _genetic("Your own, for rpega, ga or gsa.", "MODULE:NAME")] = (
        None
    )

    def settings(self) -> GeneticSettings:
        return GeneticSettings(**{name: read_option(name, own) for name, own in vars(self).items()})


@dataclass(frozen=True, kw_only=True)
class Searching:
    """The options of both `solve` and `replan`."""

    method: Annotated[
        str, Option(help=f"One of {', '.join(METHODS)}, or your own as module:function.")
    ] = "auto"
    effort: Effort = None
    time_limit: TimeLimit = None
    workers: Workers = None
    seed: Seed = 0
    prefer: Annotated[
        Prefer | None,
        Option(
            help="Among plans as good: the earliest finish, which is the default; or lean, for few "
            "setups and little flow time; or one of those two first."
        ),
    ] = None
    within: Annotated[
        str | None,
        Option(metavar="PERCENT", help="What the objective may give up for setups and flow time."),
    ] = None
    just_in_time: Annotated[
        str | None,
        Option(metavar="BUFFER", help="Start late, to end this long before the due dates: 2d"),
    ] = None
    generations: Generations = None
    genetic: Genetic

    def keywords(self, seconds_used: float, clock: Clock | None) -> dict[str, Any]:
        """Reading counts against the limit. A bad limit is left for `solve` to name."""
        limit = self.time_limit
        if limit and limit > 0:
            limit = max(0.0, limit - seconds_used)
        return vars(self) | {
            "time_limit": limit,
            "genetic": self.genetic.settings(),
            "within": percentage("--within", self.within),
            "just_in_time": length("--just-in-time", self.just_in_time, clock),
        }


def read_option(name: str, value: Any) -> Any:
    """As `solve` takes it."""
    if name in BY_SEGMENT:
        return _per_segment(f"--{name.replace('_', '-')}", value)
    if name == "within":
        return percentage("--within", value)
    if name == "just_in_time":  # a study's problems may have any clock
        return length("--just-in-time", value, None)
    return imported(value, f"--{name}") if value and name in ("crossover", "mutation") else value


def _per_segment(option: str, text: str) -> Any:
    try:
        shares = tuple(map(float, text.split(",")))
    except ValueError:
        raise refuse(option, f"must be numbers with commas between, not {quote(text)}") from None
    return shares * 3 if len(shares) == 1 else shares


def require_own_file(option: str, path: Path, outputs: Sequence[Path] | None) -> None:
    if any(path.resolve() == other.resolve() for other in outputs or ()):
        raise refuse(option, "this file is also an output; give another name")


def check_outputs(
    outputs: Sequence[Path] | None,
    inputs: Sequence[Path],
    extensions: Collection[str] = RESULT_EXTENSIONS,
) -> None:
    inputs = [file for path in inputs for file in (sheet_files(path) if path.is_dir() else [path])]
    for path in outputs or ():
        check_output(path, extensions, inputs)
