"""Reads the complex job shops of Knopp, Dauzère-Pérès and Yugma, which have batches.

The lines are: the counts of jobs, machines and families; the objective; a line per job; a
capacity per machine; each family's options; and the setups between families.
"""

from fjsp_parallel.errors import quote
from fjsp_parallel.formats.benchmarks.words import Line, MisfitError, Numbers
from fjsp_parallel.problem.batching import Batching
from fjsp_parallel.problem.jobs import Job, Operation
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.limits import MOST_MACHINES, MOST_OPERATIONS
from fjsp_parallel.problem.values.times import Time

# Weighted completion time is tardiness with every due date 0.
_OBJECTIVES: dict[str, Objective] = {"TWT": "tardiness", "TWC": "tardiness", "MAKESPAN": "makespan"}


def is_complex_job_shop(lines: list[Line]) -> bool:
    return [len(line.words) for line in lines[:2]] == [3, 1] and lines[1].words[0].isalpha()


def complex_job_shop(lines: list[Line], name: str) -> Problem:
    header, goal = Numbers(lines[:1], unit="header"), lines[1].words[0].upper()
    job_count = header.whole("the number of jobs", 1, MOST_OPERATIONS)
    machines = _names("M", header.whole("the number of machines", 1, MOST_MACHINES))
    families = _names("F", header.whole("the number of families", 1, MOST_OPERATIONS))
    if goal not in _OBJECTIVES:
        cause = f"the objective must be TWT, TWC or Makespan, not {quote(lines[1].words[0])}"
        raise MisfitError(0, lines[1].number, cause)
    if len(lines) <= 2 + job_count:
        raise MisfitError(0, lines[-1].number, "the file ends among the jobs; is it truncated?")
    stated = [_job(line, n, len(families)) for n, line in enumerate(lines[2 : 2 + job_count], 1)]
    numbers = Numbers(lines[2 + job_count :])
    capacities = {m: numbers.whole(f"the capacity of {m}", 1, MOST_OPERATIONS) for m in machines}
    steps = [_operation(numbers, family, machines) for family in families]
    setups = _setups(numbers, dict(zip(families, steps, strict=True)))
    numbers.finish("the setup times")
    jobs = [
        Job(f"J{n}", [steps[f] for f in route], (), release, 0 if goal == "TWC" else due, weight)
        for n, (release, due, weight, route) in enumerate(stated, 1)
    ]
    return Problem(
        jobs,
        machines=machines,
        name=name.removesuffix(".cjs"),
        setups=setups,
        batching={m: Batching(capacity) for m, capacity in capacities.items() if capacity > 1},
        objective=_OBJECTIVES[goal],
    )


def _names(letter: str, count: int) -> list[str]:
    return [f"{letter}{number + 1}" for number in range(count)]


def _job(line: Line, job: int, family_count: int) -> tuple[Time, Time, Time, list[int]]:
    numbers = Numbers([line], unit="line")
    release, due, weight = (
        numbers.time(f"the {what} of job {job}") for what in ("release", "due date", "weight")
    )
    count = numbers.whole(f"the operation count of job {job}", 1, MOST_OPERATIONS)
    route = [numbers.whole(f"a family of job {job}", 0, family_count - 1) for _ in range(count)]
    numbers.finish(f"the last operation of job {job}")
    return release, due, weight, route


def _operation(numbers: Numbers, family: str, machines: list[str]) -> Operation:
    options = numbers.options(f"family {family}", len(machines), len(machines) - 1)
    return Operation({machines[o.machine]: o.duration for o in options}, family=family)


def _setups(numbers: Numbers, steps: dict[str, Operation]) -> dict[str, dict[str, dict[str, Time]]]:
    """One matrix holds on every machine. Pairs that cannot meet on a machine are dropped."""
    setups: dict[str, dict[str, dict[str, Time]]] = {}
    for old, earlier in steps.items():
        for new, later in steps.items():
            time = numbers.time("a setup time")
            for machine in earlier.options if time else ():
                if machine in later.options:
                    setups.setdefault(machine, {}).setdefault(old, {})[new] = time
    return setups
