"""What a batch holds, how long it lasts and when it can run. A task alone is a batch of one."""

from typing import NamedTuple

from fjsp_parallel.graph.tasks import ALONE, BatchRules, Rules
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.scheduling.disjunctive.real_time import (
    earlier_pinned,
    end_with_pin,
    may_pause,
    stricter,
)
from fjsp_parallel.scheduling.disjunctive.timing import earliest_end, start_for


class BatchTotals(NamedTuple):
    """The members of a batch, summed up. Two of their options stand for all their rules."""

    size: int
    duration: int
    strictest: int  # on pausing
    pinned: int  # to the earliest start


@inline
def totals_of(batching: BatchRules, option: int, duration: int) -> BatchTotals:
    return BatchTotals(int(batching.size[option]), int(duration), int(option), int(option))


@inline
def may_share(batching: BatchRules, option: int, other: int) -> bool:
    """As far as machine and family go."""
    return bool(batching.group[option] == batching.group[other] != ALONE)


@inline
def with_member(
    rules: Rules,
    batching: BatchRules,
    machine: int,
    totals: BatchTotals,
    option: int,
    duration: int,
) -> BatchTotals:
    """The option's duration includes the load, which is spent only once."""
    added = totals.duration + duration - batching.load[machine]
    return BatchTotals(
        totals.size + int(batching.size[option]),
        int(added if batching.adds_up[machine] else max(totals.duration, duration)),
        stricter(rules.time, totals.strictest, option),
        earlier_pinned(rules.time, totals.pinned, option),
    )


@inline
def fits(rules: Rules, batching: BatchRules, machine: int, totals: BatchTotals) -> bool:
    """Of several members. It is cautious: an unbroken batch must fit into an ordinary week."""
    if totals.size > batching.capacity[machine]:
        return False
    return may_pause(rules.time, totals.strictest) or bool(
        totals.duration <= batching.longest_unbroken[machine]
    )


@inline
def batch_end(rules: Rules, machine: int, ready: int, totals: BatchTotals) -> int:
    end = earliest_end(rules, totals.strictest, machine, ready, totals.duration)
    if totals.pinned == totals.strictest:
        return end
    return end_with_pin(
        rules.time, totals.pinned, start_for(rules, machine, end, totals.duration), end
    )
