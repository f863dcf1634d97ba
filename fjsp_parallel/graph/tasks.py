"""The problem as solvers see it: a task graph of flat arrays, in whole ticks.

A parallel operation is one task, and a job precedence is one arc. Tasks are numbered so that
every arc leads to a higher number. An array named `x_bounds` cuts `x` into one run per owner.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
# Half the size and twice the speed, for large tables of estimates.
Estimates = NDArray[np.float32]
# Unsigned, which spares compiled code the test for a negative index.
Indices = NDArray[np.uint32]

NEVER = 2**62
MAY_PAUSE = -1
ALONE = -1
NOBODY = -1


class Calendars(NamedTuple):
    """Working time, as `scheduling.calendars` reads it. Its size does not depend on the horizon.

    A machine's time is cut into eras, in each of which one pattern of spans repeats weekly.
    *Work* is the working time since time 0.
    """

    week: int
    first_era: Indices  # per machine
    last_era: Indices
    era_start: Ints
    era_work: Ints  # at its start
    era_offset: Ints  # the work, less what its pattern would have given since time 0
    era_weekly: Ints  # the work in one week of its pattern
    first_span: Indices  # per era
    last_span: Indices
    span_start: Ints  # within the week
    span_end: Ints
    span_work: Ints  # of the spans before it in its pattern


class TimeRules(NamedTuple):
    """A task that misses its pin, or the last of its working time, is put beyond `overrun`.

    Such a solution is no schedule. It is merely very bad, so searches can make their way out.
    """

    calendars: Calendars
    wait: Ints  # per task
    pin: Ints  # per option, or NEVER
    unbroken_until: Ints  # per option: MAY_PAUSE, or a time after which no span is long enough
    overrun: int


class Rules(NamedTuple):
    """Release times, downtime and setups. `scheduling` interprets them.

    The setup arrays have an entry per option, then one per machine for its opening state.
    """

    release: Ints
    machine_opens: Ints
    downtime_bounds: Ints
    downtime_start: Ints
    downtime_end: Ints
    setup_row: Indices
    setup_column: Indices
    setup_table: Ints
    # None without such rules, for which Numba then compiles them away.
    time: TimeRules | None


class BatchRules(NamedTuple):
    """What may run as one. `scheduling.batching` interprets it.

    It stands beside the graph, whose durations are those of batches of one. So whatever
    ignores it still makes valid schedules.
    """

    group: Ints  # per option: the same for one machine and family, or ALONE
    size: Ints  # per option
    capacity: Ints  # per machine
    load: Ints
    adds_up: NDArray[np.bool_]
    longest_unbroken: Ints  # the longest span of work that comes again for ever


class Staffing(NamedTuple):
    """Who runs what. `scheduling.resources` interprets it.

    In a shop with staff an option is a machine and a *crew* of interchangeable people. Searches
    never tell those apart.
    """

    crew: Ints  # per option, or NOBODY
    attended: Ints  # per option, or NEVER for all of its duration
    shared_hours: Ints  # per option, its row of `hours`
    crew_bounds: Ints
    person_opens: Ints
    # Its "machines" are the crews, and then a row for the hours that each shares with machines.
    hours: Rules
    settled: int  # from then on, every week is like the one before


class Equipment(NamedTuple):
    """Tools, crews, setters and tasks' own setups. `scheduling.equipment` interprets it.

    It stands beside the graph. A *renewable* is a tool or a crew, in whole units, and a setter is
    of one of the staffing's crews. A bound that ignores all this is still true.
    """

    names: list[str]  # of the renewables: the tools, and then the crews
    tool_count: int
    capacity: list[int]
    taken: list[list[tuple[int, int]]]  # by started work: until when, and how much
    holdings: list[dict[int, int]]  # per task, by renewable
    setup: Ints  # per option
    label: Ints  # per option; 0 matches nothing
    opening_label: Ints  # per machine
    setters: list[list[tuple[int, int]]]  # per machine: a crew, and the row of the hours of both
    since: int  # no setup that needs a setter or a tool begins earlier
    # Rows of `hours`. Per option: with its crews and all its downtime; and with its person too.
    run_hours: Ints
    shared_hours: Ints
    machine_hours: list[int]  # without any downtime
    tool_downtime: list[int]  # per task
    hours: Rules


class Stock(NamedTuple):
    """The materials that can hold work up, in whole units. What pins surely get is set aside."""

    names: list[str]
    receipts: list[list[tuple[int, int]]]  # by time. The first is below 0 if facts overdrew it.
    uses: list[dict[int, int]]  # per task, by material
    makes: list[dict[int, int]]
    # Further arcs, from makers to users, with which no order of the tasks runs out of stock.
    pegs: list[tuple[int, int]]


class Flow(NamedTuple):
    """Lots, longest waits and materials. `scheduling.flow` interprets it.

    It stands beside the graph, and its shop always has `Equipment`. Lots make plans shorter, so
    a bound may not ignore them.
    """

    first_lot: Ints  # per option, or NEVER
    last_lot: Ints
    arrived: Ints  # per task: when all is there of the started work that it overlaps
    max_wait: Ints  # or NEVER
    links: list[list[int]]  # per task, the predecessors whose longest wait it must keep
    latest_start: Ints  # by the longest wait of started work, or NEVER
    stock: Stock


class DueDates(NamedTuple):
    """For each job that can be late: its last task, its due date and its weight."""

    task: Indices
    due: Ints
    weight: Ints

    def joined(self, other: "DueDates") -> "DueDates":
        due, weight = np.append(self.due, other.due), np.append(self.weight, other.weight)
        return DueDates(np.append(self.task, other.task), due, weight)


class TaskGraph(NamedTuple):
    task_count: int
    machine_count: int
    option_bounds: Indices
    option_machine: Indices
    option_duration: Ints
    predecessor_bounds: Indices
    predecessors: Indices
    successor_bounds: Indices
    successors: Indices
    # None for a plain shop, for which Numba then compiles the rules away.
    rules: Rules | None


class Batches(NamedTuple):
    """For each task, a number that the members of its batch share, and the batch's duration."""

    label: Ints
    duration: Ints


class Attendance(NamedTuple):
    """For each task, its start and when its person may leave. Without one, that is at once."""

    start: Ints
    freed: Ints


class Setups(NamedTuple):
    """For each task, its run's setup, and its place in a list that decodes to these times."""

    start: Ints  # without a length, its run's
    end: Ints
    setter: Ints  # a crew, or NOBODY
    kept: Ints
    rank: Ints


class Solution(NamedTuple):
    """For each task, the option it runs with and its end. Without `batches`, each runs alone.

    In a shop with staff it always has `attendance`, and in one with equipment also `setups`.
    """

    option: Ints
    end: Ints
    batches: Batches | None = None
    attendance: Attendance | None = None
    setups: Setups | None = None

    def copy(self) -> "Solution":
        batches = self.batches and Batches(*(array.copy() for array in self.batches))
        attendance = self.attendance and Attendance(*(array.copy() for array in self.attendance))
        setups = self.setups and Setups(*(array.copy() for array in self.setups))
        return Solution(self.option.copy(), self.end.copy(), batches, attendance, setups)

    def together(self) -> list[list[int]]:
        """The batches of several tasks."""
        members: dict[int, list[int]] = {}
        for task, label in enumerate(self.batches.label.tolist() if self.batches else ()):
            members.setdefault(label, []).append(task)
        return [tasks for tasks in members.values() if len(tasks) > 1]


def indices(values: Sequence[int] | NDArray[np.integer]) -> Indices:
    return np.array(values, dtype=np.uint32)


def ints(values: Sequence[int] | Sequence[Sequence[int]] | NDArray[np.number]) -> Ints:
    return np.array(values, dtype=np.int64)


def flatten(runs: Sequence[Sequence[int]]) -> tuple[Indices, Indices]:
    """Lists of indices as their bounds and their values."""
    bounds = np.cumsum([0, *map(len, runs)])
    return indices(bounds), indices(list(chain.from_iterable(runs)))


def unflatten(bounds: NDArray[np.integer], values: NDArray[np.integer]) -> list[list[int]]:
    cuts, listed = bounds.tolist(), values.tolist()
    return [listed[cuts[owner] : cuts[owner + 1]] for owner in range(len(cuts) - 1)]


def options_of(graph: TaskGraph, task: int) -> range:
    return range(graph.option_bounds[task], graph.option_bounds[task + 1])


def task_of_option(graph: TaskGraph) -> Ints:
    return np.repeat(np.arange(graph.task_count), np.diff(ints(graph.option_bounds)))


def least_per_task(graph: TaskGraph, per_option: NDArray[np.number]) -> NDArray[np.number]:
    least: NDArray[np.number] = np.minimum.reduceat(per_option, ints(graph.option_bounds[:-1]))
    return least


def mean_duration(graph: TaskGraph) -> float:
    """Of each task's quickest option, and at least a tick."""
    return max(1.0, float(least_per_task(graph, graph.option_duration).mean()))


def cheapest_options(graph: TaskGraph, cost: NDArray[np.number]) -> Ints:
    is_cheapest = cost == least_per_task(graph, cost)[task_of_option(graph)]
    return ints(least_per_task(graph, np.where(is_cheapest, np.arange(len(cost)), NEVER)))


def durations_of(graph: TaskGraph, solution: Solution) -> Ints:
    if solution.batches:
        return solution.batches.duration
    return graph.option_duration[solution.option]


def unpaused_starts(graph: TaskGraph, solution: Solution) -> Ints:
    """Later than the true ones where work pauses, but in the same order along arcs and machines."""
    return solution.end - durations_of(graph, solution)


def running_order(graph: TaskGraph, solution: Solution) -> Ints:
    """The tasks by time. The sort is stable, so tasks of no duration keep to their arcs."""
    if own := solution.attendance:
        return np.lexsort((solution.end, own.freed, own.start))
    return np.lexsort((solution.end, unpaused_starts(graph, solution)))


def time_rules(graph: TaskGraph) -> TimeRules | None:
    return graph.rules.time if graph.rules else None


def waits(graph: TaskGraph) -> list[int]:
    return time.wait.tolist() if (time := time_rules(graph)) else [0] * graph.task_count


def overrun_of(graph: TaskGraph) -> int:
    return time.overrun if (time := time_rules(graph)) else NEVER


def paused_machines(graph: TaskGraph) -> list[int]:
    """Those with shifts or breaks."""
    if (time := time_rules(graph)) is None:
        return []
    return np.flatnonzero(time.calendars.first_era < time.calendars.last_era).tolist()


def has_setups(graph: TaskGraph) -> bool:
    return graph.rules is not None and bool(graph.rules.setup_table.any())
