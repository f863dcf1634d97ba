"""The command that explains a plan."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Annotated, Any

from typer import Argument, Option

import fjsp_parallel as fjsp
from fjsp_parallel.cli import options as o
from fjsp_parallel.cli.reading import Reading
from fjsp_parallel.cli.terminal import live_stages, tell
from fjsp_parallel.comparing.trying import Trial
from fjsp_parallel.errors import printable
from fjsp_parallel.explaining.explanation import Explanation
from fjsp_parallel.explaining.stories import Teller
from fjsp_parallel.problem.values.times import exact, plain
from fjsp_parallel.problem.values.wording import Wording, counted

_MOST_JOBS = 10
_TRYING = "With --try"


def why(
    problem_file: o.ProblemFile,
    schedule_file: o.ScheduleFile,
    job: Annotated[str | None, Argument(help="By default, the late ones.")] = None,
    as_json: Annotated[
        bool, Option("--json", help="For programs; by default of all jobs.")
    ] = False,
    tries: Annotated[
        bool, Option("--try", help="Test remedies, such as overtime. No file is changed.")
    ] = False,
    time_limit: Annotated[float, Option(help="Seconds per search.", rich_help_panel=_TRYING)] = 2,
    now: Annotated[
        str | None,
        Option(
            metavar="TIME",
            help="What started before stays. By default, the time of the last replan.",
            rich_help_panel=_TRYING,
        ),
    ] = None,
    workers: Annotated[int | None, Option(help="Threads.", rich_help_panel=_TRYING)] = None,
    seed: Annotated[int, Option(rich_help_panel=_TRYING)] = 0,
    *,
    reading: Reading,
) -> None:
    """Say why an order ends when it does, and what would help."""
    problem, schedule = reading.problem_and_plan(problem_file, schedule_file)
    found = fjsp.why(problem, schedule := schedule.on_clock(problem.clock), job)
    if not as_json:
        lines = [own.text for own in found] if job else _overview(problem, schedule, found)
        print("\n".join(map(printable, lines)), flush=True)
    trials = []
    if tries:
        tell(f"Trying remedies, in searches of {time_limit:g} s ...")
        with live_stages() as on_progress:
            trials = fjsp.try_remedies(
                problem,
                schedule,
                job,
                now=o.moment(now),
                time_limit=time_limit,
                workers=workers,
                seed=seed,
                on_progress=on_progress,
            )
    if as_json:
        jobs = [asdict(own, dict_factory=_for_programs) for own in found]
        whole = {"jobs": jobs, "remedies": list(map(_fields, trials))}
        print(json.dumps(whole if tries else jobs, indent=1))
    elif tries:
        lines = _trial_lines(trials, schedule, [own.job for own in found if job])
        print("", *map(printable, lines), sep="\n")


def _for_programs(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {
        key: value
        for key, value in fields
        if key != "text" and value is not False and (value is not None or key == "on")
    }


def _overview(
    problem: fjsp.Problem, schedule: fjsp.Schedule, found: list[Explanation]
) -> Iterator[str]:
    late = sorted((own for own in found if own.late_by), key=lambda own: -own.late_by)
    if late:
        yield f"{len(late):,} of {counted(len(found), 'job')} {'are' if late[1:] else 'is'} late."
    else:
        yield "No job is late. The last to finish:"
    for own in late[:_MOST_JOBS] or [max(found, key=lambda own: own.end)]:
        yield from ("", own.text)
    if len(late) > _MOST_JOBS:
        yield from ("", f"For the other {len(late) - _MOST_JOBS:,}, name the job or give --json.")
    teller = Teller(problem, schedule)
    yield from ("", teller.beyond_planning(late)) if late else ()
    if ranking := teller.ranking(late):
        yield "What costs them most time, counting for no job more than it is late:"
        yield from (f"  {line}" for line in ranking)


def _fields(trial: Trial) -> dict[str, Any]:
    result = trial.result
    return {
        "remedy": trial.remedy,
        "objective": result.schedule.objective,
        "saved": trial.saved,
        "noise": trial.noise,
        "value": result.value,
        "value_without": trial.unchanged.value,
        "late_jobs": list(result.schedule.lateness(result.problem)),
    }


def _trial_lines(trials: Sequence[Trial], plan: fjsp.Schedule, jobs: list[str]) -> Iterator[str]:
    if not trials:
        yield "No more hours, machines, people or tools, nor an earlier delivery, ends these waits."
        return
    unchanged = trials[0].unchanged
    problem, words = unchanged.problem, Wording(unchanged.problem.clock)
    is_dated = unchanged.schedule.objective == "tardiness"
    name, own = (
        ("weighted tardiness", plan.tardiness(problem)) if is_dated else ("makespan", plan.makespan)
    )

    def outcome(result: fjsp.Result) -> str:
        ends, late = result.schedule.job_ends(), result.schedule.lateness(result.problem)
        said = [f"{counted(len(late), 'job')} late"] * is_dated
        said += [f"{job} finishes {words.moment(ends[job], closing=True)}" for job in jobs]
        return f" ({'; '.join(said)})" * bool(said)

    length = words.rough_length
    gained = plain(exact(own) - exact(unchanged.value))
    beside = f", which is {length(gained)} less than in this plan" * (gained > 0)
    yield (
        f"With the shop as it is, an equally long search gives a {name} of "
        f"{length(unchanged.value)}{beside}{outcome(unchanged)}. Against that:"
    )
    for trial in trials:
        saves = f"saves {length(trial.saved)}{outcome(trial.result)}"
        yield f"  {trial.remedy} {saves if trial.saved > trial.noise else 'makes no difference'}."
    if noise := max(trial.noise for trial in trials):
        yield f"Equal searches differ by up to {length(noise)}. Each is held to its own noise."
