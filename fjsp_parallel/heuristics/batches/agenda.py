"""The runs that are to be timed anew, earliest first.

It is a calendar queue: time is cut into buckets, and a bit tells whether one holds anything.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Indices, Ints
from fjsp_parallel.kernels.compiler import inline

ABSENT = -1
_BUCKETS_PER_RUN = 2
# The entries of `Agenda.state`.
_SHIFT, _FIRST_WORD, _COUNT = range(3)
# De Bruijn's way to the place of a word's only bit.
_DE_BRUIJN = 0x077CB531
_BIT_AT = np.argsort([(_DE_BRUIJN << bit & 0xFFFFFFFF) >> 27 for bit in range(32)])


class Agenda(NamedTuple):
    time: Ints  # per run, or ABSENT
    next: Indices  # in its bucket. A bucket's head stands beyond the runs, and is its own end.
    used: Ints  # 32 buckets to a word
    state: Ints


def new_agenda(run_count: int) -> Agenda:
    words = _BUCKETS_PER_RUN * run_count // 32 + 1
    following = np.arange(run_count + 32 * words, dtype=np.uint32)
    return Agenda(
        np.full(run_count, ABSENT), following, *(np.zeros(n, np.int64) for n in (words, 3))
    )


@inline
def cover(agenda: Agenda, horizon: int) -> None:
    """Later times share the last bucket, which is merely slower."""
    agenda.state[_SHIFT] = 0
    while horizon >> agenda.state[_SHIFT] >= 32 * len(agenda.used):
        agenda.state[_SHIFT] += 1


@inline
def is_empty(agenda: Agenda) -> bool:
    return not agenda.state[_COUNT]


@inline
def put(agenda: Agenda, run: int, time: int) -> None:
    if agenda.time[run] != ABSENT:
        return
    bucket = min(int(time >> agenda.state[_SHIFT]), 32 * len(agenda.used) - 1)
    head = before = len(agenda.time) + bucket
    while agenda.next[before] != head and agenda.time[agenda.next[before]] < time:
        before = agenda.next[before]
    agenda.time[run], agenda.next[run], agenda.next[before] = time, agenda.next[before], run
    agenda.used[bucket >> 5] |= 1 << (bucket & 31)
    first = agenda.state[_FIRST_WORD] if agenda.state[_COUNT] else len(agenda.used)
    agenda.state[_FIRST_WORD] = min(first, bucket >> 5)
    agenda.state[_COUNT] += 1


@inline
def take(agenda: Agenda) -> int:
    word = agenda.state[_FIRST_WORD]
    while not agenda.used[word]:
        word += 1
    lowest = agenda.used[word] & -agenda.used[word]
    head = len(agenda.time) + 32 * word + _BIT_AT[(lowest * _DE_BRUIJN & 0xFFFFFFFF) >> 27]
    run = agenda.next[head]
    agenda.time[run], agenda.next[head] = ABSENT, agenda.next[run]
    agenda.used[word] ^= lowest * (agenda.next[head] == head)
    agenda.state[_FIRST_WORD] = word
    agenda.state[_COUNT] -= 1
    return int(run)


@inline
def clear(agenda: Agenda) -> None:
    while not is_empty(agenda):
        take(agenda)
