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


class Fill(NamedTuple):
    """The members of a batch, summed up. Two of their options stand for all their rules."""

    size: int
    duration: int
    strictest: int  # on pausing
    pinned: int  # to the earliest start


@inline
def fill_of(batching: BatchRules, option: int, duration: int) -> Fill:
    return Fill(int(batching.size[option]), int(duration), int(option), int(option))


@inline
def may_share(batching: BatchRules, option: int, other: int) -> bool:
    """As far as machine and family go."""
    return bool(batching.group[option] == batching.group[other] != ALONE)


@inline
def with_member(
    rules: Rules, batching: BatchRules, machine: int, fill: Fill, option: int, duration: int
) -> Fill:
    """The option's duration includes the load, which is spent only once."""
    added = fill.duration + duration - batching.load[machine]
    return Fill(
        fill.size + int(batching.size[option]),
        int(added if batching.adds_up[machine] else max(fill.duration, duration)),
        stricter(rules.time, fill.strictest, option),
        earlier_pinned(rules.time, fill.pinned, option),
    )


@inline
def fits(rules: Rules, batching: BatchRules, machine: int, fill: Fill) -> bool:
    """Of several members. It is cautious: an unbroken batch must fit into an ordinary week."""
    if fill.size > batching.capacity[machine]:
        return False
    return may_pause(rules.time, fill.strictest) or bool(
        fill.duration <= batching.longest_unbroken[machine]
    )


@inline
def batch_end(rules: Rules, machine: int, ready: int, fill: Fill) -> int:
    end = earliest_end(rules, fill.strictest, machine, ready, fill.duration)
    if fill.pinned == fill.strictest:
        return end
    return end_with_pin(rules.time, fill.pinned, start_for(rules, machine, end, fill.duration), end)
