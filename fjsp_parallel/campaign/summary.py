"""What a campaign found, as records and in words."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean, geometric_mean

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fjsp_parallel.campaign.best_known import BestKnown
from fjsp_parallel.campaign.single_run import Row
from fjsp_parallel.campaign.statistics import (
    TEST,
    Measurement,
    Record,
    grouped,
    mean_of,
    means,
    numbers,
    paired_tests,
)
from fjsp_parallel.errors import printable
from fjsp_parallel.problem.values.wording import counted

_MOST_NAMES = 6
_LATE_BY_SHARE, _LATE_BY_SECONDS = 0.2, 0.5


@dataclass(frozen=True, repr=False)
class Summary:
    """`rows` are the runs as in the CSV, `means` go over the seeds, and `tests` compare methods.

    It `is_sound` unless no run gave a schedule, or one gave a wrong one or crashed.
    """

    rows: list[Row]
    means: list[Record]
    tests: list[Record]
    failures: list[str]
    is_sound: bool
    text: str

    def __repr__(self) -> str:
        return self.text


def summarise(runs: Sequence[Measurement], best_known: BestKnown, has_faults: bool) -> Summary:
    figures, tests = means(runs), paired_tests(runs)
    errors = (run.row for run in runs if run.row["error"])
    failures = list(
        dict.fromkeys(printable(f"{r['instance']} failed: {r['error']}") for r in errors)
    )
    notes = [*_missing_gaps(runs, best_known), *_totals(runs), *_overruns(runs), *failures]
    if not (is_solved := any(run.row["value"] for run in runs)):
        notes.append("No run gave a schedule.")
    parts = [[*_means_table(runs, figures), *map(printable, notes)], _tests_table(tests)]
    text = "\n\n".join("\n".join(lines) for lines in parts if lines)
    return Summary(
        [run.row for run in runs], figures, tests, failures, is_solved and not has_faults, text
    )


def shown(number: float | None, form: str) -> str:
    return "" if number is None else format(number, form)


def _means_table(runs: Sequence[Measurement], figures: Sequence[Record]) -> list[str]:
    forms = {"best": ".12g", "mean": ".1f", "standard_deviation": ".1f", "spread_percent": ".1f"}
    forms |= {"lower_bound": ".12g", "gap_percent": ".2f", "seconds": ".2f"}
    rows = [
        [own["instance"], own["method"], f"{own['solved']}/{own['runs']}", str(own["proven"])]
        + [shown(own[name], form) for name, form in forms.items()]
        for own in figures
    ]
    for method, its in grouped(runs, lambda run: run.method).items():
        own = [record for record in figures if record["method"] == method]
        spreads = [
            record["spread_percent"] for record in own if record["spread_percent"] is not None
        ]
        gap = shown(mean_of(its, "gap_percent"), ".2f")
        if 0 < (known := sum(record["gap_percent"] is not None for record in own)) < len(own):
            gap += f" ({known} of {len(own)} instances)"
        solved, proven = (sum(record[name] for record in own) for name in ("solved", "proven"))
        spread, seconds = (
            shown(fmean(spreads) if spreads else None, ".1f"),
            shown(mean_of(its, "seconds"), ".2f"),
        )
        rows.append(
            [
                "(all)",
                method,
                f"{solved}/{len(its)}",
                str(proven),
                "",
                "",
                "",
                spread,
                "",
                gap,
                seconds,
            ]
        )
    numeric = "solved", "proven", "best", "mean", "std dev", "spread %", "bound", "gap %", "seconds"
    return _table(["instance", "method"], numeric, rows)


def _tests_table(tests: Sequence[Record]) -> list[str]:
    rows = [
        [
            *(own[name] for name in ("first", "second", "paired_by")),
            f"{own['wins']}/{own['ties']}/{own['losses']}",
            f"{own['difference_percent']:+.2f}",
            *(f"{own[name]:.2g}" for name in ("p", "p_corrected")),
            own["better"] or "",
        ]
        for own in tests
    ]
    numeric = "wins/ties/losses", "difference %", "p", "corrected p", "better"
    return [*_table(["first", "second", "paired by"], numeric, rows), TEST] if tests else []


def _table(
    names: Sequence[str], numeric: Sequence[str], rows: Sequence[Sequence[str]]
) -> list[str]:
    table = Table(*names, box=box.MARKDOWN, show_edge=False)
    for name in numeric:
        table.add_column(name, justify="right")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(file=(out := io.StringIO()), width=400, color_system=None).print(table)
    return [line.rstrip() for line in out.getvalue().splitlines()]


def _missing_gaps(runs: Sequence[Measurement], best_known: BestKnown) -> Iterator[str]:
    lacking = (
        run
        for run in runs
        if best_known.is_given and run.row["value"] and not run.row["gap_percent"]
    )
    for cause, own in grouped(lacking, lambda run: best_known.why_no_gap(run.row)).items():
        names = list(dict.fromkeys(run.row["instance"] for run in own))
        more = f" and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)
        yield f"No gap for {', '.join(names[:_MOST_NAMES])}{more}: {cause}."


def _overruns(runs: Sequence[Measurement]) -> Iterator[str]:
    """Nothing stops a function of the user's, and a comparison with it would be unfair."""
    timed = (run for run in runs if run.row["time_limit"] and run.row["seconds"])
    for method, own in grouped(timed, lambda run: run.method).items():
        limit = float(own[0].row["time_limit"])
        allowed = limit * (1 + _LATE_BY_SHARE) + _LATE_BY_SECONDS
        if late := [seconds for seconds in numbers(own, "seconds") if seconds > allowed]:
            often = f"in {counted(len(late), 'run')}, with up to {max(late):.1f} s"
            yield f"{method} overran its limit of {limit:g} s {often}."


def _totals(runs: Sequence[Measurement]) -> Iterator[str]:
    """Small tardiness values make single gaps huge, so their sums say more than the mean gap."""
    compared = (
        run for run in runs if run.row["best_known"] and run.row["objective"] == "tardiness"
    )
    for method, its in grouped(compared, lambda run: run.method).items():
        if best := sum(numbers(its, "best_known")):
            value, bound = (sum(numbers(its, name)) / best for name in ("value", "lower_bound"))
            yield (
                f"{method}: the values add up to {value:.2%} of the best known, "
                f"and the bounds to {bound:.2%}."
            )
        ratios = [own["mean"] / own["best_known"] for own in means(its) if own["best_known"]]
        if ratios and all(ratios):
            yield (
                f"{method}: the mean over the seeds is {geometric_mean(ratios):.3f} of the best "
                f"known, as a geometric mean over {counted(len(ratios), 'instance')}."
            )
