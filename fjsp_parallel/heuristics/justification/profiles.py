"""What is free of some resources over time. Several share one profile, as fields of one number.

Each field has a guard bit above it, which a subtraction clears where there is too little.
"""

from typing import NamedTuple

from fjsp_parallel.graph.tasks import NEVER, Ints
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record, Records, record_type
from fjsp_parallel.scheduling.instance import unsigned

# Its steps are from `first` to `last`, and the time after the last is NEVER.
PROFILE = record_type("first last capacity guards")
DEMAND = record_type("profile amount")


class Profiles(NamedTuple):
    owners: Records
    time: Ints
    free: Ints


@inline
def empty(profiles: Profiles) -> None:
    for number in range(len(profiles.owners)):
        own = profiles.owners[number]
        own.last = own.first
        profiles.time[own.first], profiles.time[own.first + 1] = 0, NEVER
        profiles.free[own.first] = own.capacity


@inline
def first_gap(profiles: Profiles, demand: Record, ready: int, length: int) -> int:
    own, time = profiles.owners[demand.profile], profiles.time
    step, start = _step_at(profiles, own, ready), ready
    while time[unsigned(step)] < start + length:
        step += 1
        if not _has_room(profiles, own, step - 1, demand.amount):
            start = time[unsigned(step)]
    return start


@inline
def gap_since(profiles: Profiles, demand: Record, until: int) -> int:
    """How far back from this time there is room without a break."""
    own = profiles.owners[demand.profile]
    step = _step_at(profiles, own, until)
    while step > own.first and _has_room(profiles, own, step - 1, demand.amount):
        step -= 1
    return int(profiles.time[unsigned(step)])


@inline
def last_gap(profiles: Profiles, demand: Record, end: int, length: int) -> int:
    """Its start, which is below 0 if there is none."""
    own, start = profiles.owners[demand.profile], end - length
    step = _step_at(profiles, own, end - 1)
    while step >= own.first and profiles.time[unsigned(step + 1)] > start:
        if not _has_room(profiles, own, step, demand.amount):
            start = profiles.time[unsigned(step)] - length
        step -= 1
    return start


@inline
def occupy(profiles: Profiles, demand: Record, start: int, end: int) -> None:
    own = profiles.owners[demand.profile]
    step = _split(profiles, own, _step_at(profiles, own, start), start)
    while profiles.time[unsigned(step + 1)] < end:
        profiles.free[unsigned(step)] -= demand.amount
        step += 1
    if profiles.time[unsigned(step + 1)] > end:
        _split(profiles, own, step, end)
    profiles.free[unsigned(step)] -= demand.amount


@inline
def _has_room(profiles: Profiles, own: Record, step: int, amount: int) -> bool:
    return bool((profiles.free[unsigned(step)] - amount) & own.guards == own.guards)


@inline
def _step_at(profiles: Profiles, own: Record, time: int) -> int:
    """Tasks come nearly in the order of time, so it is one of the last."""
    step = int(own.last)
    while profiles.time[unsigned(step)] > time:
        step -= 1
    return step


@inline
def _split(profiles: Profiles, own: Record, step: int, time: int) -> int:
    """The step that then begins at this time, which lies in the given one."""
    if profiles.time[unsigned(step)] == time:
        return step
    own.last += 1
    for later in range(own.last, step - 1, -1):
        profiles.time[unsigned(later + 1)] = profiles.time[unsigned(later)]
        profiles.free[unsigned(later + 1)] = profiles.free[unsigned(later)]
    profiles.time[unsigned(step + 1)] = time
    return step + 1
