"""A campaign's tables as CSV and LaTeX, and its figures as PDF."""

from collections.abc import Iterator, Sequence

from fjsp_parallel.campaign.figures import convergence_figure, gaps_figure
from fjsp_parallel.campaign.statistics import (
    TEST,
    Measurement,
    Record,
    curve_of,
    grouped,
    times_for,
)
from fjsp_parallel.campaign.summary import Summary, shown
from fjsp_parallel.formats.sheets.delimited import sheet_to_bytes
from fjsp_parallel.formats.sheets.sheet import Sheet
from fjsp_parallel.report.pictures import figure_bytes

_LATEX = str.maketrans(
    {letter: f"\\{letter}" for letter in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


def report_files(runs: Sequence[Measurement], summary: Summary) -> tuple[bytes, dict[str, bytes]]:
    """The gaps as a PNG, and the report's files by name. All are written, so that none is stale."""
    solved = [run for run in runs if run.row["value"]]
    gaps, followed = gaps_figure(solved), [run for run in solved if run.history]
    return figure_bytes(gaps, ".png"), {
        "means.csv": _csv(summary.means),
        "means.tex": _means_in_latex(summary.means),
        "tests.csv": _csv(summary.tests),
        "tests.tex": _tests_in_latex(summary.tests),
        "gaps.pdf": figure_bytes(gaps, ".pdf"),
        "convergence.csv": _csv(list(_curve_points(followed))),
        "convergence.pdf": figure_bytes(convergence_figure(followed), ".pdf"),
    }


def _csv(records: Sequence[Record]) -> bytes:
    rows = [
        [round(it, 9) if isinstance(it, float) else it for it in own.values()] for own in records
    ]
    return sheet_to_bytes(Sheet("", [list(records[0]), *rows] if records else []), ",")


def _curve_points(runs: Sequence[Measurement]) -> Iterator[Record]:
    for (instance, objective), of_case in grouped(runs, lambda run: run.case).items():
        for method, own in grouped(of_case, lambda run: run.method).items():
            curve = curve_of(own, times_for(of_case))
            for seconds, values in zip(curve.seconds.tolist(), curve.values.T, strict=True):
                yield {"instance": instance, "objective": objective, "method": method} | {
                    "seconds": seconds,
                    "mean": float(values.mean()),
                    "standard_deviation": float(values.std(ddof=1)) if len(own) > 1 else None,
                }


def _means_in_latex(means: Sequence[Record]) -> bytes:
    """A column for each method, as papers have it."""
    methods = list(dict.fromkeys(own["method"] for own in means))
    cases: dict[tuple[str, str], dict[str, Record]] = {}
    for own in means:
        cases.setdefault((own["instance"], own["objective"]), {})[own["method"]] = own
    has_several = len({objective for _, objective in cases}) > 1
    rows = []
    for (instance, objective), by_method in cases.items():
        least = min((own["mean"] for own in by_method.values() if own["solved"]), default=None)
        name = _text(instance + f" ({objective})" * has_several)
        rows.append([name, *(_mean_cell(by_method.get(method), least) for method in methods)])
    note = "Mean and standard deviation; the least mean is bold. In brackets: solved of all runs."
    return _tabular(note, "l" + "r" * len(methods), ["Instance", *map(_text, methods)], rows)


def _mean_cell(own: Record | None, least: float | None) -> str:
    if own is None or not own["solved"]:
        return "--"
    form = ".1f" if own["mean"] >= 10 else ".3g"
    mean = f"\\mathbf{{{own['mean']:{form}}}}" if own["mean"] == least else f"{own['mean']:{form}}"
    deviation = shown(own["standard_deviation"], form)
    failed = f" ({own['solved']}/{own['runs']})" * (own["solved"] < own["runs"])
    return f"${mean}" + f" \\pm {deviation}" * bool(deviation) + f"${failed}"


def _tests_in_latex(tests: Sequence[Record]) -> bytes:
    rows = [
        [
            *(_text(own[name]) for name in ("first", "second")),
            f"{own['wins']}/{own['ties']}/{own['losses']}",
            f"${own['difference_percent']:+.2f}$",
            *(
                "$<0.001$" if own[name] < 0.001 else f"{own[name]:.3f}"
                for name in ("p", "p_corrected")
            ),
            _text(own["better"] or "--"),
        ]
        for own in tests
    ]
    units = " or ".join(dict.fromkeys(own["paired_by"] for own in tests)) or "instance"
    note = f"{TEST} Paired by {units}."
    header = [
        "First",
        "Second",
        "Wins/ties/losses",
        r"Difference (\%)",
        "$p$",
        "Corrected $p$",
        "Better",
    ]
    return _tabular(note, "llrrrrl", header, rows)


def _text(text: str) -> str:
    return text.translate(_LATEX)


def _tabular(
    note: str, columns: str, header: Sequence[str], rows: Sequence[Sequence[str]]
) -> bytes:
    head, *body = (" & ".join(row) + r" \\" for row in (header, *rows))
    lines = [f"% {note}", r"% Needs \usepackage{booktabs}.", f"\\begin{{tabular}}{{{columns}}}"]
    lines += [r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""]
    return "\n".join(lines).encode()
