"""The commands that write problems: template, convert and generate."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import fjsp_parallel as fjsp
from fjsp_parallel.cli import options as o
from fjsp_parallel.cli.reading import Reading
from fjsp_parallel.errors import printable, refuse
from fjsp_parallel.formats.json_files.problems import problem_to_json
from fjsp_parallel.formats.shop_tables.writer import Layout
from fjsp_parallel.formats.writing import PROBLEM_EXTENSIONS, write_template
from fjsp_parallel.generating.plants import PlantKind
from fjsp_parallel.report.summary import size_in_words
from fjsp_parallel.solving.mip_export import MODEL_EXTENSIONS, export_mip

_FORMATS = " ".join(PROBLEM_EXTENSIONS)
LayoutName = Annotated[
    Layout, Option(help="Of a spreadsheet: a row per machine option, or a column per machine.")
]


def template(
    target: Annotated[Path, Argument(metavar="OUT", help="An .xlsx file.")] = Path("shop.xlsx"),
    output: Annotated[Path | None, Option("--output", "-o", help="The same as OUT.")] = None,
) -> None:
    """Write a small workbook of orders, routings, work centres and shifts, to fill in."""
    path = write_template(output or target)
    print(
        printable(f"Wrote {path}. Overwrite its example rows; then: fjsp solve {path} -o plan.xlsx")
    )


def convert(
    source: o.ProblemFile,
    target: Annotated[
        Path, Argument(metavar="OUT", help=f"{_FORMATS}, or .lp or .mps for the paper's MIP.")
    ],
    layout: LayoutName = "long",
    lossy: Annotated[
        bool, Option("--lossy", help="Write even if the format cannot hold everything.")
    ] = False,
    horizon: Annotated[
        float | None,
        Option(
            help="For the MIP: the latest end. By default, all the work one step after another."
        ),
    ] = None,
    *,
    reading: Reading,
) -> None:
    """Write a problem in another format."""
    o.check_outputs([target], [source], PROBLEM_EXTENSIONS + MODEL_EXTENSIONS)
    problem = reading.problem(source)
    if target.suffix.lower() in MODEL_EXTENSIONS:
        target = export_mip(problem, target, horizon)
    elif horizon is not None:
        raise refuse("--horizon", "only a MIP has one; write .lp or .mps")
    else:
        target = fjsp.write(problem, target, layout=layout, lossy=lossy)
    _announce(problem, target)


def generate(
    output: Annotated[
        Path | None, Option("--output", "-o", help=f"{_FORMATS}; by default JSON is printed.")
    ] = None,
    jobs: Annotated[int, Option(help="How many jobs.")] = 20,
    operations: Annotated[int, Option(help="Operations per job.")] = 14,
    machines: Annotated[int, Option(help="How many machines.")] = 10,
    flexibility: Annotated[int, Option(help="The most machines that an operation can run on.")] = 2,
    parallel: Annotated[
        int | None, Option(help="Parallel operations; by default 1 per 10 jobs.")
    ] = None,
    precedences: Annotated[
        int | None, Option(help="Job precedences; by default 3 per 20 jobs.")
    ] = None,
    releases: Annotated[bool, Option("--releases", help="Give jobs release times.")] = False,
    due_dates: Annotated[
        bool, Option("--due-dates", help="Give jobs due dates and weights.")
    ] = False,
    downtime: Annotated[int, Option(help="Downtime windows per machine.")] = 0,
    families: Annotated[int, Option(help="Families, with setup times between them.")] = 0,
    shifts: Annotated[
        bool, Option("--shifts", help="Give the shop a clock, and machines shifts.")
    ] = False,
    breaks: Annotated[int, Option(help="Single breaks per machine.")] = 0,
    unbroken: Annotated[int, Option(help="Operations that may not pause.")] = 0,
    waits: Annotated[int, Option(help="Operations with a wait after them.")] = 0,
    unlimited: Annotated[int, Option(help="Machines that run any number at once.")] = 0,
    links: Annotated[int, Option(help="Operations that wait for one of another job.")] = 0,
    pins: Annotated[int, Option(help="Operations pinned to a machine, some to a time too.")] = 0,
    batching: Annotated[int, Option(help="Machines that run batches: ovens and nests.")] = 0,
    staff: Annotated[int, Option(help="People, who share the machines.")] = 0,
    tools: Annotated[int, Option(help="Tools, each with a setup for it.")] = 0,
    crews: Annotated[int, Option(help="Crews, of which every step needs some.")] = 0,
    setters: Annotated[int, Option(help="People who set up the machines.")] = 0,
    lots: Annotated[int, Option(help="Steps that the next one may overlap.")] = 0,
    max_waits: Annotated[int, Option(help="Steps with a longest wait.")] = 0,
    materials: Annotated[int, Option(help="Materials, bought or made by other jobs.")] = 0,
    plant: Annotated[
        PlantKind | None,
        Option(help="A shop shaped like a real one, from --jobs and --seed; 'full' has staff too."),
    ] = None,
    seed: Annotated[int, Option(help="The same options and seed give the same shop.")] = 0,
    layout: LayoutName = "long",
) -> None:
    """Make a random shop. The defaults have the shape of the paper's section 5.4."""
    o.check_outputs([output] if output else [], [], PROBLEM_EXTENSIONS)
    problem = fjsp.generate(
        jobs,
        operations,
        machines,
        flexibility=flexibility,
        parallel=parallel,
        precedences=precedences,
        releases=releases,
        due_dates=due_dates,
        downtime=downtime,
        families=families,
        shifts=shifts,
        breaks=breaks,
        unbroken=unbroken,
        waits=waits,
        unlimited=unlimited,
        links=links,
        pins=pins,
        batching=batching,
        staff=staff,
        seed=seed,
        plant=plant,
        tools=tools,
        crews=crews,
        setters=setters,
        lots=lots,
        max_waits=max_waits,
        materials=materials,
    )
    if output is None:
        print(problem_to_json(problem), end="")
    else:
        _announce(problem, fjsp.write(problem, output, layout=layout))


def _announce(problem: fjsp.Problem, path: Path) -> None:
    print(printable(f"Wrote {path}: {size_in_words(problem)}"))
