"""`generate`, and its shops of like jobs on like machines."""

from dataclasses import replace
from inspect import signature
from itertools import count
from random import Random
from typing import get_args

from fjsp_parallel.errors import refuse, require_choice, require_whole
from fjsp_parallel.generating.batches import with_batching
from fjsp_parallel.generating.equipment import with_equipment
from fjsp_parallel.generating.flow import with_flow
from fjsp_parallel.generating.plants import MOST_STEPS, PlantKind, generate_plant
from fjsp_parallel.generating.time_rules import TimeDraft
from fjsp_parallel.problem.jobs import Job, Operation, Parallel
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.limits import MOST_MACHINES, MOST_OPERATIONS, MOST_OPTIONS

_LONGEST_BASE = 99
_MEAN_DURATION = (_LONGEST_BASE + 1) // 2

Count = int | bool  # True is 1


@checked
def generate(
    jobs: int = 20,
    operations: int = 14,
    machines: int = 10,
    *,
    flexibility: int = 2,
    parallel: int | None = None,
    precedences: int | None = None,
    releases: bool = False,
    due_dates: bool = False,
    downtime: Count = 0,
    families: Count = 0,
    shifts: bool = False,
    breaks: Count = 0,
    unbroken: Count = 0,
    waits: Count = 0,
    unlimited: Count = 0,
    links: Count = 0,
    pins: Count = 0,
    batching: Count = 0,
    staff: Count = 0,
    seed: int | None = 0,
    plant: PlantKind | None = None,
    tools: Count = 0,
    crews: Count = 0,
    setters: Count = 0,
    lots: Count = 0,
    max_waits: Count = 0,
    materials: Count = 0,
) -> Problem:
    """A shop of `jobs` jobs with `operations` each, which can run on up to `flexibility` machines.

    The defaults are the shape of the paper's section 5.4. `downtime` is the number of windows
    per machine, and `families` the number of setup families. `shifts` gives a clock and calendars,
    and `breaks` is per machine. `unlimited` and `batching` count machines; `unbroken`, `waits`,
    `links` (a precedence between operations) and `pins` count operations. `staff` counts people.
    `tools`, `crews` and `setters` count those; tools and setters give steps setups of their own.
    `lots` and `max_waits` count steps that overlap the next or limit its wait. `materials` are
    bought, or made by other jobs.

    With `plant`, it is a shop shaped like a real one, for which only `jobs` and `seed` count:
    "shifts" has work centres, shifts and outside work, "batches" also setups and ovens, and "full"
    also staff.
    """
    if plant is not None:
        return _plant(**locals())
    require_whole("jobs", jobs, 1, MOST_OPERATIONS)
    require_whole("operations per job", operations, 1, MOST_OPERATIONS // jobs)
    require_whole("machines", machines, 1, MOST_MACHINES)
    require_whole("flexibility", flexibility, 1, MOST_OPTIONS // (jobs * operations))
    require_whole("downtime", downtime, 0, MOST_OPERATIONS // machines)
    require_whole("families", families, 0, int((MOST_OPERATIONS / machines) ** 0.5))
    parallel = jobs // 10 if parallel is None else parallel
    precedences = jobs * 3 // 20 if precedences is None else precedences
    require_whole("parallel", parallel, 0, MOST_OPERATIONS)
    require_whole("precedences", precedences, 0, MOST_OPERATIONS)

    random = Random(seed)
    names = [f"M{number + 1}" for number in range(machines)]
    kinds = [f"F{number + 1}" for number in range(families)]
    routes = [
        [_operation(random, names, flexibility, kinds) for _ in range(operations)]
        for _ in range(jobs)
    ]
    # Jobs wait only for lower levels and share operations only within one, so no cycle arises.
    levels = [list(range(jobs))]
    if precedences:
        random.shuffle(levels[0])
        first, second = jobs - max(1, jobs // 4), jobs - jobs // 12
        levels = [levels[0][:first], levels[0][first:second], levels[0][second:]]
    groups = _join(random, routes, levels, parallel)
    after = _precedences(random, levels, precedences)

    span = _MEAN_DURATION * max(operations, jobs * operations // machines)
    listed = []
    for number, route in enumerate(routes):
        release = random.randint(0, span // 3) if releases else 0
        job = Job(f"J{number + 1}", route, [f"J{n + 1}" for n in after.get(number, ())], release)
        if due_dates:
            due = release + _MEAN_DURATION * operations + random.randint(0, span * 2 // 3)
            job = replace(job, due=due, weight=random.choice((1, 1, 2, 4)))
        listed.append(job)
    shop = Problem(
        listed,
        groups,
        machines=names,
        name=f"shop-{jobs}x{operations}x{machines}",
        downtime={name: _windows(random, downtime, span) for name in names},
        setups={
            name: {
                old: {new: random.randint(1, 30) for new in kinds if new != old} for old in kinds
            }
            for name in names
        },
    )
    if batching:
        require_whole("unlimited", unlimited, 0, machines)
        shop = with_batching(shop, random, batching, unlimited)
    if any((shifts, breaks, unbroken, waits, unlimited, links, pins, staff)):
        timed = TimeDraft(shop, random, span)
        timed.add_hours(shifts, breaks, unlimited)
        timed.add_to_operations(unbroken, waits, links, levels)
        shop = timed.with_pins(pins, staff)
    shop = with_equipment(shop, random, tools, crews, setters)
    return with_flow(shop, random, span, lots, max_waits, materials)


def _plant(jobs: int, plant: PlantKind, seed: int, **others: object) -> Problem:
    require_choice("plant", plant, get_args(PlantKind))
    require_whole("jobs", jobs, 1, MOST_OPERATIONS // MOST_STEPS)
    for name, value in others.items():
        if value != signature(generate).parameters[name].default:
            raise refuse(name, "a plant has a shape of its own; give only the jobs and the seed")
    return generate_plant(jobs, plant, Random(seed))


def _operation(
    random: Random, machines: list[str], flexibility: int, kinds: list[str]
) -> Operation:
    base = random.randint(1, _LONGEST_BASE)
    eligible = random.sample(
        range(len(machines)), random.randint(1, min(flexibility, len(machines)))
    )
    options = {
        machines[m]: max(1, round(base * random.uniform(0.8, 1.4))) for m in sorted(eligible)
    }
    return Operation(options, family=random.choice(kinds) if kinds else None)


def _join(
    random: Random, routes: list[list[Operation]], levels: list[list[int]], wanted: int
) -> list[Parallel]:
    """Members share a step number, so parallel operations cannot cross."""
    pools = [random.sample(level, len(level)) for level in levels for _ in routes[0]]
    steps = [step for _ in levels for step in range(len(routes[0]))]
    seats = [pool for pool, members in enumerate(pools) for _ in range(len(members) // 2)]
    if wanted > len(seats):
        raise refuse(
            "parallel", f"this shop has room for {len(seats)} parallel operations, not {wanted}"
        )
    groups, numbers = [], count(1)
    chosen = random.sample(seats, wanted)
    pairs = [[pools[pool].pop(), pools[pool].pop()] for pool in chosen]
    for pool, members in zip(chosen, pairs, strict=True):
        if pools[pool] and random.random() < 0.2:
            members.append(pools[pool].pop())
        model = routes[members[0]][steps[pool]]
        groups.append(Parallel(f"P{next(numbers)}", model.options, model.family))
        for job in members:
            routes[job][steps[pool]] = Operation(parallel=groups[-1].name)
    return groups


def _precedences(random: Random, levels: list[list[int]], wanted: int) -> dict[int, list[int]]:
    waiting = [job for level in levels[1:] for job in level]
    lower = {job: levels[depth] for depth, level in enumerate(levels[1:]) for job in level}
    room = sum(map(len, lower.values()))
    if wanted > room:
        raise refuse("precedences", f"this shop has room for {room} precedences, not {wanted}")
    pairs: dict[tuple[int, int], None] = {}
    while len(pairs) < wanted:
        job = random.choice(waiting)
        pairs[job, random.choice(lower[job])] = None
    after: dict[int, list[int]] = {}
    for job, earlier in pairs:
        after.setdefault(job, []).append(earlier)
    return after


def _windows(random: Random, windows: int, span: int) -> list[tuple[int, int]]:
    starts = sorted(random.randint(0, span) for _ in range(windows))
    return [(start, start + random.randint(20, 2 * _MEAN_DURATION)) for start in starts]
