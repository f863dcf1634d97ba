"""Plants: shops shaped like real ones, with work centres, a catalogue and more orders than fit.

A plant is made of like cells, whose number grows more slowly than the orders do.
"""

from dataclasses import replace
from random import Random
from typing import Literal, NamedTuple

from fjsp_parallel.problem.batching import Batching
from fjsp_parallel.problem.calendars import DAYS, Calendar
from fjsp_parallel.problem.jobs import Job, Operation, plain_options
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.clock import Clock

# Each has the rules of the one before. "batches" adds setups too, and "full" adds staff.
PlantKind = Literal["shifts", "batches", "full"]


class _Centre(NamedTuple):
    machines: int  # per cell
    calendar: str
    share: float  # of the parts that pass it
    minutes: int  # for a middling lot


# In the order in which parts pass them.
_CENTRES = {
    "Saw": _Centre(1, "Days", 0.85, 60),
    "Turn": _Centre(2, "Two shifts", 0.6, 300),
    "Mill": _Centre(3, "Two shifts", 0.85, 360),
    "Weld": _Centre(2, "Days", 0.4, 220),
    "Oven": _Centre(1, "Two shifts", 0.4, 0),
    "Grind": _Centre(1, "Days", 0.45, 100),
    "Plater": _Centre(0, "", 0.3, 0),
    "Paint": _Centre(1, "Days", 0.6, 90),
    "Bench": _Centre(2, "Days", 0.85, 100),
}
MOST_STEPS = len(_CENTRES)
_PEOPLE_OF_A_CELL = (
    ("Early", ("Turn", "Mill")),
    ("Late", ("Turn", "Mill")),
    ("Days", ("Saw", "Grind")),
    ("Days", ("Weld", "Saw")),
    ("Days", ("Weld", "Bench")),
    ("Days", ("Paint", "Bench")),
    ("Days", ("Bench", "Grind", "Paint")),
)
_CLOCK, _HOLIDAY, _DAY = Clock("2027-03-01T06:00"), "2027-03-12", 1440
_FIRST_MIDNIGHT = 18 * 60
_CALENDARS = {
    "Days": Calendar(
        dict.fromkeys(DAYS[:5], (("07:00", "12:00"), ("12:30", "16:00"))), {_HOLIDAY: []}
    ),
    "Two shifts": Calendar(dict.fromkeys(DAYS[:5], (("06:00", "22:00"),)), {_HOLIDAY: []}),
    "Early": Calendar(dict.fromkeys(DAYS[:5], (("06:00", "14:00"),))),
    "Late": Calendar(dict.fromkeys(DAYS[:5], (("14:00", "22:00"),))),
}
_FAMILIES, _PLATER = "ABCD", "Plater 1"
_ORDERS_OF_ONE_CELL, _GROWTH, _ORDERS_PER_PART = 60, 0.7, 4
_DAYS_PER_ORDER, _SOONEST_DUE_DAY, _DAYS_FROM_RELEASE = 0.25, 2, 7
# The shares of the orders that have no due date, wait for material, or wait for another order.
_UNDATED, _RELEASED_LATER, _ASSEMBLED = 0.06, 0.25, 0.07


def generate_plant(orders: int, kind: PlantKind, random: Random) -> Problem:
    """One seed gives the same orders for every kind."""
    cells = max(1, round((orders / _ORDERS_OF_ONE_CELL) ** _GROWTH))
    centres = {
        name: [f"{name} {n + 1}" for n in range(max(1, cells * centre.machines))]
        for name, centre in _CENTRES.items()
    }
    parts = [_routing(random, centres) for _ in range(1 + orders // _ORDERS_PER_PART)]
    days = _SOONEST_DUE_DAY + round(_DAYS_PER_ORDER * orders / cells)
    jobs = [_order(random, number + 1, random.choice(parts), days) for number in range(orders)]
    plant = Problem(
        jobs,
        machines=[machine for own in centres.values() for machine in own],
        name=f"plant-{orders}",
        downtime={"Mill 1": [(_DAY, _DAY + 480)]},
        clock=_CLOCK,
        calendars=_CALENDARS,
        shifts={
            machine: centre.calendar
            for name, centre in _CENTRES.items()
            for machine in centres[name]
            if centre.calendar
        },
        unlimited=[_PLATER],
        objective="tardiness",
        centres=centres,
    )
    if kind != "shifts":
        plant = _with_setups_and_ovens(plant)
    return _with_people(plant, cells) if kind == "full" else plant


def _routing(random: Random, centres: dict[str, list[str]]) -> list[Operation]:
    """With the times of a middling lot."""
    passed = [name for name, centre in _CENTRES.items() if random.random() < centre.share]
    return [_operation(random, name, centres[name]) for name in passed or ["Mill"]]


def _operation(random: Random, centre: str, machines: list[str]) -> Operation:
    fitting = random.sample(machines, min(len(machines), random.randint(2, 4)))
    fitting.sort(key=machines.index)
    family = random.choice(_FAMILIES)
    if centre == "Plater":
        return Operation({_PLATER: 2 * _DAY})
    if centre == "Oven":
        options = dict.fromkeys(fitting, random.choice((180, 240, 300, 360)))
        size = random.choice((1, 1, 2))
        return Operation(options, family=family, unbroken=True, wait=120, size=size)
    minutes = round(_CENTRES[centre].minutes * random.lognormvariate(0, 0.4))
    if centre in ("Turn", "Mill"):  # some are older and slower, and all run on alone
        options = {machine: round(minutes * random.choice((1, 1.25))) for machine in fitting}
        return Operation(options, attended=random.choice((30, 45, 60, 90)))
    has_setups = centre in ("Saw", "Paint")
    return Operation(dict.fromkeys(fitting, minutes), family=family if has_setups else None)


def _order(random: Random, number: int, routing: list[Operation], days: int) -> Job:
    lot, day = random.lognormvariate(0, 0.5), random.randint(_SOONEST_DUE_DAY, days)
    is_dated, is_released_later = random.random() >= _UNDATED, random.random() < _RELEASED_LATER
    is_assembled = number > 1 and random.random() < _ASSEMBLED
    return Job(
        f"J{number}",
        [_for_lot(operation, lot) for operation in routing],
        after=[f"J{number - 1}"] * is_assembled,
        release=_DAY * max(0, day - _DAYS_FROM_RELEASE) * is_released_later,
        due=_FIRST_MIDNIGHT + _DAY * day if is_dated or number == 1 else None,
        weight=random.choice((1, 1, 1, 2, 4)),
    )


def _for_lot(operation: Operation, lot: float) -> Operation:
    """The oven and the plater take as long for any lot."""
    if operation.unbroken or _PLATER in operation.options:
        return operation
    options = {m: max(10, round(lot * time)) for m, time in plain_options(operation).items()}
    attended = operation.attended and min(operation.attended, *options.values())
    return replace(operation, options=options, attended=attended)


def _with_setups_and_ovens(plant: Problem) -> Problem:
    """Painting a lighter colour after a darker one takes longest."""

    def table(darker: int, lighter: int) -> dict[str, dict[str, int]]:
        return {
            old: {new: darker if old < new else lighter for new in _FAMILIES if new != old}
            for old in _FAMILIES
        }

    setups = dict.fromkeys(plant.centres["Saw"], table(15, 15))
    setups |= dict.fromkeys(plant.centres["Paint"], table(20, 60))
    return replace(plant, setups=setups, batching=dict.fromkeys(plant.centres["Oven"], Batching(4)))


def _with_people(plant: Problem, cells: int) -> Problem:
    people = {f"Person {n}": own for n, own in enumerate(_PEOPLE_OF_A_CELL * cells, 1)}
    return replace(
        plant,
        staff={
            person: tuple(machine for centre in skills for machine in plant.centres[centre])
            for person, (_, skills) in people.items()
        },
        shifts={**plant.shifts, **{person: calendar for person, (calendar, _) in people.items()}},
        downtime={**plant.downtime, "Person 3": ((2 * _DAY, 3 * _DAY),)},
    )
