"""FJSPLib's free precedence graphs, as text and as JSON.

Each chain of operations without a fork or a join becomes a job that waits for the jobs before it.
Its steps keep the numbers that the file gives the operations.
"""

from typing import Any

from fjsp_parallel.errors import InputError, refuse
from fjsp_parallel.formats.benchmarks.words import Line, Numbers
from fjsp_parallel.formats.files.json_shape import NUMBER, Record, shape_faults
from fjsp_parallel.problem.jobs import Job, Operation
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.limits import MOST_MACHINES, MOST_OPERATIONS, MOST_OPTIONS
from fjsp_parallel.problem.values.times import Time

_Options = dict[int, dict[int, Time]]  # by operation and machine
_Arc = tuple[int, int]
_GRAPH = Record(
    {
        "operations": [
            Record({"operation": int, "machine": int, "duration": NUMBER}, {"option": int})
        ],
        "precedences": [Record({"before": int, "after": int}, {"job": int})],
    },
    dict.fromkeys(("instance", "family", "family_long", "year", "format"), object),
)


def is_graph_text(lines: list[Line]) -> bool:
    """Three sizes, and then the arcs as pairs, which no job's line can be."""
    sizes = lines[0].words
    if len(sizes) != 3 or not all(map(str.isdecimal, sizes)) or len(sizes[1]) > 9:
        return False
    arcs = lines[1 : 1 + min(3, int(sizes[1]))]
    return len(lines) > 1 and all(len(line.words) == 2 for line in arcs)


def graph_from_text(lines: list[Line], name: str) -> Problem:
    numbers = Numbers(lines)
    count = numbers.whole("the number of operations", 1, MOST_OPERATIONS)
    arc_count = numbers.whole("the number of arcs", 0, MOST_OPTIONS)
    machine_count = numbers.whole("the number of machines", 1, MOST_MACHINES)

    def end(arc: int) -> int:
        return numbers.whole(f"an operation of arc {arc + 1}", 0, count - 1)

    arcs = [(end(arc), end(arc)) for arc in range(arc_count)]
    options: _Options = {}
    for operation in range(count):
        own = numbers.options(f"operation {operation}", machine_count, machine_count - 1)
        options[operation] = {option.machine: option.duration for option in own}
    numbers.finish("the last operation")
    return _problem(options, arcs, machine_count, name)


def is_graph_json(data: Any) -> bool:
    return (
        isinstance(data, dict) and "jobs" not in data and {"operations", "precedences"} <= set(data)
    )


def graph_from_json(data: dict[str, Any], name: str) -> Problem:
    if faults := shape_faults(data, _GRAPH):
        raise InputError(faults)
    options: _Options = {}
    for place, entry in enumerate(data["operations"]):
        own, machine = options.setdefault(entry["operation"], {}), entry["machine"]
        if machine in own or not 0 <= machine < MOST_MACHINES:
            cause = f"must be from 0 to {MOST_MACHINES - 1:,}, and not come twice for an operation"
            raise refuse(f"operations[{place}].machine", cause)
        own[machine] = entry["duration"]
    arcs = [(arc["before"], arc["after"]) for arc in data["precedences"]]
    for place, arc in enumerate(arcs):
        for unknown in set(arc) - options.keys():
            raise refuse(f"precedences[{place}]", f"there is no operation {unknown}")
    machine_count = 1 + max((max(own) for own in options.values()), default=0)
    return _problem(options, arcs, machine_count, name)


def _problem(options: _Options, arcs: list[_Arc], machine_count: int, name: str) -> Problem:
    before: dict[int, set[int]] = {operation: set() for operation in options}
    later: dict[int, set[int]] = {operation: set() for operation in options}
    for tail, head in arcs:
        before[head].add(tail)
        later[tail].add(head)
    chains: list[list[int]] = []
    chain_of: dict[int, int] = {}
    for operation in sorted(options):
        previous = min(before[operation], default=operation)
        if len(before[operation]) == 1 and len(later[previous]) == 1 and previous < operation:
            chain_of[operation] = chain_of[previous]
        else:
            chain_of[operation] = len(chains)
            chains.append([])
        chains[chain_of[operation]].append(operation)
    machines = [f"M{number + 1}" for number in range(machine_count)]
    jobs = [
        Job(
            f"J{number}",
            [
                Operation({machines[m]: t for m, t in options[step].items()}, step=step)
                for step in chain
            ],
            after=[f"J{chain_of[earlier] + 1}" for earlier in sorted(before[chain[0]])],
        )
        for number, chain in enumerate(chains, 1)
    ]
    return Problem(jobs, machines=machines, name=name)
