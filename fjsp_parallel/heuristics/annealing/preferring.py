"""Preferences as a cost. No move may buy them with more of the objective than is allowed."""

from math import inf

from fjsp_parallel.heuristics.annealing.state import (
    MAKESPAN,
    Annealing,
    Energy,
)
from fjsp_parallel.kernels.compiler import cold, inline
from fjsp_parallel.scheduling.instance import Instance
from fjsp_parallel.scheduling.objective import late_weight_of, tardiness_of
from fjsp_parallel.scheduling.preferences import Preferences, cost_at, setups_in
from fjsp_parallel.scheduling.slack import UNBOUNDED


@cold
def keep_ends(state: Annealing, preferences: Preferences) -> None:
    """Sets the dates by which slack is found: where each job ends, unless it is to end later."""
    for place in range(len(state.current)):
        activity = state.current[place]
        own = preferences.tasks[activity.task]
        is_early = activity.end < own.earliest_end or not preferences.guide.end
        end = max(activity.end, own.wanted_end) if is_early else activity.end
        state.ends.due[activity.task] = end if own.closes else UNBOUNDED


@cold
def preference_rise(
    instance: Instance, state: Annealing, energy: Energy, first: int, stop: int, most: float
) -> float:
    """With the timed candidate in these places. If it is at `most` that, the totals follow it."""
    preferences, dates = energy.preferences, energy.dates
    rise, missed, late, tardiness, makespan = 0.0, 0, 0, 0, 0
    for place in range(first, stop):
        new, old = state.candidate[place], state.current[place]
        rise += cost_at(instance, preferences, preferences.guide, new)
        rise -= cost_at(instance, preferences, preferences.guide, old)
        missed, makespan = missed + new.missed - old.missed, max(makespan, new.end)
        late += late_weight_of(dates, new.task, new.end) - late_weight_of(dates, old.task, old.end)
        tardiness += tardiness_of(dates, new.task, new.end) - tardiness_of(dates, old.task, old.end)
    progress, enough = state.progress[0], preferences.enough
    worse = _beyond(progress.late, late, enough.late)
    worse = worse or _beyond(progress.tardiness, tardiness, enough.tardiness)
    if missed > 0 or worse > 0 or makespan > max(enough.makespan, state.cost[MAKESPAN]):
        return inf
    setups = setup_rise(instance, state, first, stop)
    rise += preferences.guide.setup * setups
    if rise > most or _beyond(progress.setups, setups, preferences.most_setups) > 0:
        return inf
    progress.late, progress.tardiness = progress.late + late, progress.tardiness + tardiness
    progress.setups += setups
    return rise


@inline
def _beyond(total: int, rise: int, enough: int) -> int:
    return max(total + rise, enough) - max(total, enough)


@cold
def setup_rise(instance: Instance, state: Annealing, first: int, stop: int) -> int:
    """With the candidate in these places, and with the next changeover of each machine there."""
    before, after = state.rows[0], state.rows[1]
    for place in range(first, stop):
        for machine in (state.current[place].machine, state.candidate[place].machine):
            before[machine] = after[machine] = state.at_cursor.setup_row[machine]
    rise = setups_in(instance, state.candidate, first, stop, after)
    rise -= setups_in(instance, state.current, first, stop, before)
    for place in range(first, stop):
        for machine in (state.current[place].machine, state.candidate[place].machine):
            if before[machine] != after[machine]:
                column = _next_column(instance, state, machine, stop)
                rise += instance.setup_table[after[machine] + column]
                rise -= instance.setup_table[before[machine] + column]
                before[machine] = after[machine]
    return rise


@inline
def _next_column(instance: Instance, state: Annealing, machine: int, first: int) -> int:
    """Column 0 has no changeovers."""
    for place in range(
        first, len(state.current) if instance.machines[machine].longest_setup else 0
    ):
        if state.current[place].machine == machine:
            return int(instance.options[state.current[place].option].setup_column)
    return 0
