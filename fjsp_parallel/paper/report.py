"""Writes the rerun's report: a Markdown page and its two figures, beside the raw rows."""

import platform
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from fjsp_parallel.campaign.statistics import numbers
from fjsp_parallel.errors import printable, require_whole
from fjsp_parallel.formats.files.output import check_output, make_folder, write_atomically
from fjsp_parallel.formats.reading import read_schedule
from fjsp_parallel.generating.shops import generate
from fjsp_parallel.paper import experiments
from fjsp_parallel.paper.experiments import EVALUATIONS, EXACT_METHODS, GENETIC_METHODS, Experiments
from fjsp_parallel.paper.instances import FATTAHI_SOURCE, POJPM, pojpm_problems, table_1
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.report.pictures import figure_bytes
from fjsp_parallel.search.settings import require_seconds, usable_cores
from fjsp_parallel.solving.result import Result

Samples = NDArray[np.float64]
_NO_FATTAHI = (
    "Table 4 was left out: it needs the Fattahi files sfjs10 and mfjs01 to mfjs04. "
    f"Get them from {FATTAHI_SOURCE} and name their folder with --fattahi."
)


def write_report(
    folder: Path, fattahi: Path | None, seeds: int, time_limit: float, tell: Callable[[str], None]
) -> str:
    require_whole("seeds", seeds, 2, 10_000)
    require_seconds(time_limit)
    problems = pojpm_problems(fattahi) if fattahi else []
    make_folder(folder)
    check_output(folder / "report.md", [".md"])
    runs = Experiments(folder / "runs.csv", tell)
    machine = f"{usable_cores()} cores ({platform.machine()})"
    lines = [
        "# The paper's experiments, rerun",
        "",
        f"fjsp-parallel {version('fjsp-parallel')}, {machine}, {seeds} seeds.",
        "The raw rows are in runs.csv.",
    ]
    lines += _figure_5(runs, folder, time_limit)
    lines += _table_4(runs, problems, seeds, time_limit)
    lines += _figure_6(runs, folder, seeds)
    write_atomically(folder / "report.md", "\n".join([*lines, ""]).encode())
    return printable(f"Wrote {folder / 'report.md'}") + ("" if problems else f"\n{_NO_FATTAHI}")


def _table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    return [
        "",
        *(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows)),
    ]


def _figure_5(runs: Experiments, folder: Path, time_limit: float) -> list[str]:
    [genetic] = runs.run(shop := table_1(), ["rpega"], 1)["rpega"]
    result = Result(shop, read_schedule(folder / genetic.row["schedule"]))
    result.save(folder / "figure5.png")
    by_method = runs.run(shop, EXACT_METHODS, 1, time_limit=time_limit)
    exact = [f"`{method}` {experiments.exact_cell(own[0])}" for method, own in by_method.items()]
    found = f"RPEGA reaches {result.makespan}. The exact methods: {', '.join(exact)}."
    return ["", "## Figure 5: the shop of Table 1", "", found, "", "![Gantt chart](figure5.png)"]


def _table_4(
    runs: Experiments, problems: Sequence[Problem], seeds: int, time_limit: float
) -> list[str]:
    lines = ["", "## Table 4: the exact methods and RPEGA"]
    if not problems:
        return [*lines, "", _NO_FATTAHI]
    rows = []
    for problem, case in zip(problems, POJPM, strict=True):
        exact = runs.run(problem, EXACT_METHODS, 1, time_limit=time_limit)
        rows.append(
            experiments.table_4_row(exact, runs.run(problem, ["rpega"], seeds)["rpega"], case)
        )
    header = [
        "instance",
        *EXACT_METHODS,
        "RPEGA best",
        "mean",
        "hits",
        "ms",
        "published makespan; exact ms; RPEGA ms",
    ]
    note = (
        "The published makespans do not follow from Table 3 and the public Fattahi files, "
        "whose durations are far longer."
    )
    return [*lines, *_table(header, rows), "", note]


def _figure_6(runs: Experiments, folder: Path, seeds: int) -> list[str]:
    shop = generate(20, 14, 10, flexibility=2, parallel=2, precedences=3)
    bred = runs.run(shop, GENETIC_METHODS, seeds, generations=experiments.GENERATIONS_TO_COVER_THEM)
    curves = {method: experiments.convergence(own) for method, own in bred.items()}
    seconds = experiments.seconds_for_all_evaluations(bred["rpega"])
    timed = runs.run(shop, ["rpega-tabu"], seeds, time_limit=seconds, workers=1)
    tabu = np.array(numbers(timed["rpega-tabu"], "makespan"))
    write_atomically(
        folder / "figure6.png", figure_bytes(_convergence_figure(curves, tabu), ".png")
    )

    budgets = [experiments.PAPER_EVALUATIONS, int(EVALUATIONS[-1])]
    at = {
        budget: {m: curve[:, budget == EVALUATIONS].ravel() for m, curve in curves.items()}
        for budget in budgets
    }
    rows = [[method, *(_spread(at[budget][method]) for budget in budgets)] for method in curves]
    rows.append([f"rpega-tabu, in RPEGA's {seconds:.2f} s on one thread", "", _spread(tabu)])
    verdicts = [
        _verdict(at[budget], baseline, budget) for budget in budgets for baseline in ("ga", "gsa")
    ]
    return [
        "",
        "## Figure 6: convergence on a 20 x 14 x 10 shop",
        "",
        "The shop is that of `fjsp generate` without options. "
        "Makespans are mean ± standard deviation.",
        *_table(["method", *(f"{budget:,} evaluations" for budget in budgets)], rows),
        "",
        *verdicts,
        "",
        "![Convergence](figure6.png)",
    ]


def _spread(sample: Samples) -> str:
    return f"{sample.mean():.0f} ± {sample.std(ddof=1):.0f}"


def _verdict(samples: dict[str, Samples], baseline: str, budget: int) -> str:
    difference, margin = experiments.difference(samples["rpega"], samples[baseline])
    finding = (
        "no clear difference"
        if abs(difference) <= margin
        else "RPEGA is better"
        if difference < 0
        else "RPEGA is worse"
    )
    measure = f"{difference:+.0f} ± {margin:.0f} (two standard errors)"
    return f"- `rpega` less `{baseline}` at {budget:,}: {measure}; {finding}."


def _convergence_figure(curves: dict[str, Samples], tabu: Samples) -> Figure:
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for (method, curve), colour, dashes in zip(
        curves.items(), ("#E69F00", "#009E73", "#0072B2"), (":", "--", "-"), strict=True
    ):
        mean, spread = curve.mean(axis=0), curve.std(axis=0, ddof=1)
        axes.plot(EVALUATIONS, mean, dashes, color=colour, label=method)
        axes.fill_between(
            EVALUATIONS, mean - spread, mean + spread, color=colour, alpha=0.15, linewidth=0
        )
    axes.errorbar(
        EVALUATIONS[-1],
        tabu.mean(),
        tabu.std(ddof=1),
        fmt="ko",
        capsize=4,
        label="rpega-tabu, equal time",
    )
    axes.axvline(
        experiments.PAPER_EVALUATIONS,
        color="grey",
        linewidth=0.8,
        label="the paper's 50 generations",
    )
    axes.set(xlabel="Evaluations", ylabel="Best makespan, mean ± standard deviation")
    axes.legend(frameon=False)
    return figure
