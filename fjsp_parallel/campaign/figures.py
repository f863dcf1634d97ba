"""A campaign's figures: how far each run ended from the best, and how the methods got there."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FormatStrFormatter, NullFormatter

from fjsp_parallel.campaign.statistics import (
    Curve,
    Measurement,
    curve_of,
    grouped,
    numbers,
    times_for,
)
from fjsp_parallel.errors import printable

# Okabe and Ito's colours. With the markers and dashes, they can be told apart in grey too.
_COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
_MARKERS, _DASHES = "osD^v<>PX*", ("-", "--", "-.", ":")
_MOST_PANELS, _PANELS_ACROSS, _LETTERS_ACROSS = 12, 3, 100
_Case = tuple[str, str]


def gaps_figure(runs: Sequence[Measurement]) -> Figure:
    """Each run's distance from the best known value, or else from the campaign's best."""
    reference, styles = _references(runs), _styles(runs)
    for style in styles.values():
        style["linestyle"] = "none"
    line = {case: number for number, case in enumerate(reference)}
    figure = Figure(figsize=(8, min(1.8 + 0.25 * len(line), 60)), layout="constrained")
    axes = figure.subplots()
    for number, (method, own) in enumerate(grouped(runs, lambda run: run.method).items()):
        gaps = [
            100 * (float(r.row["value"]) - reference[r.case]) / (reference[r.case] or 1)
            for r in own
        ]
        heights = [line[r.case] + 0.5 * ((number + 0.5) / len(styles) - 0.5) for r in own]
        axes.plot(gaps, heights, **styles[method], alpha=0.75)
    axes.set_yticks(range(len(line)), [_title(case, reference) for case in line])
    axes.set(xlabel=_above_the_best(runs), ylim=(len(line), -1))
    axes.axvline(0, color="black", linewidth=0.8)
    axes.grid(color="#E5E5E5")
    axes.set_axisbelow(True)
    _legend(figure, styles)
    return figure


def convergence_figure(runs: Sequence[Measurement]) -> Figure:
    """A panel for the mean over the instances, and one for each while they are few."""
    reference, styles = _references(runs), _styles(runs)
    cases = grouped(runs, lambda run: run.case)
    drawn = cases if len(cases) < _MOST_PANELS else {}
    count = len(drawn) + (len(cases) != 1)
    across = 2 if count == 4 else min(count, _PANELS_ACROSS)
    down = ceil(count / across)
    figure = Figure(figsize=(8, 0.5 + down * (1.4 + 2.6 / across)), layout="constrained")
    panels = (figure.add_subplot(down, across, number + 1) for number in range(count))
    if len(cases) != 1:
        _draw(axes := next(panels), _mean_gaps(runs, reference), styles)
        axes.set_title(f"Mean of {sum(map(bool, reference.values()))} instances", fontsize=10)
        axes.set_ylabel(_above_the_best(runs).replace(" the ", "\nthe ", 1), fontsize=9)
    for (case, own), axes in zip(drawn.items(), panels, strict=True):
        by_method = grouped(own, lambda run: run.method)
        _draw(
            axes,
            {method: curve_of(its, times_for(own)) for method, its in by_method.items()},
            styles,
        )
        axes.set_title(_title(case, reference), fontsize=10)
        axes.set_ylabel(case[1].capitalize(), fontsize=9)
    _legend(figure, styles)
    return figure


def _mean_gaps(runs: Sequence[Measurement], reference: Mapping[_Case, float]) -> dict[str, Curve]:
    """A row for each seed. One that lacks a run is left out, as its mean would be of others."""
    compared = [run for run in runs if reference[run.case]]
    count, curves = sum(map(bool, reference.values())), {}
    for method, own in grouped(compared, lambda run: run.method).items():
        seeds = [
            its for its in grouped(own, lambda run: run.row["seed"]).values() if len(its) == count
        ]
        if whole := [run for its in seeds for run in its]:
            seconds, values = curve_of(whole, times_for(compared))
            gaps = 100 * (values / np.array([[reference[run.case]] for run in whole]) - 1)
            curves[method] = Curve(seconds, gaps.reshape(len(seeds), count, -1).mean(axis=1))
    return curves


def _draw(axes: Axes, curves: Mapping[str, Curve], styles: Mapping[str, dict[str, Any]]) -> None:
    """The mean over the seeds, in a band of one standard deviation."""
    for method, (seconds, values) in curves.items():
        mean, style = values.mean(axis=0), styles[method]
        axes.plot(seconds, mean, drawstyle="steps-post", markevery=[0], **style)
        if len(values) > 1:
            low, high = (mean + sign * values.std(axis=0, ddof=1) for sign in (-1, 1))
            axes.fill_between(
                seconds, low, high, step="post", color=style["color"], alpha=0.15, linewidth=0
            )
    if curves:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        is_short = np.ptp(np.log10(axes.get_xlim())) < 1
        axes.xaxis.set_minor_formatter(_some_minor_labels if is_short else NullFormatter())
    axes.set_xlabel("Seconds", fontsize=9)
    axes.ticklabel_format(axis="y", useOffset=False, useMathText=False)
    axes.tick_params(which="both", labelsize=8)
    axes.grid(color="#E5E5E5")
    axes.set_axisbelow(True)


def _some_minor_labels(value: float, _: float) -> str:
    return f"{value:g}" if f"{value:e}"[0] in "235" else ""


def _references(runs: Sequence[Measurement]) -> dict[_Case, float]:
    return {
        case: min(numbers(own, "best_known") or numbers(own, "value"))
        for case, own in grouped(runs, lambda run: run.case).items()
    }


def _above_the_best(runs: Sequence[Measurement]) -> str:
    known = {bool(run.row["best_known"]) for run in runs}
    if len(known) > 1:
        return "% above the best known, or else found"
    return "% above the best known" if True in known else "% above the best found"


def _title(case: _Case, cases: Mapping[_Case, object]) -> str:
    has_twin = any(other[0] == case[0] and other != case for other in cases)
    return printable(case[0][-40:]) + f" ({case[1]})" * has_twin


def _styles(runs: Sequence[Measurement]) -> dict[str, dict[str, Any]]:
    return {
        method: {
            "color": _COLOURS[number % len(_COLOURS)],
            "marker": _MARKERS[number % len(_MARKERS)],
            "linestyle": _DASHES[number % len(_DASHES)],
            "markersize": 4.5,
        }
        for number, method in enumerate(dict.fromkeys(run.method for run in runs))
    }


def _legend(figure: Figure, styles: Mapping[str, dict[str, Any]]) -> None:
    if styles:
        handles = [Line2D([], [], **style) for style in styles.values()]
        across = max(1, _LETTERS_ACROSS // (8 + max(map(len, styles))))
        figure.legend(
            handles,
            list(styles),
            loc="outside upper center",
            ncols=across,
            frameon=False,
            fontsize=9,
        )
