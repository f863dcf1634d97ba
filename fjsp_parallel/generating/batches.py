"""Makes some machines of a random shop ovens and nests."""

from dataclasses import replace
from random import Random

from fjsp_parallel.errors import require_whole
from fjsp_parallel.problem.batching import Batching
from fjsp_parallel.problem.jobs import Operation, plain_options
from fjsp_parallel.problem.model import Problem

_SIZES = (1, 1, 2, 3)
# Without batches these machines would hold up the shop.
_OVEN_SLOWNESS, _NEST_LOADS = 2, (40, 80)


def with_batching(shop: Problem, random: Random, count: int, unlimited: int) -> Problem:
    """The first machines, by turns an oven and a nest."""
    require_whole("batching", count, 0, max(0, len(shop.machines) - unlimited))
    batching = {
        name: Batching(random.randint(4, 8), "sum", random.randint(*_NEST_LOADS))
        if number % 2
        else Batching(random.randint(4, 8))
        for number, name in enumerate(shop.machines[:count])
    }
    ovens = set(shop.machines[:count:2])

    def sized(operation: Operation) -> Operation:
        if batching.keys().isdisjoint(operation.options):
            return operation
        times = plain_options(operation).items()
        options = {m: t * _OVEN_SLOWNESS if m in ovens else t for m, t in times}
        return replace(operation, options=options, size=random.choice(_SIZES))

    jobs = [replace(job, operations=tuple(map(sized, job.operations))) for job in shop.jobs]
    return replace(shop, jobs=tuple(jobs), batching=batching)
