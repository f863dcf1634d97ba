"""The moves, which form, split and merge batches and reorder runs.

A run waits for its last member. So to join a batch that would start sooner is to hold it.
"""

from math import log
from typing import NamedTuple

from fjsp_parallel.graph.tasks import ALONE, NEVER, Indices, Ints
from fjsp_parallel.heuristics.batches.edits import UndoLog, open_run, transfer
from fjsp_parallel.heuristics.batches.places import (
    NO_OPTION,
    Room,
    can_follow,
    can_join,
    can_precede,
    first_ending_after,
    option_on,
    room_of,
)
from fjsp_parallel.heuristics.batches.runs import (
    MOST_OPENED,
    BatchShop,
    RunSequences,
    last_marker,
    rough_start,
)
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.random import random_below, random_share
from fjsp_parallel.scheduling.disjunctive.batches import may_share

_NO_RUN = -1
# How many runs on either side are looked at for a batch to join.
_REACH = 12
# The probabilities that a move takes the task's whole run, keeps its machine, and goes to any time.
_WHOLE_RUN, _SAME_MACHINE, _ANY_TIME = 0.2, 0.4, 0.5
# ... that it aims at a batch, and if not, that it is a swap.
_JOIN, _SWAP = 0.5, 0.15
# ... that a batch with room gives up a member all the same.
_EJECT = 0.15
# ... that a swap goes on along the two routes, and that it begins further up.
_ROUTES, _WHOLE_ROUTES = 0.5, 0.3
# Of a time near the present one, in durations.
_SPREAD = 1.5


class Mover(NamedTuple):
    shop: BatchShop
    plan: RunSequences
    undo_log: UndoLog
    found: Indices  # per option, for `first_ending_after`
    rng: Ints


@inline
def try_move(mover: Mover, task: int) -> bool:
    """False if it came to nothing, though the undo log may then hold changes."""
    shop, plan, rng = mover.shop, mover.plan, mover.rng
    source, count = plan.members[task].run, 1
    if random_share(rng) < _WHOLE_RUN:
        task, count = plan.runs[source].first, plan.runs[source].count
    option, room = _random_option(mover, task), room_of(shop, plan, task, count)
    time = _random_time(mover, source, option, room)
    target = first_ending_after(shop.graph, plan, mover.found, option, time)
    if shop.batching.group[option] != ALONE and random_share(rng) < _JOIN:
        return _join(mover, task, count, _batch_near(mover, target, source, option, room))
    if random_share(rng) < _SWAP:
        return (
            target != source and can_join(plan, room, target) and _swap(mover, task, count, target)
        )
    return _insert(mover, task, count, option, target, room)


@inline
def _random_option(mover: Mover, task: int) -> int:
    if random_share(mover.rng) < _SAME_MACHINE:
        return int(mover.plan.members[task].option)
    first, last = mover.shop.graph.option_bounds[task], mover.shop.graph.option_bounds[task + 1]
    return int(first) + random_below(mover.rng, last - first)


@inline
def _random_time(mover: Mover, source: int, option: int, room: Room) -> int:
    """Mostly near the present one."""
    graph, runs, rng = mover.shop.graph, mover.plan.runs, mover.rng
    run, duration = runs[source], graph.option_duration[option] + 1
    closes = room.closes
    if closes == NEVER:
        closes = max(
            run.end, runs[runs[last_marker(graph, graph.option_machine[option])].previous].end
        )
    first, last = room.opens - duration, closes + duration
    if random_share(rng) >= _ANY_TIME:
        reach = int(duration * (1 - _SPREAD * log(random_share(rng))))
        first, last = max(first, rough_start(run) - reach), min(last, run.end + reach)
    return int(first + int(random_share(rng) * (last - first)))


@inline
def _batch_near(mover: Mover, run: int, source: int, option: int, room: Room) -> int:
    plan, batching = mover.plan, mover.shop.batching
    later, earlier = run, plan.runs[run].previous
    for _ in range(_REACH):
        goes_on = plan.runs[later].count > 0 and can_follow(plan, room, later)
        goes_back = plan.runs[earlier].count > 0 and can_precede(plan, room, earlier)
        if goes_on:
            if later != source and may_share(batching, option, plan.runs[later].strictest):
                return int(later) if can_precede(plan, room, later) else _NO_RUN
            later = plan.runs[later].next
        if goes_back:
            if earlier != source and may_share(batching, option, plan.runs[earlier].strictest):
                return int(earlier) if can_follow(plan, room, earlier) else _NO_RUN
            earlier = plan.runs[earlier].previous
        if not (goes_on or goes_back):
            break
    return _NO_RUN


def _insert(mover: Mover, task: int, count: int, option: int, target: int, room: Room) -> bool:
    """As a run of their own, just before or after the target."""
    plan, source = mover.plan, mover.plan.members[task].run
    left = plan.runs[target].previous
    if plan.runs[target].count and random_below(mover.rng, 2):
        left = target
    right = plan.runs[left].next
    if count == plan.runs[source].count and (left == source or right == source):
        return False
    if not (can_follow(plan, room, left) and can_precede(plan, room, right)):
        return False
    return _move_behind(mover, task, count, left)


def _move_behind(mover: Mover, task: int, count: int, left: int) -> bool:
    """Members that cannot go to that machine stay."""
    shop, plan = mover.shop, mover.plan
    option, others = option_on(shop.graph, task, plan.runs[left].machine), plan.members[task].next
    if option == NO_OPTION:
        return False
    _fill_up(mover, others, count - 1, open_run(shop, plan, mover.undo_log, left, task, option))
    return True


def _fill_up(mover: Mover, task: int, count: int, target: int) -> int:
    """Moves as many of these members as fit. Returns how many those were."""
    shop, plan, run = mover.shop, mover.plan, mover.plan.runs[target]
    free, moved = _free_space(mover, target) if count else 0, 0
    for _ in range(count):
        option, following = option_on(shop.graph, task, run.machine), plan.members[task].next
        is_alike = option != NO_OPTION and may_share(shop.batching, option, run.strictest)
        if is_alike and shop.batching.size[option] <= free:
            transfer(plan, mover.undo_log, task, target, option)
            free, moved = free - shop.batching.size[option], moved + 1
        task = following
    return moved


@inline
def _free_space(mover: Mover, number: int) -> int:
    batching, members, run = mover.shop.batching, mover.plan.members, mover.plan.runs[number]
    free, task = batching.capacity[run.machine], run.first
    for _ in range(run.count):
        free, task = free - batching.size[members[task].option], members[task].next
    return int(free)


def _join(mover: Mover, task: int, count: int, target: int) -> bool:
    """If the batch is full, one of its members takes the task's place."""
    if target == _NO_RUN:
        return False
    if random_share(mover.rng) >= _EJECT and _fill_up(mover, task, count, target):
        return True
    return _swap(mover, task, 1, target)


@inline
def _random_member(mover: Mover, run: int) -> int:
    task = mover.plan.runs[run].first
    for _ in range(random_below(mover.rng, mover.plan.runs[run].count)):
        task = mover.plan.members[task].next
    return int(task)


def _swap(mover: Mover, task: int, count: int, target: int) -> bool:
    """Two tasks trade places, or two runs do."""
    shop, plan = mover.shop, mover.plan
    source, run = plan.members[task].run, plan.runs[target]
    if not run.count:
        return False
    if count > 1:
        first, others = run.first, run.count
        return (
            can_join(plan, room_of(shop, plan, first, others), source)
            and _move_behind(mover, task, count, target)
            and _move_behind(mover, first, others, source)
        )
    other = _random_member(mover, target)
    if random_share(mover.rng) < _ROUTES:
        return _trade_routes(mover, task, other)
    return can_join(plan, room_of(shop, plan, other, 1), source) and _trade(mover, task, other)


def _trade(mover: Mover, task: int, other: int) -> bool:
    """Each joins the other's batch, or runs beside it if they are not alike."""
    shop, plan = mover.shop, mover.plan
    here, there = plan.members[task].run, plan.members[other].run
    going = option_on(shop.graph, task, plan.runs[there].machine)
    coming = option_on(shop.graph, other, plan.runs[here].machine)
    if going == NO_OPTION or coming == NO_OPTION:
        return False
    if here != there:
        _put_at(mover, task, going, there)
        _put_at(mover, other, coming, here)
    return True


@inline
def _put_at(mover: Mover, task: int, option: int, run: int) -> None:
    shop, plan = mover.shop, mover.plan
    if may_share(shop.batching, option, plan.runs[run].strictest):
        transfer(plan, mover.undo_log, task, run, option)
    else:
        open_run(shop, plan, mover.undo_log, plan.runs[run].previous, task, option)


def _trade_routes(mover: Mover, task: int, other: int) -> bool:
    """So do the tasks after them, and maybe those before, as far as the routes are alike."""
    graph, plan = mover.shop.graph, mover.plan
    for _ in range(MOST_OPENED // 4 * (random_share(mover.rng) < _WHOLE_ROUTES)):
        mine, its = graph.predecessor_bounds[task], graph.predecessor_bounds[other]
        if mine == graph.predecessor_bounds[task + 1] or its == graph.predecessor_bounds[other + 1]:
            break
        earlier, beside = graph.predecessors[mine], graph.predecessors[its]
        if option_on(graph, earlier, plan.runs[plan.members[beside].run].machine) == NO_OPTION:
            break
        task, other = earlier, beside
    if not can_precede(plan, room_of(mover.shop, plan, other, 1), plan.members[task].run):
        return False
    for step in range(MOST_OPENED // 2):
        if not _trade(mover, task, other):
            return step > 0
        mine, its = graph.successor_bounds[task], graph.successor_bounds[other]
        if mine == graph.successor_bounds[task + 1] or its == graph.successor_bounds[other + 1]:
            break
        task, other = graph.successors[mine], graph.successors[its]
    return True
