"""The commands that make and check schedules: solve, replan and check."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import fjsp_parallel as fjsp
from fjsp_parallel.cli import options as o
from fjsp_parallel.cli.menu import working_seconds
from fjsp_parallel.cli.progress import problem_without_progress, read_week
from fjsp_parallel.cli.reading import Reading
from fjsp_parallel.cli.terminal import live_progress, tell, write_all
from fjsp_parallel.formats import write_back as writing_back
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.wording import counted
from fjsp_parallel.report.summary import figures, work_list_lines

BREAKS_A_RULE = 1
_MOST_OPERATIONS_PRINTED = 60

WarmStart = Annotated[Path | None, typer.Option(help="A schedule to start from.")]
WriteBack = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Your own rows, with the planned start, end and machine added: .csv or .xlsx",
    ),
]


def solve(
    problem_file: o.ProblemFile,
    outputs: o.Outputs = None,
    objective: o.ObjectiveName = None,
    warm_start: WarmStart = None,
    write_back: WriteBack = None,
    *,
    searching: o.Searching,
    reading: Reading,
) -> None:
    """Schedule a problem: fjsp solve orders.xlsx -o plan.html -o plan.xlsx"""
    began = working_seconds()
    _check_outputs(outputs, write_back, problem_file, warm_start)
    read = partial(problem_without_progress, problem_file, keeps_rows=bool(write_back))
    problem = reading.asking(read)
    if write_back:
        writing_back.source_of(problem)
    start = reading.plan_file(warm_start).schedule(problem) if warm_start else None
    with live_progress(objective or problem.objective or "makespan", problem.clock) as on_progress:
        result = fjsp.solve(
            problem,
            objective=objective,
            warm_start=start,
            on_progress=on_progress,
            **searching.keywords(working_seconds() - began, problem.clock),
        )
    _deliver(result, outputs, write_back)


def replan(
    problem_file: o.ProblemFile,
    schedule_file: o.ScheduleFile,
    now: Annotated[
        str,
        typer.Option(
            metavar="TIME",
            help="What started before stays as it is. A number, or a date: 2027-01-05T14:30",
        ),
    ],
    outputs: o.Outputs = None,
    objective: Annotated[
        Objective | None, typer.Option(help="By default the problem's, or else the old schedule's.")
    ] = None,
    progress: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="What really happened: job, step, machine, started, finished, quantity done. "
            "By default a filled sheet 'Progress' of the plan or the problem, or else as planned.",
        ),
    ] = None,
    freeze: Annotated[
        str,
        typer.Option(
            metavar="DURATION",
            help="Work that was to start within this time keeps its machine and order: 4h",
        ),
    ] = "0",
    calm: Annotated[
        str | None,
        typer.Option(
            metavar="PERCENT",
            help="Of the plans this near to the best, take the one that moves least.",
        ),
    ] = None,
    move_stopped: Annotated[
        bool,
        typer.Option(
            "--move-stopped",
            help="The rest of a step whose machine is down may go to any of its machines.",
        ),
    ] = False,
    warm_start: WarmStart = None,
    write_back: WriteBack = None,
    *,
    searching: o.Searching,
    reading: Reading,
) -> None:
    """Plan again from what has happened, with the problem as it is now."""
    began = working_seconds()
    _check_outputs(outputs, write_back, problem_file, schedule_file, progress, warm_start)
    problem, schedule, reports = read_week(
        reading, problem_file, schedule_file, progress, o.number_or_text(now), bool(write_back)
    )
    if write_back:
        writing_back.source_of(problem)
    start = reading.plan_file(warm_start).schedule(problem) if warm_start else None
    with live_progress(
        objective or problem.objective or schedule.objective, problem.clock
    ) as on_progress:
        result = fjsp.replan(
            problem,
            schedule,
            o.number_or_text(now),
            objective=objective,
            warm_start=start,
            progress=reports,
            move_stopped=move_stopped,
            freeze=o.length("--freeze", freeze, problem.clock) or 0,
            calm=o.percentage("--calm", calm),
            on_progress=on_progress,
            **searching.keywords(working_seconds() - began, problem.clock),
        )
    _deliver(result, outputs, write_back)


def check(problem_file: o.ProblemFile, schedule_file: o.ScheduleFile, reading: Reading) -> None:
    """List every rule that a schedule breaks, for instance after editing it by hand."""
    problem, schedule = reading.problem_and_plan(problem_file, schedule_file)
    schedule = schedule.on_clock(problem.clock)
    if violations := fjsp.validate(problem, schedule):
        print(f"Not valid: {counted(len(violations), 'violation')}.")
        print("\n".join(f"  {violation}" for violation in violations))
        raise typer.Exit(BREAKS_A_RULE)
    # The file's own claims are left out: checking the rules says nothing about them.
    measured = figures(problem, fjsp.Schedule(schedule.operations), with_flow=False)
    listed = ", ".join(f"{name.lower()} {value}" for name, value in measured.items())
    print(f"The schedule is valid: {listed}.")
    if facts := sum(entry.actual for entry in schedule.operations):
        tell(f"Taken as facts, which no rule binds: {counted(facts, 'actual operation')}.")
    if schedule.objective == "custom":
        return
    if schedule.value not in (None, value := schedule.value_for(problem, schedule.objective)):
        tell(f"The file gives its {schedule.objective} as {schedule.value}, but it is {value}.")


def _check_outputs(
    outputs: list[Path] | None, write_back: Path | None, *inputs: Path | None
) -> None:
    o.check_outputs(outputs, list(filter(None, inputs)))
    if write_back:
        o.check_outputs([write_back], list(filter(None, inputs)), writing_back.EXTENSIONS)
        o.require_own_file("--write-back", write_back, outputs)


def _deliver(result: fjsp.Result, outputs: list[Path] | None, write_back: Path | None) -> None:
    writers = [partial(result.save, path) for path in outputs or ()]
    if write_back:
        writers.append(
            partial(writing_back.write_back, result.problem, result.schedule, write_back)
        )
    write_all(writers, partial(_print_result, result, outputs))


def _print_result(result: fjsp.Result, outputs: list[Path] | None) -> None:
    print(result.summary())
    if not outputs and result.problem.operation_count <= _MOST_OPERATIONS_PRINTED:
        print("", *work_list_lines(result.problem, result.schedule), sep="\n")
    elif not outputs:
        tell("To keep the plan, add -o plan.xlsx, -o plan.html or -o plan.json.")
