"""The runs that are to be timed anew, earliest first.

It is a calendar queue: time is cut into buckets, and a bit tells whether one holds anything.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Indices, Ints
from fjsp_parallel.kernels.compiler import inline

ABSENT = -1
_BUCKETS_PER_RUN = 2
# The entries of `EventQueue.state`.
_SHIFT, _FIRST_WORD, _COUNT = range(3)
# De Bruijn's way to the place of a word's only bit.
_DE_BRUIJN = 0x077CB531
_BIT_AT = np.argsort([(_DE_BRUIJN << bit & 0xFFFFFFFF) >> 27 for bit in range(32)])


class EventQueue(NamedTuple):
    time: Ints  # per run, or ABSENT
    next: Indices  # in its bucket. A bucket's head stands beyond the runs, and is its own end.
    used: Ints  # 32 buckets to a word
    state: Ints


def new_event_queue(run_count: int) -> EventQueue:
    words = _BUCKETS_PER_RUN * run_count // 32 + 1
    following = np.arange(run_count + 32 * words, dtype=np.uint32)
    return EventQueue(
        np.full(run_count, ABSENT), following, *(np.zeros(n, np.int64) for n in (words, 3))
    )


@inline
def cover(queue: EventQueue, horizon: int) -> None:
    """Later times share the last bucket, which is merely slower."""
    queue.state[_SHIFT] = 0
    while horizon >> queue.state[_SHIFT] >= 32 * len(queue.used):
        queue.state[_SHIFT] += 1


@inline
def is_empty(queue: EventQueue) -> bool:
    return not queue.state[_COUNT]


@inline
def put(queue: EventQueue, run: int, time: int) -> None:
    if queue.time[run] != ABSENT:
        return
    bucket = min(int(time >> queue.state[_SHIFT]), 32 * len(queue.used) - 1)
    head = before = len(queue.time) + bucket
    while queue.next[before] != head and queue.time[queue.next[before]] < time:
        before = queue.next[before]
    queue.time[run], queue.next[run], queue.next[before] = time, queue.next[before], run
    queue.used[bucket >> 5] |= 1 << (bucket & 31)
    first = queue.state[_FIRST_WORD] if queue.state[_COUNT] else len(queue.used)
    queue.state[_FIRST_WORD] = min(first, bucket >> 5)
    queue.state[_COUNT] += 1


@inline
def take(queue: EventQueue) -> int:
    word = queue.state[_FIRST_WORD]
    while not queue.used[word]:
        word += 1
    lowest = queue.used[word] & -queue.used[word]
    head = len(queue.time) + 32 * word + _BIT_AT[(lowest * _DE_BRUIJN & 0xFFFFFFFF) >> 27]
    run = queue.next[head]
    queue.time[run], queue.next[head] = ABSENT, queue.next[run]
    queue.used[word] ^= lowest * (queue.next[head] == head)
    queue.state[_FIRST_WORD] = word
    queue.state[_COUNT] -= 1
    return int(run)


@inline
def clear(queue: EventQueue) -> None:
    while not is_empty(queue):
        take(queue)
