"""What tells plans apart once the objective does not: setups, flow time, and their like."""

from typing import NamedTuple

from fjsp_parallel.graph.tasks import NEVER, Ints
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record, Records, record_type, records
from fjsp_parallel.scheduling.activity_list import run_stop
from fjsp_parallel.scheduling.availability import span_end, work_from
from fjsp_parallel.scheduling.batching import can_batch
from fjsp_parallel.scheduling.equipment import own_setup
from fjsp_parallel.scheduling.instance import Instance
from fjsp_parallel.scheduling.objective import WORST, Cost

PREFERENCE = record_type(
    # How many jobs a task `opens` and `closes`, and the `last` task of one that it is in.
    "release opens closes last"
    # After `safe_end` a job has too little time in hand, and after `kept_end` also less
    # than it had. A task that is to end later is pushed towards its `wanted_end`.
    " earliest_end safe_end kept_end wanted_end old_start old_option"
)
NEW = -1  # as the old option of a task that no old plan has


class Rates(NamedTuple):
    """Each is for a tick, but the last three are for each case."""

    start: float = 0.0  # is gained if a job starts later
    end: float = 0.0
    setup: float = 0.0
    early: float = 0.0
    unsafe: float = 0.0
    used_up: float = 0.0  # of the time that a job had in hand
    batch: float = 0.0
    late_start: float = 0.0  # in the last minutes before a night
    moved: float = 0.0


class Preferences(NamedTuple):
    """Plans rank by their cost beyond `enough`, by earliness, by `first`, and then by `blend`."""

    tasks: Records
    enough: Cost = WORST
    first: Rates = Rates()
    blend: Rates = Rates()
    guide: Rates = Rates()  # what an annealing takes for all of them together
    makespan_aim: int = NEVER  # by how much it is missed counts with `first`
    most_setups: int = NEVER
    last_minutes: int = 0
    night: int = NEVER  # the shortest pause that is one


NO_PREFERENCES = Preferences(records(PREFERENCE, 0))
_EARLINESS = Rates(early=1.0)


@inline
def has_preferences(preferences: Preferences) -> bool:
    return len(preferences.tasks) > 0


@inline
def night_ahead(instance: Instance, preferences: Preferences, activity: Record) -> int:
    """When work ends for the day, if the run starts just before that and pauses. Else 0."""
    if activity.end - activity.start - activity.duration < preferences.night:
        return 0
    option, availability = instance.options[activity.option], instance.availability
    hours = option.shared_hours
    if activity.freed <= span_end(availability, hours, activity.start):
        hours = option.hours
    closing = span_end(availability, hours, activity.start)
    if not activity.start < closing <= activity.start + preferences.last_minutes:
        return 0
    pause = work_from(availability, hours, closing, 1)[0] - closing
    return closing if pause >= preferences.night else 0


@inline
def cost_at(instance: Instance, preferences: Preferences, rates: Rates, activity: Record) -> float:
    """Of all but its setup."""
    own = preferences.tasks[activity.task]
    cost = rates.end * own.closes * activity.end - rates.start * own.opens * activity.start
    cost += rates.early * max(0, own.earliest_end - activity.end)
    cost += rates.unsafe * max(0, activity.end - own.safe_end)
    cost += rates.used_up * max(0, activity.end - own.kept_end)
    if activity.batch == activity.task and can_batch(instance.options[activity.option]):
        cost += rates.batch
    if rates.late_start and night_ahead(instance, preferences, activity):
        cost += rates.late_start
    is_in_place = activity.start == own.old_start and activity.option == own.old_option
    return float(cost if is_in_place or own.old_option == NEW else cost + rates.moved)


def setups_in(instance: Instance, activities: Records, first: int, stop: int, rows: Ints) -> int:
    """Their working time. `rows` has each machine's setup row before them, and then after."""
    total = 0
    while first < stop:
        option, longest = instance.options[activities[first].option], 0
        total += instance.setup_table[rows[option.machine] + option.setup_column]
        rows[option.machine], after = option.setup_row, min(stop, run_stop(activities, first))
        for place in range(first, after):
            longest = max(longest, own_setup(instance, activities[place]))
        total, first = total + longest, after
    return total


def rank_by_preferences(
    instance: Instance, preferences: Preferences, activities: Records, rows: Ints
) -> tuple[int, int, int, int]:
    """Its earliness, its `first` and its `blend`, and then its setup time. `rows` is spare room."""
    for machine in range(len(rows)):
        rows[machine] = instance.machines[machine].opening_row
    setups, makespan = setups_in(instance, activities, 0, len(activities), rows), 0
    early = 0.0
    first = preferences.first.setup * setups + max(0, setups - preferences.most_setups)
    blend = preferences.blend.setup * setups
    for place in range(len(activities)):
        activity = activities[place]
        early += cost_at(instance, preferences, _EARLINESS, activity)
        first += cost_at(instance, preferences, preferences.first, activity)
        blend += cost_at(instance, preferences, preferences.blend, activity)
        makespan = max(makespan, activity.end)
    return int(early), int(first) + max(0, makespan - preferences.makespan_aim), int(blend), setups
