"""Serial scheduling into the gaps, forwards and backwards in time (Valls et al. 2005)."""

from math import inf
from typing import NamedTuple

from fjsp_parallel.graph.tasks import NEVER, Floats, Ints
from fjsp_parallel.heuristics.justification.profiles import (
    Profiles,
    empty,
    first_gap,
    gap_since,
    last_gap,
    occupy,
)
from fjsp_parallel.heuristics.justification.project import Project
from fjsp_parallel.kernels.compiler import cold, inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.instance import (
    NO_TASK,
    option_numbers,
    predecessor_arcs,
    signed,
    successor_arcs,
)

_LATE_RATE = 1e6  # what a tick beyond a longest wait counts in the choice of an option


class Pass(NamedTuple):
    """From `option` on, all are per task. After a backward pass, times count from the end."""

    leaning: Floats  # how many times an option's duration counts, and how many more if it is new
    order: Ints
    option: Ints
    key: Ints
    start: Ints
    setup_start: Ints
    least_end: Ints  # while its chain is booked


def forwards(project: Project, profiles: Profiles, run: Pass) -> int:
    """In the order of the keys. Returns the makespan."""
    _sort(run)
    empty(profiles)
    makespan = 0
    for task in run.order:
        own, work = project.tasks[task], work_of(project, run, task)
        if work.before != NO_TASK:
            continue
        ready = own.release
        for arc in predecessor_arcs(own):
            earlier = project.arcs[arc]
            ready = max(
                ready,
                run.start[earlier]
                + work_of(project, run, earlier).duration
                + project.tasks[earlier].wait,
            )
        if work.after != NO_TASK or _has_choice(own):
            makespan = max(makespan, _book_chain(project, profiles, run, signed(task), ready, True))
            continue
        start, setup_start = _after_setup(project, profiles, work, ready)
        run.start[task], run.setup_start[task] = start, setup_start
        _occupy(project, profiles, work, setup_start, start)
        makespan = max(makespan, start + work.duration)
    return makespan


def backwards(project: Project, profiles: Profiles, run: Pass) -> None:
    """The same in mirrored time, where a setup follows its run. It knows no releases."""
    _sort(run)
    empty(profiles)
    for task in run.order:
        own, work = project.tasks[task], work_of(project, run, task)
        if work.after != NO_TASK:
            continue
        ready = 0
        for arc in successor_arcs(own):
            later = project.arcs[arc]
            ready = max(ready, run.start[later] + work_of(project, run, later).duration + own.wait)
        if work.before != NO_TASK or _has_choice(own):
            _book_chain(project, profiles, run, signed(task), ready, False)
            continue
        start, setup_start = _before_setup(project, profiles, work, ready)
        run.start[task], run.setup_start[task] = start, setup_start
        _occupy(project, profiles, work, setup_start, start)


@inline
def work_of(project: Project, run: Pass, task: int) -> Record:
    return project.work[run.option[task]]


@inline
def _has_choice(task: Record) -> bool:
    return bool(task.first_option + 1 < task.stop_option)


@cold
def _book_chain(
    project: Project, profiles: Profiles, run: Pass, first: int, ready: int, is_forward: bool
) -> int:
    """A task that finds no gap in time puts off the one before it. Returns the chain's end."""
    task, end = first, 0
    while task != NO_TASK:
        run.least_end[task], work = 0, work_of(project, run, task)
        task = work.after if is_forward else work.before
    task = first
    while task != NO_TASK:
        work, earliest, latest, most = work_of(project, run, task), ready, NEVER, 0
        last, following = (work.before, work.after) if is_forward else (work.after, work.before)
        if task != first:
            earlier = last if is_forward else task
            end, most = (
                run.start[last] + work_of(project, run, last).duration,
                work_of(project, run, earlier).max_wait,
            )
            earliest, latest = end + project.tasks[earlier].wait, end + most
        earliest = max(earliest, project.tasks[task].release * is_forward)
        _choose(project, profiles, run, task, earliest, latest)
        if run.start[task] > latest:
            run.least_end[last], task = run.start[task] - most, last
        else:
            end, task = run.start[task] + work_of(project, run, task).duration, following
    task = first
    while task != NO_TASK:
        work, run.setup_start[task] = work_of(project, run, task), run.start[task]
        _occupy(project, profiles, work, run.start[task], run.start[task])
        task = work.after if is_forward else work.before
    return end


@inline
def _choose(
    project: Project, profiles: Profiles, run: Pass, task: int, earliest: int, latest: int
) -> None:
    """Of the options that start in time, the one that ends early and takes little."""
    held, least = run.option[task], inf
    for option in option_numbers(project.tasks[task]):
        work = project.work[option]
        start = max(earliest, run.least_end[task] - work.duration)
        taken = work.duration * (run.leaning[0] + run.leaning[1] * (option != held))
        if start + taken < least:
            start = _common_gap(
                project, profiles, work.first_held, work.stop_demand, start, work.duration
            )
            score = start + taken + _LATE_RATE * max(0, start - latest)
            if score < least:
                least, run.option[task], run.start[task] = score, option, start


@inline
def _after_setup(project: Project, profiles: Profiles, work: Record, ready: int) -> tuple[int, int]:
    """The first start whose machine and tools have been free since a setter had time."""
    start = max(ready, work.setup)
    while True:
        start = _common_gap(
            project, profiles, work.first_held, work.stop_demand, start, work.duration
        )
        if not work.setup:
            return start, start
        since = 0
        for number in range(work.first_held, work.first_running):
            since = max(since, gap_since(profiles, project.demands[number], start))
        setup_start = max(since, start - work.setup)
        if work.first_setter < work.first_held:
            setter = project.demands[work.first_setter]
            setup_start = last_gap(profiles, setter, start, work.setup)
            if setup_start < since:
                setup_start = first_gap(profiles, setter, since, work.setup)
            else:  # right behind other work, so that it leaves the setter no useless gap
                setup_start = max(since, gap_since(profiles, setter, setup_start))
        if setup_start + work.setup <= start:
            return start, setup_start
        start = setup_start + work.setup


@inline
def _before_setup(
    project: Project, profiles: Profiles, work: Record, ready: int
) -> tuple[int, int]:
    start = ready
    while True:
        start = _common_gap(
            project, profiles, work.first_held, work.stop_demand, start, work.duration
        )
        setup_start = start + work.duration
        if not work.setup:
            return start, setup_start
        setup_start = _common_gap(
            project, profiles, work.first_setter, work.first_held, setup_start, work.setup
        )
        length = setup_start + work.setup - start
        held = _common_gap(project, profiles, work.first_held, work.first_running, start, length)
        if held == start:
            return start, setup_start
        start = held


@inline
def _common_gap(
    project: Project, profiles: Profiles, first: int, stop: int, ready: int, length: int
) -> int:
    """Of these demands."""
    start, number, agreed = ready, first, 0
    while agreed < stop - first:
        found = first_gap(profiles, project.demands[number], start, length)
        agreed = agreed + 1 if found == start else 1
        start, number = found, number + 1 if number + 1 < stop else first
    return start


@inline
def _occupy(
    project: Project, profiles: Profiles, work: Record, setup_start: int, start: int
) -> None:
    end, setup_end = start + work.duration, setup_start + work.setup
    for number in range(work.first_setter, work.stop_demand):
        since, until = min(start, setup_start), max(end, setup_end)
        if number < work.first_held:
            since, until = setup_start, setup_end
        elif number >= work.first_running:
            since, until = start, end
        occupy(profiles, project.demands[number], since, until)


@inline
def _sort(run: Pass) -> None:
    """The order is nearly right already."""
    for place in range(1, len(run.order)):
        task, goal = run.order[place], place
        while goal and run.key[run.order[goal - 1]] > run.key[task]:
            run.order[goal] = run.order[goal - 1]
            goal -= 1
        run.order[goal] = task
