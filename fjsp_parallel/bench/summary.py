"""A campaign's runs as a table and a plot."""

import io
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean, geometric_mean

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fjsp_parallel.bench.single_run import Row
from fjsp_parallel.errors import printable
from fjsp_parallel.problem.values.wording import counted

_MARKERS = "osD^v<>PX*"


def _grouped(rows: Sequence[Row], *names: str) -> dict[tuple[str, ...], list[Row]]:
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[name] for name in names), []).append(row)
    return groups


def _numbers(rows: Sequence[Row], name: str) -> list[float]:
    return [float(row[name]) for row in rows if row[name]]


def summary_table(rows: Sequence[Row]) -> str:
    table = Table("instance", "method", box=box.MARKDOWN, show_edge=False)
    for name in ("solved", "proven", "best", "mean", "spread %", "bound", "gap %", "seconds"):
        table.add_column(name, justify="right")
    for (instance, method), runs in _grouped(rows, "instance", "method").items():
        values, bounds = _numbers(runs, "value"), _numbers(runs, "lower_bound")
        found = (
            [f"{min(values):.12g}", f"{fmean(values):.1f}", _spread([runs]), f"{max(bounds):.12g}"]
            if values
            else ["", "", "", ""]
        )
        table.add_row(Text(printable(instance)), method, *_counts(runs), *found, *_means(runs))
    for (method,), runs in _grouped(rows, "method").items():
        spread = _spread(_grouped(runs, "instance").values())
        table.add_row("(all)", method, *_counts(runs), "", "", spread, "", *_means(runs))
    out = io.StringIO()
    Console(file=out, width=400, color_system=None).print(table)
    failures = dict.fromkeys(
        printable(f"{row['instance']} failed: {row['error']}") for row in rows if row["error"]
    )
    lines = [line.rstrip() for line in out.getvalue().splitlines()]
    return "\n".join([*lines, *_totals(rows), *failures])


def _totals(rows: Sequence[Row]) -> Iterator[str]:
    """Small tardiness values make single gaps huge, so their sums say more than the mean gap."""
    compared = [row for row in rows if row["best_known"] and row["objective"] == "tardiness"]
    for (method,), runs in _grouped(compared, "method").items():
        if best := sum(_numbers(runs, "best_known")):
            value, bound = (sum(_numbers(runs, name)) / best for name in ("value", "lower_bound"))
            yield (
                f"{method}: the values add up to {value:.2%} of the best known, "
                f"and the bounds to {bound:.2%}."
            )
        ratios = [
            fmean(_numbers(own, "value")) / float(own[0]["best_known"])
            for own in _grouped(runs, "instance").values()
            if float(own[0]["best_known"])
        ]
        if ratios and all(ratios):
            yield (
                f"{method}: the mean over the seeds is {geometric_mean(ratios):.3f} of the best "
                f"known, as a geometric mean over {counted(len(ratios), 'instance')}."
            )


def _spread(instances: Iterable[Sequence[Row]]) -> str:
    """How far an instance's worst seed is above its best, on average."""
    values = [_numbers(runs, "value") for runs in instances]
    spreads = [max(own) / min(own) - 1 for own in values if len(own) > 1 and min(own)]
    return f"{100 * fmean(spreads):.1f}" if spreads else ""


def _counts(runs: Sequence[Row]) -> list[str]:
    return [
        f"{len(_numbers(runs, 'value'))}/{len(runs)}",
        str(sum(row["status"] == "optimal" for row in runs)),
    ]


def _means(runs: Sequence[Row]) -> list[str]:
    return [
        f"{fmean(numbers):.2f}" if (numbers := _numbers(runs, name)) else ""
        for name in ("gap_percent", "seconds")
    ]


def summary_plot(rows: Sequence[Row]) -> bytes:
    """Each run's distance from the best known value, or else from the campaign's best."""
    from matplotlib.figure import Figure

    from fjsp_parallel.report.gantt import figure_bytes

    solved = [row for row in rows if row["value"]]
    reference = {
        instance: float(runs[0]["best_known"] or min(_numbers(runs, "value")))
        for (instance,), runs in _grouped(solved, "instance").items()
    }
    line = {instance: number for number, instance in enumerate(reference)}
    figure = Figure(figsize=(8, min(1.8 + 0.25 * len(line), 60)), layout="constrained")
    axes = figure.subplots()
    methods = _grouped(solved, "method")
    for number, ((method,), runs) in enumerate(methods.items()):
        gaps = [
            100 * (float(r["value"]) - reference[r["instance"]]) / (reference[r["instance"]] or 1)
            for r in runs
        ]
        heights = [line[r["instance"]] + 0.5 * ((number + 0.5) / len(methods) - 0.5) for r in runs]
        axes.scatter(gaps, heights, label=method, marker=_MARKERS[number], s=22, alpha=0.75)
    axes.set_yticks(range(len(line)), [printable(name[-40:]) for name in line], parse_math=False)
    axes.set(xlabel="% above the best known value", ylim=(len(line), -1))
    axes.axvline(0, color="black", linewidth=0.8)
    axes.grid(color="#E5E5E5")
    axes.set_axisbelow(True)
    if methods:
        figure.legend(loc="outside upper center", ncols=5, frameon=False)
    return figure_bytes(figure, ".png")
