"""Draws shops of each family that the searches are measured on.

The published families follow their authors' recipes, so a drawn shop is like theirs but new.
"""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from fjsp_parallel import Job, Operation, Problem, generate
from fjsp_parallel.campaign.due_dates import with_due_dates


def one_machine(random: Random) -> Problem:
    """Cicirello (2003): weighted tardiness with changeovers."""
    names = [f"J{number}" for number in range(60)]
    tightness, spread = random.choice((0.4, 0.6, 0.9)), random.choice((0.25, 0.75))
    setup = random.choice((25, 75))
    end = len(names) * (100 + 0.3 * setup)
    mean = (1 - tightness) * end

    def due() -> int:
        far = mean * (1 - spread) if random.random() < tightness else mean + (end - mean) * spread
        return int(random.uniform(mean, far))

    jobs = [
        Job(
            name,
            [Operation({"M": random.randint(50, 150)}, family=name)],
            due=due(),
            weight=random.randint(0, 10),
        )
        for name in names
    ]
    setups = {"M": _changeovers(random, names, 0, 2 * setup)}
    return Problem(jobs, setups=setups, objective="tardiness")


def parallel_machines(random: Random) -> Problem:
    """Vallada and Ruiz (2011): unrelated machines, each with its own changeovers."""
    names = [f"J{number}" for number in range(random.choice((50, 100, 150)))]
    machines = [f"M{number}" for number in range(random.choice((10, 15, 20)))]
    longest = random.choice((9, 49, 99, 124))
    jobs = [
        Job(name, [Operation({m: random.randint(1, 99) for m in machines}, family=name)])
        for name in names
    ]
    return Problem(jobs, setups={m: _changeovers(random, names, 1, longest) for m in machines})


def flow(random: Random) -> Problem:
    """Naderi, Ruiz and Roshanaei (2023): every job passes every stage, on one of its machines."""
    width = random.choice((3, 4, 5))
    stages = [[f"S{s}M{m}" for m in range(width)] for s in range(random.choice((5, 10)))]
    return Problem(
        Job(f"J{job}", [Operation(dict.fromkeys(own, random.randint(1, 99))) for own in stages])
        for job in range(random.choice((50, 100, 150, 200)))
    )


def lawrence(random: Random) -> Problem:
    """Lawrence (1984), with the due dates of Singer and Pinedo (1998)."""
    jobs, machines = random.choice(((15, 10), (20, 10), (30, 10), (15, 15)))
    shop = _job_shop(random, jobs, [range(machines)], 5, 99)
    return replace(with_due_dates(shop, random.choice((1.3, 1.5))), objective="tardiness")


def two_sets(random: Random) -> Problem:
    """Demirkol, Mehta and Uzsoy (1998): jobs pass one half of the machines before the other."""
    jobs, machines = random.choice((30, 40, 50)), random.choice((15, 20))
    return _job_shop(random, jobs, [range(machines // 2), range(machines // 2, machines)], 1, 200)


def job_shop(random: Random) -> Problem:
    """Taillard (1993)."""
    return _job_shop(random, random.choice((20, 30)), [range(random.choice((15, 20)))], 1, 99)


def flexible(random: Random) -> Problem:
    return generate(20, 14, 10, flexibility=random.choice((2, 4)), seed=random.getrandbits(30))


def coupled(random: Random) -> Problem:
    """Over 40% of the operations are members of parallel ones."""
    jobs = random.randint(30, 44)
    return generate(
        jobs,
        random.choice((8, 10)),
        random.choice((10, 12, 14)),
        flexibility=3,
        parallel=random.randint(7 * jobs // 4, 2 * jobs),
        precedences=jobs // 4,
        seed=random.getrandbits(30),
    )


def plant(random: Random) -> Problem:
    kind = random.choice(("shifts", "batches", "full"))
    return generate(random.choice((60, 180)), plant=kind, seed=random.getrandbits(30))


FAMILIES: dict[str, Callable[[Random], Problem]] = {
    draw.__name__.replace("_", "-"): draw
    for draw in (
        one_machine,
        parallel_machines,
        flow,
        lawrence,
        two_sets,
        job_shop,
        flexible,
        coupled,
        plant,
    )
}


def drawn(family: str, seed: int, number: int) -> Problem:
    name = f"{family}-{seed}-{number}"
    return replace(FAMILIES[family](Random(name)), name=name)


def _changeovers(
    random: Random, names: list[str], low: int, high: int
) -> dict[str, dict[str, int]]:
    return {old: {new: random.randint(low, high) for new in names if new != old} for old in names}


def _job_shop(random: Random, jobs: int, sets: list[range], low: int, high: int) -> Problem:
    """Each job passes the sets in turn, and each set's machines in an order of its own."""

    def route() -> list[Operation]:
        machines = [machine for own in sets for machine in random.sample(own, len(own))]
        return [Operation({f"M{machine}": random.randint(low, high)}) for machine in machines]

    return Problem(Job(f"J{job}", route()) for job in range(jobs))
