"""The commands that put a question to a plan: promise, compare and risk."""

import json
import re
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import fjsp_parallel as fjsp
from fjsp_parallel.cli import options as o
from fjsp_parallel.cli.reading import Reading
from fjsp_parallel.cli.terminal import live_stages, only_warnings, tell, write_all
from fjsp_parallel.comparing.comparison import COMPARISON_EXTENSIONS, Alternative
from fjsp_parallel.errors import InputError, quote, refuse
from fjsp_parallel.formats.writing import PROBLEM_EXTENSIONS
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.promising.answers import Answer, Kind, Promise
from fjsp_parallel.promising.promise import EFFORT
from fjsp_parallel.simulating.outlook import OUTLOOK_EXTENSIONS
from fjsp_parallel.simulating.risk import RUNS

PlanFile = Annotated[Path, Argument(metavar="PLAN", help="JSON, XLSX, CSV or TSV.")]
Reports = Annotated[
    list[Path] | None,
    Option("--output", "-o", metavar="FILE", help="A page or a workbook to write: .html .xlsx"),
]
AsJson = Annotated[bool, Option("--json", help="For programs.")]
Now = Annotated[
    str | None,
    Option(
        metavar="TIME", help="What started before stays. By default, the time of the last replan."
    ),
]
_ACCEPTING = "Accepting a date"


def promise(
    problem_file: o.ProblemFile,
    plan_file: PlanFile,
    part: Annotated[str | None, Option(help="One that the workbook has a routing for.")] = None,
    quantity: Annotated[float | None, Option(help="How many good pieces of the part.")] = None,
    like: Annotated[
        str | None, Option(metavar="JOB", help="In place of a part, a job to copy.")
    ] = None,
    name: Annotated[str, Option(help="Of the new order.")] = "New",
    now: Now = None,
    gaps_only: Annotated[
        bool, Option("--gaps-only", help="Only the date for which nothing moves, at once.")
    ] = False,
    as_json: AsJson = False,
    accept: Annotated[
        Kind | None, Option(help="The kind of date to take.", rich_help_panel=_ACCEPTING)
    ] = None,
    outputs: Annotated[
        list[Path] | None,
        Option(
            "--output",
            "-o",
            metavar="PLAN",
            help="The plan with the new order; repeat for more.",
            rich_help_panel=_ACCEPTING,
        ),
    ] = None,
    save_problem: Annotated[
        Path | None,
        Option(metavar="FILE", help="The problem with the new order.", rich_help_panel=_ACCEPTING),
    ] = None,
    effort: Annotated[float, Option(help="For all searches together.")] = EFFORT,
    workers: o.Workers = None,
    seed: o.Seed = 0,
    *,
    reading: Reading,
) -> None:
    """Date a new order: fjsp promise shop.xlsx plan.json --part P1 --quantity 200"""
    o.check_outputs(outputs, inputs := [problem_file, plan_file])
    o.check_outputs([save_problem] if save_problem else [], inputs, PROBLEM_EXTENSIONS)
    _check_acceptance(accept, outputs or [], save_problem, gaps_only)
    with only_warnings():
        problem, plan = reading.problem_and_plan(problem_file, plan_file)
    with live_stages() as on_progress:
        found = fjsp.promise(
            problem,
            plan,
            part,
            quantity,
            like=like,
            name=name,
            now=o.moment(now),
            gaps_only=gaps_only,
            effort=effort,
            workers=workers,
            seed=seed,
            on_progress=on_progress,
        )
    show = partial(_show, as_json, found, partial(_answers, found))
    if accept is None or found[accept].end is None or found.interrupted:
        show()
    if accept and found.interrupted:
        tell("Nothing was accepted, as the search was stopped.")
        raise KeyboardInterrupt
    if accept:
        result = found.accept(accept)
        writers = [partial(fjsp.write, result.problem, save_problem)] if save_problem else []
        write_all([*writers, *(partial(result.save, path) for path in outputs or ())], show)


def _check_acceptance(
    accept: Kind | None, outputs: list[Path], save_problem: Path | None, gaps_only: bool
) -> None:
    if accept is None and (outputs or save_problem):
        raise InputError("say which date to write, with --accept gaps, harmless or first")
    if accept and not (outputs or save_problem):
        raise refuse("--accept", "give the files to write, with -o PLAN --save-problem FILE")
    if gaps_only and accept not in (None, "gaps"):
        raise refuse("--accept", f"--gaps-only does not look for the date '{accept}'")
    if save_problem:
        o.require_own_file("--save-problem", save_problem, outputs)


def _answers(found: Promise) -> dict[str, Any]:
    return {"answers": list(map(_answer, found.answers)), "remarks": found.remarks}


def _answer(answer: Answer) -> dict[str, Any]:
    return {
        "kind": answer.kind,
        "end": answer.end,
        "later": [{"job": own.job, "by": own.by} for own in answer.later],
        "p80": answer.sure_end,
        "limit": answer.limit,
    }


def compare(
    problem_file: o.ProblemFile,
    plan_file: PlanFile,
    other_files: Annotated[
        list[Path] | None, Argument(metavar="[OTHER_PROBLEM]...", help="The shop, changed.")
    ] = None,
    one_more: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A machine, work centre, person, tool or crew. Repeatable."),
    ] = None,
    overtime: Annotated[
        list[str] | None,
        Option(metavar="FROM/TO", help="For the whole shop: 2027-01-09T06:00/14:00. Repeatable."),
    ] = None,
    outputs: Reports = None,
    as_json: AsJson = False,
    now: Now = None,
    objective: Annotated[
        Objective | None, Option(help="By default the problem's, or else the plan's.")
    ] = None,
    effort: Annotated[float | None, Option(help="Of each search. By default 2.")] = None,
    time_limit: Annotated[
        float | None, Option(help="Seconds per search, in place of an effort.")
    ] = None,
    workers: o.Workers = None,
    seed: o.Seed = 0,
    *,
    reading: Reading,
) -> None:
    """Show what choices would gain: fjsp compare shop.xlsx plan.json --one-more Laser"""
    files = list(dict.fromkeys(other_files or ()))
    o.check_outputs(outputs, [problem_file, plan_file, *files], COMPARISON_EXTENSIONS)
    spans = list(map(_span, overtime or ()))
    with only_warnings():
        problem = reading.problem(problem_file, plan := reading.plan_file(plan_file))
    names = Counter(path.name for path in files)
    others = {
        path.name if names[path.name] == 1 else str(path): reading.problem(path, plan)
        for path in files
    }
    with live_stages() as on_progress:
        found = fjsp.compare(
            problem,
            plan.schedule(problem),
            others,
            one_more=one_more or (),
            overtime=spans,
            now=o.moment(now),
            objective=objective,
            effort=effort,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            on_progress=on_progress,
        )
    show = partial(_show, as_json, found, lambda: list(map(_alternative, found.choices)))
    write_all((partial(found.save, path) for path in outputs or ()), show)


def _span(text: str) -> tuple[float | str, float | str]:
    """An end that is only a time of day is on the day of the start."""
    if len(parts := [own.strip() for own in text.split("/")]) != 2 or not all(parts):
        cause = f"must be a start and an end such as 2027-01-09T06:00/14:00, not {quote(text)}"
        raise refuse("--overtime", cause)
    start, end = parts
    if re.fullmatch(r"\d\d:\d\d", end) and (day := re.match(r"\d{4}-\d\d-\d\d", start)):
        end = f"{day[0]}T{end}"
    return o.number_or_text(start), o.number_or_text(end)


def _alternative(own: Alternative) -> dict[str, Any]:
    names = ["name", "value", "late_jobs", "saved", "noise", "differs", "lateness", "setup_time"]
    names += ["overtime", "cost"] * (own.overtime is not None)
    return {name: getattr(own, name) for name in names}


def risk(
    problem_file: o.ProblemFile,
    plan_file: PlanFile,
    spread: Annotated[
        str | None,
        Option(
            metavar="PERCENT",
            help="How far durations vary. By default as the progress shows, or else 15.",
        ),
    ] = None,
    runs: Annotated[int, Option(help="How often the plan is run.")] = RUNS,
    outputs: Reports = None,
    as_json: AsJson = False,
    seed: Annotated[int, Option(help="Another seed draws other durations.")] = 0,
    *,
    reading: Reading,
) -> None:
    """Say how sure a plan's dates are: fjsp risk shop.xlsx plan.json -o risk.html"""
    o.check_outputs(outputs, [problem_file, plan_file], OUTLOOK_EXTENSIONS)
    percent = o.percentage("--spread", spread)
    with only_warnings():
        problem, plan = reading.problem_and_plan(problem_file, plan_file)
    with live_stages() as on_progress:
        found = fjsp.risk(
            problem, plan, spread=percent, runs=runs, seed=seed, on_progress=on_progress
        )
    names = "job", "on_time", "p50", "p80", "p95", "blame"
    show = partial(
        _show, as_json, found, lambda: [{n: getattr(own, n) for n in names} for own in found.jobs]
    )
    write_all((partial(found.save, path) for path in outputs or ()), show)


def _show(as_json: bool, found: Any, fields: Callable[[], Mapping[str, Any] | list[Any]]) -> None:
    print(json.dumps(fields(), indent=1) if as_json else found.summary())
    if as_json and found.interrupted:
        tell("It was stopped early, so this is what was known by then.")
