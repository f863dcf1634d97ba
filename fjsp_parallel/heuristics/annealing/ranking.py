"""Where the current list stands after a sweep, and whether it is the best so far."""

from fjsp_parallel.graph.tasks import NEVER, Ints
from fjsp_parallel.heuristics.annealing.calm import rescale
from fjsp_parallel.heuristics.annealing.old_order import count_rearranged, mark_kept
from fjsp_parallel.heuristics.annealing.state import (
    BLEND,
    EARLY,
    EXCESS,
    FIRST,
    LATE,
    MAKESPAN,
    MISSED,
    TARDINESS,
    UNSETTLED,
    Annealing,
    Energy,
)
from fjsp_parallel.kernels.compiler import cold, inline
from fjsp_parallel.scheduling.activity_list import copy_activities
from fjsp_parallel.scheduling.instance import Instance
from fjsp_parallel.scheduling.objective import Cost, late_weight_of, tardiness_of
from fjsp_parallel.scheduling.preferences import Preferences, has_preferences, rank_by_preferences


def keep_if_best(instance: Instance, state: Annealing, energy: Energy) -> None:
    cost, best, missed, late, tardiness, makespan = state.cost, state.best_cost, 0, 0, 0, 0
    for place in range(len(state.current)):
        activity = state.current[place]
        late += late_weight_of(energy.dates, activity.task, activity.end)
        tardiness += tardiness_of(energy.dates, activity.task, activity.end)
        missed, makespan = missed + (activity.missed > 0), max(makespan, activity.end)
    cost[MISSED], cost[LATE], cost[TARDINESS], cost[MAKESPAN] = missed, late, tardiness, makespan
    if energy.calm_rate:
        _rank_by_calm(state, energy)
    if has_preferences(energy.preferences):
        _rank_by_preferences(instance, state, energy.preferences)
    term = 0
    while term < MAKESPAN and cost[term] == best[term]:
        term += 1
    if cost[term] < best[term]:
        for term in range(len(cost)):
            best[term] = cost[term]
        copy_activities(state.current, state.best, 0, len(state.current))


@inline
def _rank_by_calm(state: Annealing, energy: Energy) -> None:
    progress, is_within = state.progress[0], _is_within(energy.limit, state.cost)
    progress.rearranged = count_rearranged(state.current, state.current, range(0), state.old)
    mark_kept(state.old)
    state.cost[UNSETTLED] = progress.rearranged if is_within else NEVER
    if not has_preferences(energy.preferences):
        rescale(state, is_within)
    if not _is_within(energy.limit, state.best_cost):
        state.best_cost[UNSETTLED] = NEVER


@inline
def _is_within(limit: Cost, cost: Ints) -> bool:
    is_on_time = cost[LATE] <= limit.late and cost[TARDINESS] <= limit.tardiness
    return bool(is_on_time and cost[MAKESPAN] <= limit.makespan)


@cold
def _rank_by_preferences(instance: Instance, state: Annealing, preferences: Preferences) -> None:
    cost, progress, enough = state.cost, state.progress[0], preferences.enough
    progress.late, progress.tardiness = cost[LATE], cost[TARDINESS]
    cost[LATE], cost[TARDINESS] = (
        max(cost[LATE], enough.late),
        max(cost[TARDINESS], enough.tardiness),
    )
    cost[EXCESS] = max(cost[MAKESPAN], enough.makespan)
    cost[EARLY], cost[FIRST], cost[BLEND], progress.setups = rank_by_preferences(
        instance, preferences, state.current, state.rows[0]
    )
