"""The loop of the ejection search. It books every task, and may then look for less tardiness.

For that, a few tasks are taken out, and the chain of ejections that follows is kept or undone.
"""

from math import inf, log
from typing import NamedTuple

from fjsp_parallel.graph.tasks import Ints
from fjsp_parallel.heuristics.ejection.placing import LEAST_PRICE, mend_setups, place_next
from fjsp_parallel.heuristics.ejection.state import Ejection, take_out, undo_changes
from fjsp_parallel.kernels.compiler import inline, kernel_of
from fjsp_parallel.kernels.random import happens, random_below, random_share
from fjsp_parallel.kernels.records import Records
from fjsp_parallel.scheduling.bookings import slot_after
from fjsp_parallel.scheduling.gaps import (
    EJECTED,
    NOWHERE,
    TRIALS,
    cheapest_place,
    no_place,
    take_place,
    weigh_place,
)
from fjsp_parallel.scheduling.instance import (
    NO_TASK,
    Instance,
    first_successor,
    predecessor_arcs,
    signed,
)
from fjsp_parallel.scheduling.objective import DatesByTask, tardiness_of

# The odds that a late job is taken out, with one more step back, and else with one more forward.
_LATE_JOB, _BACK, _FORWARD = 0.15, 0.85, 0.5
_DRAWS, _MOST_NEIGHBOURS, _LONGEST_CHAIN, _PRICE_NOISE = 100, 2, 60, 0.3


class Round(NamedTuple):
    wanted: Records  # timed activities, each of which is first booked so, if there is room
    trials: int
    dates: DatesByTask
    temperature: float  # with 0 it ends once every task is booked


@kernel_of("the ejection search")
def eject(instance: Instance, state: Ejection, round: Round, halt: Ints) -> None:
    for place in range(len(round.wanted)):
        _book_if_free(
            instance, state, signed(round.wanted[place].option), round.wanted[place].start
        )
    until, progress = state.trial.counts[TRIALS] + round.trials, state.progress[0]
    while state.trial.counts[TRIALS] < until and not (halt[0] or progress.stuck):
        if progress.pending:
            place_next(instance, state)
            for machine in range(0 if progress.pending else len(instance.machines)):
                slots = range(state.bookings.first_slot[machine], state.bookings.stop_slot[machine])
                mend_setups(instance, state, machine, slots)
        elif round.temperature:
            _try_chain(instance, state, round)
        else:
            return


@inline
def _book_if_free(instance: Instance, state: Ejection, option: int, start: int) -> None:
    bookings, terms, trial = state.bookings, state.terms, state.trial
    place = cheapest_place(instance, bookings, terms, trial, option, (start, start), no_place(inf))
    if place.option != NOWHERE:
        weigh_place(instance, bookings, terms, trial, place)
        if not trial.counts[EJECTED]:
            take_place(instance, bookings, terms, trial, place)


@inline
def _try_chain(instance: Instance, state: Ejection, round: Round) -> None:
    bookings, progress = state.bookings, state.progress[0]
    for entry in range(progress.changed):
        task = state.changes[entry].task
        state.is_changed[task] = 0
        state.terms.price[task] = LEAST_PRICE * (1 + _PRICE_NOISE * random_share(state.rng))
    progress.changed = 0
    if happens(state.rng, _LATE_JOB):
        _take_out_late_job(instance, state, round.dates)
    else:
        _take_out_neighbours(instance, state)
    limit = progress.steps + _LONGEST_CHAIN
    while progress.pending and progress.steps < limit and not progress.stuck:
        place_next(instance, state)
    rise = 0
    for entry in range(progress.changed):
        was = state.changes[entry]
        machine = signed(instance.options[was.option].machine)
        slot = slot_after(bookings, machine, was.start)
        mend_setups(instance, state, machine, range(slot, slot + 2))
        rise += tardiness_of(round.dates, was.task, bookings.end[was.task])
        rise -= tardiness_of(round.dates, was.task, was.end)
    if progress.pending or rise > -round.temperature * log(random_share(state.rng)):
        undo_changes(instance, state)


@inline
def _take_out_late_job(instance: Instance, state: Ejection, dates: DatesByTask) -> None:
    task = 0
    for _ in range(_DRAWS):
        task = random_below(state.rng, len(instance.tasks))
        if tardiness_of(dates, task, state.bookings.end[task]):
            break
    take_out(instance, state, task)
    while len(predecessor_arcs(instance.tasks[task])) and happens(state.rng, _BACK):
        arcs = predecessor_arcs(instance.tasks[task])
        task = signed(instance.arcs[arcs.start + random_below(state.rng, len(arcs))])
        take_out(instance, state, task)


@inline
def _take_out_neighbours(instance: Instance, state: Ejection) -> None:
    """A few in a row on one machine, and some of what follows them."""
    bookings, task = state.bookings, random_below(state.rng, len(instance.tasks))
    machine = signed(instance.options[bookings.option[task]].machine)
    slot = slot_after(bookings, machine, bookings.start[task] - 1)
    for _ in range(1 + random_below(state.rng, _MOST_NEIGHBOURS)):
        task = bookings.task_in[slot] if slot < bookings.stop_slot[machine] else NO_TASK
        while task != NO_TASK:
            take_out(instance, state, task)
            following = signed(first_successor(instance, task))
            task = following if happens(state.rng, _FORWARD) else NO_TASK
