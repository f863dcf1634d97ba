"""Tools and crews: of each there is some amount, which runs hold for a time and give back.

No copy and no person is named. What is free is kept as levels: so much from this time on.
"""

from typing import NamedTuple

from fjsp_parallel.graph.tasks import NEVER, Ints
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record, record_type

RENEWABLE = record_type("capacity first_level stop_level", "is_tool")


class Levels(NamedTuple):
    """Each renewable's rise in time, and then the unused ones, which have NEVER and 0."""

    time: Ints
    amount: Ints


def new_levels(like: Levels) -> Levels:
    return Levels(like.time.copy(), like.amount.copy())


@inline
def free_from(levels: Levels, renewable: Record, amount: int) -> int:
    level = int(renewable.first_level)
    enough = levels.amount[level]
    while enough < amount:
        level += 1
        enough += levels.amount[level]
    return int(levels.time[level])


@inline
def take(levels: Levels, renewable: Record, amount: int, since: int, until: int) -> None:
    put_in(levels, renewable, take_out(levels, renewable, amount, since), amount, until)


@inline
def take_out(levels: Levels, renewable: Record, amount: int, since: int) -> int:
    """Of what is free by then it takes the latest, and leaves the rest for earlier work.

    Returns the first level that is then unused.
    """
    time, free, first, stop = (
        levels.time,
        levels.amount,
        int(renewable.first_level),
        int(renewable.stop_level),
    )
    top, enough = first, free[first]
    while top + 1 < stop and (time[top + 1] <= since or enough < amount):
        top += 1
        enough += free[top]
    low, left = top, amount
    while left > free[low]:
        left -= free[low]
        low -= 1
    free[low] -= left
    kept = low + 1 if free[low] else low
    top += 1
    while top < stop and time[top] != NEVER:
        time[kept], free[kept] = time[top], free[top]
        kept, top = kept + 1, top + 1
    for unused in range(kept, top):
        time[unused], free[unused] = NEVER, 0
    return kept


@inline
def put_in(levels: Levels, renewable: Record, used: int, amount: int, until: int) -> None:
    time, free, place = levels.time, levels.amount, used
    while place > renewable.first_level and time[place - 1] >= until:
        place -= 1
    if used == renewable.stop_level or (place < used and time[place] == until):
        # With no level to spare, it comes back with the next, or the last comes back with it.
        place = min(place, used - 1)
        time[place], free[place] = max(time[place], until), free[place] + amount
        return
    for level in range(used, place, -1):
        time[level], free[level] = time[level - 1], free[level - 1]
    time[place], free[place] = until, amount


@inline
def copy_levels(source: Levels, target: Levels) -> None:
    for level in range(len(source.time)):
        target.time[level], target.amount[level] = source.time[level], source.amount[level]
