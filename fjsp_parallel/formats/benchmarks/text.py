"""Reads the text formats of the public benchmarks, telling them apart by what fits.

Flexible job shop: per job its operation count, then per operation a count and that many
machine and duration pairs; setup matrices may follow. Classic job shop: just the pairs.
Jobs of any length may end with -1 -1. FJSSP-W and PSPLIB have modules of their own.
Taillard: a block of times, then one of machines.
"""

from collections.abc import Callable

from fjsp_parallel.errors import InputError, refuse
from fjsp_parallel.formats.benchmarks.complex_job_shops import complex_job_shop, is_complex_job_shop
from fjsp_parallel.formats.benchmarks.instances import lines_of_instance
from fjsp_parallel.formats.benchmarks.operation_graphs import graph_from_text, is_graph_text
from fjsp_parallel.formats.benchmarks.projects import is_project, project_from_text
from fjsp_parallel.formats.benchmarks.words import Line, MisfitError, Numbers, Option
from fjsp_parallel.formats.benchmarks.worker_shops import worker_shop
from fjsp_parallel.problem.jobs import Job, Operation
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.limits import MOST_MACHINES, MOST_OPERATIONS
from fjsp_parallel.problem.values.times import Time

_Routes = list[list[list[Option]]]
_END_OF_JOB = ["-1", "-1"]
_READS_BOTH_WAYS = (
    "the file fits both a flexible job shop and one with workers (FJSSP-W); "
    "if it has no workers, remove the header's third number, and else give it as JSON"
)


def problem_from_text(text: str, name: str = "", instance: str | None = None) -> Problem:
    name = name if instance is None else f"{name} {instance}"
    if is_project(text):
        return project_from_text(text, name)
    if not (lines := lines_of_instance(text, instance)):
        raise InputError("this is not a problem: it has no JSON, no table header and no numbers")
    try:
        if any(line.words[0].casefold().rstrip(":") == "times" for line in lines[:4]):
            return _taillard(lines, name)
        if is_complex_job_shop(lines):
            return complex_job_shop(lines, name)
        if blocks := _bare_blocks(lines):
            return _from_blocks(lines[0], *blocks, name)
        return graph_from_text(lines, name) if is_graph_text(lines) else _by_best_fit(lines, name)
    except MisfitError as misfit:
        raise refuse(f"line {misfit.line}", misfit.cause) from None


def _sizes(header: Line) -> tuple[int, int]:
    numbers = Numbers([header], unit="header")
    return (
        numbers.whole("the number of jobs", 1, MOST_OPERATIONS),
        numbers.whole("the number of machines", 1, MOST_MACHINES),
    )


def _by_best_fit(lines: list[Line], name: str) -> Problem:
    header, body = lines[0], lines[1:]
    job_count, machine_count = _sizes(header)
    if len(header.words) > 3:
        raise MisfitError(0, header.number, "the header must have two or three numbers")
    if not body:
        raise MisfitError(0, header.number, "no jobs follow the header; is the file truncated?")
    layouts = [_flexible_by_line, _flexible_wrapped]
    if body[0].words[-2:] == _END_OF_JOB:
        layouts = [_any_length]
    elif len(header.words) == 2:
        # A line of a classic file can pass for a flexible one, but hardly the other way round.
        visits_all = all(
            len(line.words) == 2 * machine_count == 2 * len(set(line.words[::2])) for line in body
        )
        layouts.insert(0 if visits_all else 1, _classic)
        if _has_uneven_jobs(body, job_count, machine_count):
            layouts.append(_uneven)
    misfits, with_workers = [], None
    if len(header.words) == 3 and header.words[2].isdigit():
        try:
            with_workers = worker_shop(lines, job_count, machine_count, name)
        except MisfitError as misfit:
            misfit.reach //= 2  # its options take twice the words, so it gets further by chance
            misfits.append(misfit)
    for layout in layouts:
        try:
            routes, rest = layout(body, job_count, machine_count)
            problem = _problem(routes, machine_count, name, rest)
        except MisfitError as misfit:
            # Reading across lines runs on past a faulty one, and would blame a later line.
            if layout is not _flexible_wrapped:
                misfits.append(misfit)
            continue
        if with_workers:
            raise refuse(f"line {header.number}", _READS_BOTH_WAYS)
        return problem
    if with_workers:
        return with_workers
    raise max(misfits, key=lambda misfit: misfit.reach)


def _flexible_job(numbers: Numbers, job: int, machine_count: int) -> list[list[Option]]:
    count = numbers.whole(f"the operation count of job {job}", 1, MOST_OPERATIONS)
    return [
        numbers.options(f"job {job}, operation {step + 1}", machine_count, machine_count)
        for step in range(count)
    ]


def _pairs(numbers: Numbers, job: int, machine_count: int) -> list[list[Option]]:
    route: list[list[Option]] = []
    while numbers.words:
        route.append([numbers.option(f"job {job}, operation {len(route) + 1}", machine_count)])
    return route


def _classic_job(numbers: Numbers, job: int, machine_count: int) -> list[list[Option]]:
    if len(route := _pairs(numbers, job, machine_count)) != machine_count:
        raise numbers.misfit(
            f"job {job} has {len(route)} operations, not one for each of {machine_count} machines"
        )
    return route


def _line_per_job(
    body: list[Line],
    job_count: int,
    machine_count: int,
    read_job: Callable[[Numbers, int, int], list[list[Option]]],
) -> tuple[_Routes, Numbers]:
    routes, reach = [], 0
    for job, line in enumerate(body[:job_count], 1):
        numbers = Numbers([line], reach, "line")
        routes.append(read_job(numbers, job, machine_count))
        numbers.finish(f"the last operation of job {job}")
        reach = numbers.reach
    if len(body) < job_count:
        cause = f"the file ends after {len(body)} of {job_count} jobs; is it truncated?"
        raise MisfitError(reach, body[-1].number, cause)
    return routes, Numbers(body[job_count:], reach)


def _flexible_by_line(
    body: list[Line], job_count: int, machine_count: int
) -> tuple[_Routes, Numbers]:
    return _line_per_job(body, job_count, machine_count, _flexible_job)


def _classic(body: list[Line], job_count: int, machine_count: int) -> tuple[_Routes, Numbers]:
    return _line_per_job(body, job_count, machine_count, _classic_job)


def _any_length(body: list[Line], job_count: int, machine_count: int) -> tuple[_Routes, Numbers]:
    for line in body:
        if line.words[-2:] != _END_OF_JOB or len(line.words) < 4:
            cause = "a job must have operations and end with -1 -1; is the file truncated?"
            raise MisfitError(0, line.number, cause)
    jobs = [line._replace(words=line.words[:-2]) for line in body]
    return _line_per_job(jobs, job_count, machine_count, _pairs)


def _has_uneven_jobs(body: list[Line], job_count: int, machine_count: int) -> bool:
    """Not if only the last is short, as when a classic file is cut off."""
    lengths = [len(line.words) for line in body]
    is_cut_off = all(length == 2 * machine_count for length in lengths[:-1])
    is_cut_off &= lengths[-1] < 2 * machine_count
    return len(body) == job_count and not is_cut_off and not any(n % 2 for n in lengths)


def _uneven(body: list[Line], job_count: int, machine_count: int) -> tuple[_Routes, Numbers]:
    return _line_per_job(body, job_count, machine_count, _pairs)


def _flexible_wrapped(
    body: list[Line], job_count: int, machine_count: int
) -> tuple[_Routes, Numbers]:
    numbers = Numbers(body)
    if len(body) == job_count:
        raise numbers.misfit("with a line for each job, none is wrapped")
    return [_flexible_job(numbers, job + 1, machine_count) for job in range(job_count)], numbers


def _taillard(lines: list[Line], name: str) -> Problem:
    def marks(word: str) -> list[int]:
        return [at for at, line in enumerate(lines) if line.words[0].casefold().rstrip(":") == word]

    times_at, machines_at = marks("times"), marks("machines")
    if len(times_at) > 1:
        cause = f"a second instance begins; the file holds {len(times_at)}, so split it"
        raise MisfitError(0, lines[times_at[1]].number, cause)
    if not machines_at or not 0 < times_at[0] < machines_at[0]:
        raise MisfitError(
            0,
            lines[-1].number,
            "the sizes, 'Times' and 'Machines' must come in that order; is the file truncated?",
        )
    times, machines = lines[times_at[0] + 1 : machines_at[0]], lines[machines_at[0] + 1 :]
    return _from_blocks(lines[times_at[0] - 1], times, machines, name)


def _bare_blocks(lines: list[Line]) -> tuple[list[Line], list[Line]] | None:
    """Taillard's times and machines without their words. Each job visits every machine once."""
    header, *body = lines
    half, width = len(body) // 2, len(body[0].words) if body else 0
    fits = header.words[:2] == [str(half), str(width)] and len(header.words) != 3
    if not fits or len(body) % 2 or any(len(line.words) != width for line in body):
        return None
    visits = [{str(first + number) for number in range(width)} for first in (0, 1)]
    for times, machines in ((body[:half], body[half:]), (body[half:], body[:half])):
        if any(all(set(line.words) == every for line in machines) for every in visits):
            return times, machines
    return None


def _from_blocks(header: Line, lengths: list[Line], visits: list[Line], name: str) -> Problem:
    job_count, machine_count = _sizes(header)
    times, machines = Numbers(lengths, unit="Times block"), Numbers(visits)
    routes = [
        [
            [
                Option(
                    machines.whole(f"a machine of job {job}", 0, machine_count),
                    times.time(f"a duration of job {job}"),
                    machines.line,
                )
            ]
            for _ in range(machine_count)
        ]
        for job in range(1, job_count + 1)
    ]
    times.finish("the times of the last job")
    return _problem(routes, machine_count, name, machines)


def _problem(routes: _Routes, machine_count: int, name: str, rest: Numbers) -> Problem:
    options = [option for route in routes for operation in route for option in operation]
    first = 0 if any(option.machine == 0 for option in options) else 1
    for option in options:
        if option.machine - first >= machine_count:
            cause = (
                f"machines 0 and {machine_count} are both used, but there are only {machine_count}"
            )
            raise MisfitError(rest.reach, option.line, cause)
    machines = [f"M{number + 1}" for number in range(machine_count)]
    operations = {
        f"J{job}.{step}": {
            machines[option.machine - first]: option.duration for option in operation
        }
        for job, route in enumerate(routes, 1)
        for step, operation in enumerate(route, 1)
    }
    setups = _setups(rest, machines, operations) if rest.words else {}
    jobs = [
        Job(
            f"J{job}",
            [
                Operation(operations[key], family=key if setups else None)
                for key in (f"J{job}.{step + 1}" for step in range(len(route)))
            ],
        )
        for job, route in enumerate(routes, 1)
    ]
    return Problem(jobs, machines=machines, name=name, setups=setups)


def _setups(
    numbers: Numbers, machines: list[str], operations: dict[str, dict[str, Time]]
) -> dict[str, dict[str, dict[str, Time]]]:
    """Each operation is a family of its own. Pairs that cannot meet on a machine are dropped."""
    needed = len(machines) * len(operations) ** 2
    if len(numbers.words) != needed:
        raise numbers.misfit(
            f"{len(numbers.words):,} numbers follow the last job; setup matrices need {needed:,}"
        )
    setups: dict[str, dict[str, dict[str, Time]]] = {machine: {} for machine in machines}
    for machine in machines:
        for earlier, earlier_options in operations.items():
            for later, later_options in operations.items():
                time = numbers.time("a setup time")
                if (
                    time
                    and earlier != later
                    and machine in earlier_options
                    and machine in later_options
                ):
                    setups[machine].setdefault(earlier, {})[later] = time
    return setups
