"""Gives a graph an option for each machine and crew, and lays out when the crews can work."""

from collections.abc import Sequence

import numpy as np

from fjsp_parallel.errors import InputError
from fjsp_parallel.graph.layout import Layout
from fjsp_parallel.graph.rules import downtime_arrays
from fjsp_parallel.graph.tasks import (
    ALONE,
    MAY_PAUSE,
    NEVER,
    NOBODY,
    BatchRules,
    Ints,
    Rules,
    Staffing,
    TaskGraph,
    indices,
    ints,
    task_of_option,
)
from fjsp_parallel.graph.time_rules import lay_out_calendars
from fjsp_parallel.problem.rules.crews import Crew
from fjsp_parallel.problem.rules.working_time import WorkingTime
from fjsp_parallel.problem.values.limits import MOST_OPTIONS

_Row = tuple[int, WorkingTime | None]  # a crew, and the hours that it shares with some machine


def with_crews(
    layout: Layout, graph: TaskGraph, batching: BatchRules | None
) -> tuple[TaskGraph, BatchRules | None, Staffing]:
    """From a graph that has an option for each machine."""
    by_machine = [
        task.crews.get(machine) or {NOBODY: time}
        for task in layout.tasks
        for machine, time in task.options.items()
    ]
    counts = list(map(len, by_machine))
    if sum(counts) > MOST_OPTIONS:
        raise InputError(
            f"the problem has {sum(counts):,} choices of a machine and a person; "
            f"the limit is {MOST_OPTIONS:,}"
        )
    crew = ints([crew for own in by_machine for crew in own])
    times = [time for own in by_machine for time in own.values()]
    ticks = {time: layout.scale.ticks(time) for time in set(times)}
    origin = np.repeat(np.arange(len(counts)), counts)
    graph = graph._replace(
        option_bounds=indices(np.cumsum([0, *counts])[graph.option_bounds]),
        option_machine=graph.option_machine[origin],
        option_duration=ints([ticks[time] for time in times]),
        rules=graph.rules and _repeated(graph.rules, origin, len(counts)),
    )
    if batching:
        group = batching.group[origin]
        by_crew = group * (len(layout.staff.crews) + 1) + crew - NOBODY
        batching = batching._replace(
            group=np.where(group == ALONE, ALONE, by_crew), size=batching.size[origin]
        )
    return graph, batching, _staffing(layout, graph, crew)


def _repeated(rules: Rules, origin: Ints, old_count: int) -> Rules:
    uses = np.append(origin, np.arange(old_count, len(rules.setup_row)))
    if time := rules.time:
        time = time._replace(pin=time.pin[origin], unbroken_until=time.unbroken_until[origin])
    return rules._replace(
        setup_row=rules.setup_row[uses], setup_column=rules.setup_column[uses], time=time
    )


def _crews(layout: Layout) -> Sequence[Crew]:
    """Without people there is an idle one, so an equipped shop is planned as one with staff."""
    return layout.staff.crews or [("",)]


def _staffing(layout: Layout, graph: TaskGraph, crew: Ints) -> Staffing:
    crews, ticks = _crews(layout), layout.scale.ticks
    stated = (task.work.attended for task in layout.tasks)
    attended = ints([NEVER if time is None else ticks(time) for time in stated])
    shared_hours, rows = _shared_hours(layout, graph, crew)
    opens = [[ticks(layout.past.busy_until.get(person, 0)) for person in own] for own in crews]
    windows = [window for own in layout.problem.downtime.values() for window in own]
    changes = [own.eras[-1][0] for own in layout.staff.hours.values()]
    return Staffing(
        crew,
        np.where(crew == NOBODY, 0, attended[task_of_option(graph)]),
        shared_hours,
        ints(np.cumsum([0, *map(len, crews)])),
        ints([time for own in opens for time in own]),
        hours_table(
            layout,
            graph,
            [(hours, crews[crew][:1]) for crew, hours in rows],
            ints([min(opens[crew]) for crew, _ in rows]),
        ),
        ticks(max([0, *changes, *(end for _, end in windows)])),
    )


def _shared_hours(layout: Layout, graph: TaskGraph, crew: Ints) -> tuple[Ints, list[_Row]]:
    """A crew's own row has its people's hours, or the shared ones if its machines have the same."""
    staff, is_staffed = layout.staff, crew != NOBODY
    stations, station = np.unique(
        (crew * graph.machine_count + graph.option_machine)[is_staffed], return_inverse=True
    )
    used: list[_Row] = []
    for number, machine in (divmod(own, graph.machine_count) for own in stations.tolist()):
        joint = staff.joint_hours_of(layout.machine_names[machine], number)
        used.append((number, joint.pausing))
    by_crew: dict[int, set[WorkingTime | None]] = {}
    for number, hours in used:
        by_crew.setdefault(number, set()).add(hours)
    rows: list[_Row] = [
        (
            number,
            own.pop() if len(own := by_crew.get(number, set())) == 1 else staff.hours.get(first),
        )
        for number, (first, *_) in enumerate(_crews(layout))
    ]
    place = {row: number for number, row in enumerate(dict.fromkeys([*rows, *used]))}
    row_of = np.zeros(len(crew), np.int64)
    row_of[is_staffed] = ints([place[row] for row in used])[station]
    return row_of, list(place)


def hours_table(
    layout: Layout,
    graph: TaskGraph,
    rows: Sequence[tuple[WorkingTime | None, tuple[str, ...]]],
    opens: Ints,
) -> Rules:
    """Each row has its working time, and the names whose downtime counts.

    They know no setups, pins or unbroken work, which are the machine's to keep.
    """
    assert graph.rules is not None
    if time := graph.rules.time:
        time = time._replace(
            calendars=lay_out_calendars([hours for hours, _ in rows], layout.scale, time.overrun),
            pin=np.full_like(time.pin, NEVER),
            unbroken_until=np.full_like(time.pin, MAY_PAUSE),
        )
    away = downtime_arrays(layout, [names for _, names in rows])
    return Rules(graph.rules.release, opens, *away, indices([]), indices([]), ints([0]), time)


def no_staff(graph: TaskGraph, rules: Rules) -> Staffing:
    nothing = np.zeros(len(graph.option_machine), np.int64)
    return Staffing(nothing + NOBODY, nothing, nothing, ints([0]), ints([]), rules, 0)
