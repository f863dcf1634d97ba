"""The commands for measuring: bench, paper and compile."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from fjsp_parallel.cli import options as o
from fjsp_parallel.cli.groups import repeatable
from fjsp_parallel.cli.reading import Reading
from fjsp_parallel.cli.schedules import BREAKS_A_RULE
from fjsp_parallel.cli.terminal import tell
from fjsp_parallel.solving.warm_up import compile_all

# Each may be repeated, for a parameter study.
Study = repeatable(o.Searching, o.Genetic, without=("method", "seed", "workers", "genetic"))


def bench(
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Problem files, or folders of them.")
    ],
    output: Annotated[
        Path,
        Option(
            "--output", "-o", help="The CSV of runs. Schedules, tables and figures go beside it."
        ),
    ],
    methods: Annotated[
        list[str] | None,
        Option(
            "--method", help="Any method of solve, module:function, or pyjobshop. By default auto."
        ),
    ] = None,
    seeds: Annotated[int, Option(help="Runs per instance and method, with seeds from 0.")] = 1,
    workers: Annotated[
        list[int] | None, Option(help="Threads per run. By default, one per core; on Dask, one.")
    ] = None,
    objective: Annotated[
        list[str] | None, Option(help="makespan, tardiness or late-jobs. By default the problem's.")
    ] = None,
    warm_start: Annotated[list[Path] | None, Option(help="A schedule to start from.")] = None,
    best_known: Annotated[
        Path | None, Option(help="A CSV with 'instance' and 'upper_bound' columns.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    due_factors: Annotated[
        list[float] | None,
        Option(
            "--due-factor", help="Make each job due at this many times its work, for tardiness."
        ),
    ] = None,
    *,
    study: Study,  # type: ignore[valid-type]
    reading: Reading,
) -> None:
    """Run instances x methods x seeds. Run again, it does only what is missing.

    Repeat --method, or any option of the search, to try each of its values.
    """
    from fjsp_parallel.campaign.campaign import Campaign

    starts = [reading.plan_file(path).schedule(None) for path in warm_start or ()]
    given = vars(study) | {"workers": workers, "objective": objective, "warm_start": starts}
    options = {name: [o.read_option(name, it) for it in own] for name, own in given.items() if own}
    campaign, answers = Campaign(output, best_known, scheduler), reading.options()
    campaign.run(
        campaign.plan(paths, methods or "auto", seeds, options, due_factors or (), answers), tell
    )
    print(summary := campaign.summary())
    if not summary.is_sound:
        raise Exit(BREAKS_A_RULE)


def paper(
    output: Annotated[
        Path, Option("--output", "-o", help="The folder for the report and its figures.")
    ] = Path("paper-report"),
    fattahi: Annotated[
        Path | None, Option(help="A folder with sfjs10 and mfjs01 to mfjs04, for Table 4.")
    ] = None,
    seeds: Annotated[int, Option(help="Runs of each heuristic.")] = 20,
    time_limit: Annotated[float, Option(help="Seconds for each run of an exact method.")] = 20,
) -> None:
    """Rerun the experiments of Zhuang and Zhang's paper, and write a report."""
    from fjsp_parallel.paper.report import write_report

    print(write_report(output, fattahi, seeds, time_limit, tell))


def compile_kernels() -> None:
    """Compile all searches now, so that no later run waits for it."""
    compile_all()
    print("All searches are compiled.")
