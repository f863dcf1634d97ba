"""Reads the text formats of the public benchmarks, telling them apart by what fits.

Flexible job shop: per job its operation count, then per operation a count and that many
machine and duration pairs; setup matrices may follow. Classic job shop: just the pairs.
Taillard: a block of times, then a block of machines.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from fjsp_parallel.errors import InputError, quote, refuse
from fjsp_parallel.limits import MOST_MACHINES, MOST_OPERATIONS
from fjsp_parallel.problem import Job, Operation, Problem
from fjsp_parallel.times import Time, plain, time_fault

_NUMBER = re.compile(r"[+-]?(\d{1,30}[.,]?\d{0,30}|\.\d{1,30})([eE][+-]?\d{1,3})?", re.ASCII)


class _Line(NamedTuple):
    number: int
    words: list[str]


class _Option(NamedTuple):
    machine: int
    duration: Time
    line: int


_Routes = list[list[list[_Option]]]


class _MisfitError(Exception):
    """A layout that failed, and how many words it had read by then."""

    def __init__(self, reach: int, line: int, cause: str) -> None:
        self.reach, self.line, self.cause = reach, line, cause


class _Numbers:
    """The words of some lines, taken one at a time."""

    def __init__(self, lines: list[_Line], reach: int = 0, unit: str = "file") -> None:
        self.words = [(word, line.number) for line in lines for word in line.words][::-1]
        self.line = lines[0].number if lines else 1
        self.reach, self.unit = reach, unit

    def misfit(self, cause: str) -> _MisfitError:
        return _MisfitError(self.reach, self.line, cause)

    def time(self, what: str) -> Time:
        if not self.words:
            raise self.misfit(f"the {self.unit} ends where {what} should be; is it truncated?")
        word, self.line = self.words.pop()
        self.reach += 1
        if not _NUMBER.fullmatch(word):
            raise self.misfit(f"{what} must be a number, not {quote(word)}")
        value: Time = int(word) if word.isdigit() else plain(float(word.replace(",", ".")))
        if fault := time_fault(value):
            raise self.misfit(f"{what} {fault}")
        return value

    def whole(self, what: str, least: int, most: int) -> int:
        value = self.time(what)
        if not isinstance(value, int) or not least <= value <= most:
            raise self.misfit(
                f"{what} must be a whole number from {least} to {most:,}, not {value}"
            )
        return value

    def option(self, place: str, machine_count: int) -> _Option:
        machine = self.whole(f"a machine of {place}", 0, machine_count)
        return _Option(machine, self.time(f"a duration of {place}"), self.line)

    def finish(self, after: str) -> None:
        if self.words:
            word, self.line = self.words[-1]
            raise self.misfit(f"{quote(word)} is left over after {after}")


def problem_from_text(text: str, name: str = "") -> Problem:
    split = (line.partition("#")[0].split() for line in text.splitlines())
    lines = [_Line(number, words) for number, words in enumerate(split, 1) if words]
    if not lines:
        raise InputError("the file holds only comments")
    try:
        if any(line.words[0].casefold().rstrip(":") == "times" for line in lines[:4]):
            return _taillard(lines, name)
        return _by_best_fit(lines, name)
    except _MisfitError as misfit:
        raise refuse(f"line {misfit.line}", misfit.cause) from None


def _sizes(header: _Line) -> tuple[int, int]:
    numbers = _Numbers([header], unit="header")
    return (
        numbers.whole("the number of jobs", 1, MOST_OPERATIONS),
        numbers.whole("the number of machines", 1, MOST_MACHINES),
    )


def _by_best_fit(lines: list[_Line], name: str) -> Problem:
    header, body = lines[0], lines[1:]
    job_count, machine_count = _sizes(header)
    if len(header.words) > 3:
        raise _MisfitError(0, header.number, "the header must have two or three numbers")
    if not body:
        raise _MisfitError(0, header.number, "no jobs follow the header; is the file truncated?")
    flexible = [_flexible_by_line, _flexible_wrapped]
    layouts: list[Callable[[list[_Line], int, int], tuple[_Routes, _Numbers]]] = [*flexible]
    if len(header.words) == 2:
        # A line of a classic file can pass for a flexible one, but hardly the other way round.
        visits_all = all(
            len(line.words) == 2 * machine_count == 2 * len(set(line.words[::2])) for line in body
        )
        layouts.insert(0 if visits_all else 1, _classic)
    misfits = []
    for layout in layouts:
        try:
            routes, rest = layout(body, job_count, machine_count)
            return _problem(routes, machine_count, name, rest)
        except _MisfitError as misfit:
            # Reading across lines runs on past a faulty one, and would blame a later line.
            if layout is not _flexible_wrapped:
                misfits.append(misfit)
    raise max(misfits, key=lambda misfit: misfit.reach)


def _flexible_job(numbers: _Numbers, job: int, machine_count: int) -> list[list[_Option]]:
    route = []
    for step in range(numbers.whole(f"the operation count of job {job}", 1, MOST_OPERATIONS)):
        place = f"job {job}, operation {step + 1}"
        count = numbers.whole(f"the machine count of {place}", 1, machine_count)
        route.append([numbers.option(place, machine_count) for _ in range(count)])
        if len({option.machine for option in route[-1]}) < count:
            raise numbers.misfit(f"{place} lists a machine twice")
    return route


def _classic_job(numbers: _Numbers, job: int, machine_count: int) -> list[list[_Option]]:
    route: list[list[_Option]] = []
    while numbers.words:
        route.append([numbers.option(f"job {job}, operation {len(route) + 1}", machine_count)])
    if len(route) != machine_count:
        raise numbers.misfit(
            f"job {job} has {len(route)} operations, not one for each of {machine_count} machines"
        )
    return route


def _line_per_job(
    body: list[_Line],
    job_count: int,
    machine_count: int,
    read_job: Callable[[_Numbers, int, int], list[list[_Option]]],
) -> tuple[_Routes, _Numbers]:
    routes, reach = [], 0
    for job, line in enumerate(body[:job_count], 1):
        numbers = _Numbers([line], reach, "line")
        routes.append(read_job(numbers, job, machine_count))
        numbers.finish(f"the last operation of job {job}")
        reach = numbers.reach
    if len(body) < job_count:
        cause = f"the file ends after {len(body)} of {job_count} jobs; is it truncated?"
        raise _MisfitError(reach, body[-1].number, cause)
    return routes, _Numbers(body[job_count:], reach)


def _flexible_by_line(
    body: list[_Line], job_count: int, machine_count: int
) -> tuple[_Routes, _Numbers]:
    return _line_per_job(body, job_count, machine_count, _flexible_job)


def _classic(body: list[_Line], job_count: int, machine_count: int) -> tuple[_Routes, _Numbers]:
    return _line_per_job(body, job_count, machine_count, _classic_job)


def _flexible_wrapped(
    body: list[_Line], job_count: int, machine_count: int
) -> tuple[_Routes, _Numbers]:
    numbers = _Numbers(body)
    if len(body) == job_count:
        raise numbers.misfit("with a line for each job, none is wrapped")
    return [_flexible_job(numbers, job + 1, machine_count) for job in range(job_count)], numbers


def _taillard(lines: list[_Line], name: str) -> Problem:
    def marks(word: str) -> list[int]:
        return [at for at, line in enumerate(lines) if line.words[0].casefold().rstrip(":") == word]

    times_at, machines_at = marks("times"), marks("machines")
    if len(times_at) > 1:
        cause = f"a second instance begins; the file holds {len(times_at)}, so split it"
        raise _MisfitError(0, lines[times_at[1]].number, cause)
    if not machines_at or not 0 < times_at[0] < machines_at[0]:
        raise _MisfitError(
            0,
            lines[-1].number,
            "the sizes, 'Times' and 'Machines' must come in that order; is the file truncated?",
        )
    job_count, machine_count = _sizes(lines[times_at[0] - 1])
    times = _Numbers(lines[times_at[0] + 1 : machines_at[0]], unit="Times block")
    machines = _Numbers(lines[machines_at[0] + 1 :])
    routes = [
        [
            [
                _Option(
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


def _problem(routes: _Routes, machine_count: int, name: str, rest: _Numbers) -> Problem:
    options = [option for route in routes for operation in route for option in operation]
    first = 0 if any(option.machine == 0 for option in options) else 1
    for option in options:
        if option.machine - first >= machine_count:
            cause = (
                f"machines 0 and {machine_count} are both used, but there are only {machine_count}"
            )
            raise _MisfitError(rest.reach, option.line, cause)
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
    numbers: _Numbers, machines: list[str], operations: dict[str, dict[str, Time]]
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
