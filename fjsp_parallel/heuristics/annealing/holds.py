"""Longest waits in the annealing. A move that breaks one is timed again, with the task held."""

from fjsp_parallel.heuristics.annealing.state import Annealing
from fjsp_parallel.kernels.compiler import cold
from fjsp_parallel.kernels.records import Record, Records
from fjsp_parallel.scheduling.activity_list import UNTIMED
from fjsp_parallel.scheduling.flow import hold_back, latest_start, note_flow
from fjsp_parallel.scheduling.instance import NO_TASK, Instance, signed
from fjsp_parallel.scheduling.partial_schedule import Timing
from fjsp_parallel.scheduling.stock import restore_stock


@cold
def loosen_holds(instance: Instance, state: Annealing, activities: Records) -> None:
    """From a timed list. Each task is held just enough for its followers to start as they do."""
    flow, hold = instance.flow, state.partial.hold
    for place in range(len(activities)):
        own = activities[place]
        hold[own.task] = 0
        if flow.tasks[own.task].is_involved:  # no move would keep the others' ends up to date
            state.partial.ended[own.task] = own.end
    for place in range(len(activities)):
        own = activities[place]
        for link in range(flow.tasks[own.task].first_link, flow.tasks[own.task].first_follower):
            earlier = flow.links[link]
            needed = min(own.start - flow.tasks[earlier].max_wait, state.partial.ended[earlier])
            hold[earlier] = max(hold[earlier], needed)
    for task in range(len(hold)):
        state.kept_hold[task] = hold[task]


@cold
def release_moved(state: Annealing, first: int, stop: int) -> None:
    for place in range(first, stop):
        if state.candidate[place].ready == UNTIMED:
            state.partial.hold[state.candidate[place].task] = 0


@cold
def hold_for(instance: Instance, state: Annealing, activity: Record, cursor: int) -> None:
    """If it starts too late, and all that must be held for it lies ahead, its miss is waived."""
    if latest_start(instance, state.partial, activity.task)[0] < activity.start < instance.overrun:
        first = hold_back(instance, state.partial, activity, False)
        if first != NO_TASK and state.place[first] >= cursor:
            hold_back(instance, state.partial, activity, True)
            activity.missed, state.progress[0].held = 0, state.progress[0].held + 1


@cold
def reach_of_links(instance: Instance, state: Annealing, task: int) -> int:
    """A follower's miss can change even where its times do not."""
    flow, reach = instance.flow, -1
    for link in range(flow.tasks[task].first_follower, flow.tasks[task].stop_link):
        reach = max(reach, state.current[state.place[flow.links[link]]].start)
    return reach


@cold
def take_back_flow(instance: Instance, state: Annealing, first: int, stop: int) -> None:
    """Of the candidate in these places, once `take_back` has been."""
    for place in range(first, stop):
        task = state.candidate[place].task
        if instance.flow.tasks[task].is_involved:
            was = state.current[state.place[task]]
            note_flow(
                instance, state.partial, signed(was.option), Timing(was.start, was.freed, was.end)
            )
            restore_stock(instance, state.partial.stock, state.at_cursor.stock, task)


@cold
def settle_holds(state: Annealing, first: int, stop: int, is_accepted: bool) -> None:
    for place in range(first, stop):
        task = state.candidate[place].task
        if is_accepted:
            state.kept_hold[task] = state.partial.hold[task]
        else:
            state.partial.hold[task] = state.kept_hold[task]
