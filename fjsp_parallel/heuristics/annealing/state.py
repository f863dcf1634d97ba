"""What one annealing run works on."""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, DueDates, Floats, Ints, indices
from fjsp_parallel.heuristics.annealing.misses import Misses, Penalty, new_misses
from fjsp_parallel.heuristics.annealing.old_order import OldOrder
from fjsp_parallel.kernels.records import Records, record_type, records
from fjsp_parallel.scheduling.instance import NO_TASK, Instance
from fjsp_parallel.scheduling.objective import WORST, Cost, DatesByTask, by_task
from fjsp_parallel.scheduling.partial_schedule import PartialSchedule, empty_schedule
from fjsp_parallel.scheduling.preferences import NO_PREFERENCES, Preferences
from fjsp_parallel.scheduling.slack import Slack, new_slack

# A task that a move has taken out of the list, and the time before which it is not put back.
REMOVED = record_type("task not_before")
MOST_REMOVED = 24
# `scale` is of the cost of rearranged tasks. `held` counts the holds that an evaluation has
# raised. With preferences, the current list's `late`, `tardiness` and `setups` follow each move.
PROGRESS = record_type(
    "cursor removed_count released_count rushed moves rearranged held late tardiness setups",
    reals="scale",
)
# Lists rank by these terms. UNSETTLED is the count of rearranged tasks, or NEVER beyond the limit.
# Those from EXCESS to BLEND are 0 without preferences.
MISSED, UNSETTLED, LATE, TARDINESS, EXCESS, EARLY, FIRST, BLEND, MAKESPAN = range(9)


class Energy(NamedTuple):
    """Tardiness, the time by which last tasks pass `aim`, the options in use, and missed pins.

    Unlike the makespan, the time past an aim shows every step towards a shorter plan.
    """

    dates: DatesByTask
    tardiness_rate: float
    aim: int
    excess_rate: float
    option_cost: Floats
    penalty: Penalty
    setup_rate: float = 0.0  # for a tick of a task's own setup, unless it is kept
    late_rate: float = 0.0  # for a late job, by its weight
    calm_rate: float = 0.0  # for a rearranged task
    limit: Cost = WORST  # up to which the calmest list is the best
    preferences: Preferences = NO_PREFERENCES


class Annealing(NamedTuple):
    """A cursor sweeps the current list. A move rewrites it from there on, into the candidate."""

    current: Records
    candidate: Records
    best: Records
    spare: Records
    place: Ints  # per task, in the current list
    first_ready: Ints  # per place and one more: nothing from there on is ready sooner
    at_cursor: PartialSchedule
    partial: PartialSchedule  # of the candidate; its tasks' times are shared with `at_cursor`
    slack: Slack
    misses: Misses
    old: OldOrder
    mark: Ints  # per task, for the move at hand
    removed: Records
    progress: Records  # one record
    rng: Ints
    kept_hold: Ints  # of the current list, while `partial` has the candidate's
    cost: Ints  # of the current list, as of the last sweep
    best_cost: Ints
    # For preferences:
    tasks: Records  # in place of the instance's, with releases that moves may raise
    released: Records  # the releases before the move at hand
    ends: DatesByTask
    rows: Ints  # room for two setup rows per machine


def new_annealing(instance: Instance, activities: Records, old: OldOrder, rng: Ints) -> Annealing:
    count, at_cursor = len(activities), empty_schedule(instance)
    current, candidate, best, spare = (activities.copy() for _ in range(4))
    return Annealing(
        current,
        candidate,
        best,
        spare,
        np.zeros(count, np.int64),
        np.full(count + 1, NEVER),
        at_cursor,
        empty_schedule(instance)._replace(
            passed_on=at_cursor.passed_on,
            ended=at_cursor.ended,
            ran_with=at_cursor.ran_with,
            hold=at_cursor.hold,
        ),
        new_slack(instance),
        new_misses(instance),
        old,
        np.zeros(count, np.int64),
        records(REMOVED, MOST_REMOVED),
        records(PROGRESS, 1, rushed=NO_TASK, scale=1.0),
        rng,
        at_cursor.hold.copy(),
        np.zeros(MAKESPAN + 1, np.int64),
        np.full(MAKESPAN + 1, NEVER),
        instance.tasks.copy(),
        records(REMOVED, count),
        by_task(DueDates(indices(np.arange(count)), *np.zeros((2, count), np.int64)), count),
        np.zeros((2, len(instance.machines)), np.int64),
    )
