"""The best ways to extend this level's drafts, with one for each set of tasks that have run."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import Floats, Ints
from fjsp_parallel.kernels.compiler import inline

# The columns of `Shortlist.entry`, and the entries of `Shortlist.state`.
KEY, ORIGIN, PLACE, OPTION, END = range(5)
COUNT, WIDTH, MASK = range(3)
_EMPTY = -1
_BISECTIONS = 12


class Shortlist(NamedTuple):
    """It fills up to twice its width, and is then cut back."""

    estimate: Floats
    entry: Ints
    by_key: Ints  # a hash table
    state: Ints
    cutoff: Floats  # one number: what is no better cannot stay


def new_shortlist(width: int) -> Shortlist:
    entry, by_key = np.zeros((2 * width, 5), np.int64), np.zeros(8 * width, np.int64)
    return Shortlist(np.zeros(2 * width), entry, by_key, np.zeros(3, np.int64), np.zeros(1))


def reset(shortlist: Shortlist, width: int) -> None:
    slots = 1
    while slots < 4 * width:
        slots *= 2
    shortlist.state[COUNT], shortlist.state[WIDTH], shortlist.state[MASK] = 0, width, slots - 1
    shortlist.cutoff[0] = inf
    _index(shortlist)


@inline
def propose(shortlist: Shortlist, estimate: float, entry: tuple[Any, ...]) -> None:
    if estimate >= shortlist.cutoff[0]:
        return
    slot = _slot_of(shortlist, entry[KEY])
    row = shortlist.by_key[slot]
    if row == _EMPTY:
        row = shortlist.by_key[slot] = shortlist.state[COUNT]
        shortlist.state[COUNT] += 1
    elif estimate >= shortlist.estimate[row]:
        return
    shortlist.estimate[row] = estimate
    for column in range(len(entry)):
        shortlist.entry[row, column] = entry[column]
    if shortlist.state[COUNT] == 2 * shortlist.state[WIDTH]:
        cut_back(shortlist)
        _index(shortlist)


def cut_back(shortlist: Shortlist) -> None:
    """Keeps about the best, as many as its width."""
    count, width, estimate = shortlist.state[COUNT], shortlist.state[WIDTH], shortlist.estimate
    if count <= width:
        return
    low, high = inf, -inf
    for row in range(count):
        low, high = min(low, estimate[row]), max(high, estimate[row])
    spare = width  # of the places, those left for estimates from `low` to `high`
    for _ in range(_BISECTIONS):
        middle, below = (low + high) / 2, 0
        for row in range(count):
            below += estimate[row] < middle
        if below <= width:
            low, spare = middle, width - below
        else:
            high = middle
    kept = 0
    for row in range(count):
        if estimate[row] < low or (spare > 0 and estimate[row] <= high):
            spare -= estimate[row] >= low
            estimate[kept] = estimate[row]
            for column in range(shortlist.entry.shape[1]):
                shortlist.entry[kept, column] = shortlist.entry[row, column]
            kept += 1
    shortlist.state[COUNT], shortlist.cutoff[0] = kept, high


def _index(shortlist: Shortlist) -> None:
    for slot in range(shortlist.state[MASK] + 1):
        shortlist.by_key[slot] = _EMPTY
    for row in range(shortlist.state[COUNT]):
        shortlist.by_key[_slot_of(shortlist, shortlist.entry[row, KEY])] = row


@inline
def _slot_of(shortlist: Shortlist, key: int) -> int:
    slot = key & shortlist.state[MASK]
    while shortlist.by_key[slot] != _EMPTY and shortlist.entry[shortlist.by_key[slot], KEY] != key:
        slot = (slot + 1) & shortlist.state[MASK]
    return int(slot)
