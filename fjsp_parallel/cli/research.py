"""The commands for measuring: bench, paper and compile."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fjsp_parallel.cli import options as o
from fjsp_parallel.cli.terminal import tell
from fjsp_parallel.solving.warm_up import compile_all


def bench(
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Problem files, or folders of them.")
    ],
    output: Annotated[
        Path, Option("--output", "-o", help="The CSV of runs. Schedules and a plot go beside it.")
    ],
    methods: Annotated[
        list[str] | None,
        Option(
            "--method", help="Any method of solve, or pyjobshop; repeat for more. By default auto."
        ),
    ] = None,
    effort: o.Effort = None,
    time_limit: o.TimeLimit = None,
    seeds: Annotated[int, Option(help="Runs per instance and method, with seeds from 0.")] = 1,
    workers: Annotated[
        int | None, Option(help="Threads per run. By default, one per core; on Dask, one.")
    ] = None,
    objective: o.ObjectiveName = None,
    best_known: Annotated[
        Path | None, Option(help="A CSV with 'instance' and 'upper_bound' columns.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    generations: o.Generations = None,
    population: o.PopulationSize = None,
    due_factors: Annotated[
        list[float] | None,
        Option(
            "--due-factor",
            help="Make each job due at this many times its work, for tardiness; repeat for more.",
        ),
    ] = None,
) -> None:
    """Run instances x methods x seeds. Run again, it does only what is missing."""
    from fjsp_parallel.bench.campaign import Campaign

    campaign = Campaign(paths, output, best_known, scheduler)
    campaign.plan(
        methods or ["auto"],
        seeds,
        objective,
        time_limit,
        generations,
        workers,
        population,
        due_factors or (),
        effort,
    )
    campaign.run(tell)
    print(campaign.summarise())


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
