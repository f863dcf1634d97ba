"""The variables of the CP-SAT model."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from ortools.sat.python.cp_model import (
    CpModel,
    CpSolver,
    CpSolverSolutionCallback,
    Domain,
    IntervalVar,
    IntVar,
    LinearExprT,
)

from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.graph.shop_graph import ShopGraph, overlapping
from fjsp_parallel.graph.tasks import (
    ALONE,
    Attendance,
    Batches,
    Rules,
    Solution,
    has_setups,
    ints,
    least_per_task,
    options_of,
    paused_machines,
    time_rules,
)
from fjsp_parallel.models.cpsat.batches import BatchVariables
from fjsp_parallel.models.cpsat.setups import SetupVariables
from fjsp_parallel.models.cpsat.working_time import WorkingTick
from fjsp_parallel.scheduling.calendars import work_before
from fjsp_parallel.scheduling.disjunctive.timing import listed_rules
from fjsp_parallel.scheduling.objective import Cost
from fjsp_parallel.scheduling.timetable import as_early_as_possible
from fjsp_parallel.search.state import HaltedError

Item = TypeVar("Item")
DEPOT = -1  # where a machine's circuit begins and ends


class Ticks(NamedTuple):
    """A task's first and last tick of work, if it runs by one calendar."""

    first: WorkingTick
    last: WorkingTick
    task: int
    options: list[int]


class Variables:
    """One start and end per task, so a parallel operation's members share theirs."""

    def __init__(
        self, shop: ShopGraph, horizon: int, go_on: Callable[[int], bool] = lambda _: True
    ) -> None:
        self.shop, self.graph, self.horizon, self._go_on = shop, shop.graph, horizon, go_on
        self.model = CpModel()
        self.largest = horizon  # of the numbers in the model
        self.is_narrowed = False  # whether some valid schedules are no solutions of it
        self.option_duration = list(map(self.capped, self.graph.option_duration.tolist()))
        # Tasks that state what happened, and so need not avoid downtime.
        self.facts: set[int] = set()
        self.makespan = self.model.new_int_var(shop.past_makespan, horizon, "makespan")
        self.start: list[IntVar] = []
        self.end: list[IntVar] = []
        self.duration: list[IntVar] = []
        self.chosen: list[IntVar] = []  # per option
        self.leads: list[IntVar] = []  # per option: it is chosen, and joins no other's batch
        self.interval: list[IntervalVar] = []  # per option, if it leads
        self.batches = BatchVariables(self.model, shop, horizon, self.patiently)
        self.nest_ends: dict[int, IntVar] = {}  # by leader, in working time
        self.on_machine: list[list[tuple[int, int]]] = [[] for _ in shop.machine_names]
        self.follows: dict[tuple[int, int, int], IntVar] = {}  # by machine and two options
        self.lateness: list[IntVar] = []  # per due date
        self.is_late: list[IntVar] = []
        self.rules, self._paused = listed_rules(self.graph), set(paused_machines(self.graph))
        self.paths = longest_paths(shop) if time_rules(self.graph) and shop.staff.hours else None
        # On a machine that pauses, intervals lie in its working time.
        self.work_start: list[IntVar] = []  # per option
        self.ticks: dict[int, Ticks] = {}  # by option, shared by those with one task and calendar
        # By task: the working time that its machine loses while the person is off shift.
        self.stall: dict[int, IntVar] = {}
        self.crewed = self._crewed_options()
        self.stalling = self._stalling_options() | self.crewed
        self.setups = SetupVariables(self.model, shop, horizon)
        self.freed: list[IntVar] = []  # when its person may leave
        for task in self.patiently(range(self.graph.task_count)):
            self._add_task(task)
        self.first_lot = {  # when it is done
            task: self.model.new_int_var(0, horizon, "")
            for task in np.flatnonzero(overlapping(shop)).tolist()
        }
        # Times cannot order tasks of no duration, and setups and batches depend on the order.
        instant = least_per_task(self.graph, self.graph.option_duration) == 0
        is_ordered = has_setups(self.graph) or shop.batching or self.setups.machines
        tied = np.flatnonzero(instant).tolist() if is_ordered else []
        self.rank = {task: self.model.new_int_var(0, len(tied), "") for task in tied}

    def capped(self, time: int) -> int:
        """Beyond the horizon all times mean the same, and large ones would cost the proof."""
        return min(time, self.horizon + 1)

    def work_before(self, machine: int, time: int) -> int:
        if machine not in self._paused:
            return time
        return work_before(self.rules.time.calendars, machine, time)

    def work_end(self, task: int, option: int) -> LinearExprT:
        if option not in self.ticks:
            return self.end[task]
        return self.work_start[option] + self.length(option) + self.stall.get(task, 0)

    def length(self, option: int) -> IntVar | int:
        """Of the run that the option leads."""
        return self.batches.length.get(option, self.option_duration[option])

    def downtime(self, machine: int) -> list[tuple[int, int]]:
        return [] if self.rules is None else self.windows(self.rules, machine)

    def windows(self, rules: Rules, machine: int) -> list[tuple[int, int]]:
        windows = range(rules.downtime_bounds[machine], rules.downtime_bounds[machine + 1])
        spans = [(rules.downtime_start[w], rules.downtime_end[w]) for w in windows]
        return [(start, self.capped(end)) for start, end in spans if start < self.horizon]

    def by_calendar(self) -> Iterator[Ticks]:
        return (ticks for option, ticks in self.ticks.items() if option == ticks.options[0])

    def patiently(self, items: Sequence[Item]) -> Iterator[Item]:
        """Building a large model takes long, so it asks whether to go on, and tells its size."""
        proto = self.model.proto
        for item in items:
            if not self._go_on(len(proto.variables) + len(proto.constraints)):
                raise HaltedError
            yield item

    def _stalling_options(self) -> set[int]:
        options = range(len(self.option_duration)) if self.paths and self.shop.staffing else ()
        joints = (
            (option, self.shop.staff.joint_hours(*self.shop.station(option))) for option in options
        )
        return {option for option, joint in joints if joint.shared is not joint.machine}

    def _crewed_options(self) -> set[int]:
        """Those that pause when a crew does: their own, or that of another in their batch."""
        shop, options = self.shop, enumerate(self.batches.task_of if self.paths else ())
        own = {option for option, task in options if shop.staff.has_shifts(shop.tasks[task].work)}
        if not (own and shop.batching):
            return own
        groups = shop.batching.group[list(own)]
        return own.union(
            np.flatnonzero(np.isin(shop.batching.group, groups[groups != ALONE])).tolist()
        )

    def _add_task(self, task: int) -> None:
        model, options = self.model, options_of(self.graph, task)
        self.start.append(model.new_int_var(0, self.horizon, ""))
        self.end.append(model.new_int_var(0, self.horizon, ""))
        self.duration.append(model.new_int_var_from_domain(self._durations(options), ""))
        is_attended = self.shop.staffing and self.shop.tasks[task].crews
        self.freed.append(
            model.new_int_var(0, self.horizon, "") if is_attended else self.start[task]
        )
        if not self.stalling.isdisjoint(options):
            self.stall[task] = model.new_int_var(0, self.horizon, "")
        self._add_ticks(task)
        for option in options:
            ticks = self.ticks.get(option)
            self.work_start.append(ticks.first.work if ticks else self.start[task])
            self.chosen.append(model.new_bool_var(""))
            may_join = option in self.batches.by_member
            self.leads.append(model.new_bool_var("") if may_join else self.chosen[option])
            self.interval.append(self._interval(task, option))
            self.on_machine[self.graph.option_machine[option]].append((task, option))

    def _durations(self, options: range) -> Domain:
        """A task lasts as long as its batch."""
        batches, least = self.batches, [self.option_duration[option] for option in options]
        joins = [join for option in options for join in batches.by_member.get(option, ())]
        if any(leader in batches.length for leader in (*options, *(j.leader for j in joins))):
            return Domain(min(least), self.horizon + 1)
        return Domain.from_values(least + [self.option_duration[join.leader] for join in joins])

    def _interval(self, task: int, option: int) -> IntervalVar:
        model, start, leads = self.model, self.work_start[option], self.leads[option]
        if option in self.stalling:
            taken, until = (model.new_int_var(0, self.horizon, "") for _ in range(2))
            model.add(taken == self.length(option) + self.stall[task]).only_enforce_if(leads)
            return model.new_optional_interval_var(start, taken, until, leads, "")
        if option not in self.batches.length:
            duration = self.option_duration[option]
            return model.new_optional_fixed_size_interval_var(start, duration, leads, "")
        end = self.nest_ends[option] = model.new_int_var(0, self.horizon, "")
        return model.new_optional_interval_var(start, self.length(option), end, leads, "")

    def _add_ticks(self, task: int) -> None:
        if self.paths is None:
            return
        calendars, by_calendar = self.rules.time.calendars, dict[int, Ticks]()
        head, end, tail, shortest = (int(column[task]) for column in self.paths)
        for option in options_of(self.graph, task):
            if (machine := int(self.graph.option_machine[option])) not in self._paused:
                continue
            if (calendar := calendars.first_era[machine]) not in by_calendar:
                latest = self.horizon - tail
                first = WorkingTick(self.model, calendars, machine, head, latest - shortest)
                last = WorkingTick(self.model, calendars, machine, max(head, end - 1), latest - 1)
                by_calendar[calendar] = Ticks(first, last, task, [])
            self.ticks[option] = by_calendar[calendar]
            self.ticks[option].options.append(option)

    def solution(self, values: CpSolver | CpSolverSolutionCallback) -> Solution:
        chosen = [option for option, used in enumerate(self.chosen) if values.boolean_value(used)]
        found = Solution(ints(chosen), ints([values.value(end) for end in self.end]))
        if self.shop.staffing:
            start, freed = (ints(list(map(values.value, own))) for own in (self.start, self.freed))
            found = found._replace(attendance=Attendance(start, freed))
        if self.shop.batching:
            label = [values.value(self.leading_task(task)) for task in range(len(chosen))]
            duration = list(map(values.value, self.duration))
            found = found._replace(batches=Batches(ints(label), ints(duration)))
        if self.shop.equipment:
            found = found._replace(setups=self.setups.read(values.value, found, self.order(values)))
        return found

    def leading_task(self, task: int) -> LinearExprT:
        return self.batches.leading_task(task, options_of(self.graph, task))

    def early_solution(
        self,
        values: CpSolver | CpSolverSolutionCallback,
        shop: ShopGraph,
        cost: Callable[[Solution], Cost],
    ) -> Solution:
        """CP-SAT leaves tasks wherever they fit, and a planner wants them as early as can be.

        With equipment the decoder cannot make every schedule, so CP-SAT's own may be better.
        """
        found = self.solution(values)
        if shop.equipment is None:
            return as_early_as_possible(shop, found, self.order(values))
        return min(as_early_as_possible(shop, found), found, key=cost)

    def order(self, values: CpSolver | CpSolverSolutionCallback) -> list[int]:
        def place(task: int) -> tuple[int, ...]:
            rank = values.value(self.rank[task]) if task in self.rank else 0
            return *(values.value(own[task]) for own in (self.start, self.freed, self.end)), rank

        return sorted(range(self.graph.task_count), key=place)
