"""Runs a plan with other durations. Its machines, people and order stay, and nothing is earlier.

An *event* is a run, a setup or a delivery. Whether it starts is decided by its planned duration,
as nobody knows the real one yet. Once begun, it pauses off shift and over downtime.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, Floats, Ints, ints
from fjsp_parallel.kernels.compiler import Call, inline, kernel_of
from fjsp_parallel.kernels.records import Record, Records, record_type, records
from fjsp_parallel.scheduling.availability import (
    Availability,
    after_work,
    downtime_within,
    work_until,
)
from fjsp_parallel.scheduling.batching import Batch
from fjsp_parallel.scheduling.timing import earliest_timing

# An event's times. The person leaves at FREED, and POSSIBLE is its start but for the plan.
START, FREED, FIRST_LOT, END, POSSIBLE = range(5)
TIMES = 5
NO_BLAME = -1

# An event that is under way starts now, with what it has left. One without parts takes `load`.
EVENT = record_type(
    "release duration load attended unbroken_until first_lot last_lot",
    "is_fixed is_under_way is_timeless is_linked adds_up hours shared_hours"
    " first_arc stop_arc first_part stop_part",
)
# The event starts `lag` of work in these `hours` after a time of its `source`. Where the source
# `feeds` it with lots, it is the event's last lot that starts then.
ARC = record_type("lag", "source time hours feeds")
LINK = record_type("max_wait", "earlier later")
CLOSING = record_type("", "event job")


class Network(NamedTuple):
    """Events are in the plan's order. A *part* is a duration that has a factor of its own."""

    events: Records
    planned: Ints  # a row of times per event
    arcs: Records
    parts: Ints
    links: Records
    closings: Records  # the events that may be a job's last
    availability: Availability
    overrun: int


class Outcomes(NamedTuple):
    ends: Ints  # a row per run of the plan, with a column per job
    blame: Ints  # likewise: the part that overran most on the way to that end
    broken: Ints  # per link, in how many runs
    # Room for one run, per event:
    times: Ints
    culprit: Ints
    excess: Ints  # of its culprit


def new_outcomes(network: Network, runs: int, job_count: int) -> Outcomes:
    ends, blame = np.zeros((2, runs, job_count), np.int64)
    culprit, excess = np.zeros((2, len(network.events)), np.int64)
    broken = np.zeros(len(network.links), np.int64)
    return Outcomes(ends, blame, broken, network.planned.copy(), culprit, excess)


def simulation_call(availability: Availability) -> Call:
    events, arcs, links, closings = (records(kind, 0) for kind in (EVENT, ARC, LINK, CLOSING))
    planned = np.zeros((0, TIMES), np.int64)
    network = Network(events, planned, arcs, ints([]), links, closings, availability, 0)
    return simulate, (network, np.zeros((0, 0)), new_outcomes(network, 0, 0))


@kernel_of("the simulation")
def simulate(network: Network, factors: Floats, out: Outcomes) -> None:
    """A run for each row of `factors`, which has one per part."""
    for run in range(len(factors)):
        for number in range(len(network.events)):
            out.culprit[number], out.excess[number] = NO_BLAME, 0
            if not network.events[number].is_fixed:
                _happen(network, factors[run], out, number)
        for number in range(len(network.closings)):
            event, job = network.closings[number].event, network.closings[number].job
            if out.times[event, END] >= out.ends[run, job]:
                out.ends[run, job], out.blame[run, job] = out.times[event, END], out.culprit[event]
        for number in range(len(network.links)):
            link = network.links[number]
            limit = out.times[link.earlier, END] + link.max_wait
            out.broken[number] += out.times[link.later, POSSIBLE] > limit


@inline
def _happen(network: Network, factors: Floats, out: Outcomes, number: int) -> None:
    event, times, availability = network.events[number], out.times[number], network.availability
    start, arrived, feeder = _start(network, out, number)
    duration, worst = _real_duration(network, event, factors)
    if event.is_under_way and duration == event.duration:  # a fact may keep to no hours
        for time in range(TIMES):
            times[time] = network.planned[number, time]
    else:
        attended = min(event.attended, duration)
        freed = _after_pauses(availability, event.shared_hours, start, attended)
        end = _after_pauses(availability, event.hours, freed, duration - attended)
        times[START], times[FREED], times[FIRST_LOT], times[END] = start, freed, end, end
        if event.first_lot < event.duration:
            lot = int(event.first_lot * (duration / event.duration))
            done = _after_pauses(availability, event.shared_hours, start, min(lot, attended))
            times[FIRST_LOT] = _after_pauses(
                availability, event.hours, done, max(0, lot - attended)
            )
    if arrived > start:
        _await_last_lot(network, out, number, arrived, feeder, duration)
    if duration - event.duration > out.excess[number]:
        out.culprit[number], out.excess[number] = worst, duration - event.duration


@inline
def _start(network: Network, out: Outcomes, number: int) -> tuple[int, int, int]:
    """Also gives when the last of any lots is there, and the event that it comes from."""
    event, planned = network.events[number], network.planned[number, START]
    ready, holder, arrived, feeder = event.release, 0, 0, 0
    for place in range(event.first_arc, event.stop_arc):
        arc = network.arcs[place]
        time = after_work(network.availability, arc.hours, out.times[arc.source, arc.time], arc.lag)
        if arc.feeds and time > arrived:
            arrived, feeder = time, int(arc.source)
        elif not arc.feeds and time > ready:
            ready, holder = time, int(arc.source)
    start = planned
    if ready > planned or event.is_linked:
        batch = Batch(0, event.duration, event.attended, event.unbroken_until, NEVER)
        possible = earliest_timing(network, event, min(ready, network.overrun), batch).start
        out.times[number, POSSIBLE] = possible
        if ready > planned:
            start = possible
            _inherit_blame(out, number, holder)
    return start, arrived, feeder


@inline
def _inherit_blame(out: Outcomes, number: int, source: int) -> None:
    out.culprit[number], out.excess[number] = out.culprit[source], out.excess[source]


@inline
def _real_duration(network: Network, event: Record, factors: Floats) -> tuple[int, int]:
    """And the part that overran most."""
    total, worst, most = 0, NO_BLAME, 0
    for part in range(event.first_part, event.stop_part):
        planned = network.parts[part]
        real = planned + round(min(planned * (factors[part] - 1), float(network.overrun)))
        total = total + real if event.adds_up else max(total, real)
        if real - planned > most:
            worst, most = int(part), real - planned
    return event.load + min(total, network.overrun), worst


@inline
def _await_last_lot(
    network: Network, out: Outcomes, number: int, arrived: int, feeder: int, duration: int
) -> None:
    """It stands while it has no pieces, and so does a person who stays with it."""
    event, times = network.events[number], out.times[number]
    lot = int(min(event.last_lot, event.duration) * (duration / max(1, event.duration)))
    stays = event.attended == NEVER
    end = _after_pauses(
        network.availability, event.shared_hours if stays else event.hours, arrived, lot
    )
    if end > times[END]:
        times[END], times[FREED] = end, end if stays else times[FREED]
        times[FIRST_LOT] = times[FIRST_LOT] if event.first_lot < event.duration else end
        _inherit_blame(out, number, feeder)


def _after_pauses(availability: Availability, hours: int, since: int, length: int) -> int:
    """The end of so much work, which also pauses over downtime."""
    while length:
        end = after_work(availability, hours, since, length)
        down, back = downtime_within(availability, hours, since, end)
        if back == since:
            return end
        length -= work_until(availability, hours, max(down, since))
        length, since = length + work_until(availability, hours, since), back
    return since
