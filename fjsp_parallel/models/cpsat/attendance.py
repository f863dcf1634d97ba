"""Ties the time at which a run's person may leave to its start, through the hours of both."""

from ortools.sat.python.cp_model import IntVar, LinearExprT

from fjsp_parallel.graph.tasks import NEVER, NOBODY, Calendars, options_of
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.models.cpsat.equipment_constraints import work_with_crews
from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.models.cpsat.work_clocks import WorkClocks
from fjsp_parallel.models.cpsat.working_time import WorkingTick


class Attending:
    def __init__(self, v: Variables) -> None:
        self.v, self.staffing = v, listed(v.shop.staffing)
        # By option, the time for which it needs its person, where that cannot pause or vary.
        self.fixed: dict[int, int] = {}
        self._ticks: dict[object, WorkingTick] = {}
        self._clocks = WorkClocks(v)

    def least(self, option: int) -> int:
        return int(min(self.staffing.attended[option], self.v.option_duration[option]))

    def tie(self, task: int) -> None:
        v = self.v
        for option in options_of(v.graph, task):
            if task in v.stall and option not in v.stalling:
                v.model.add(v.stall[task] == 0).only_enforce_if(v.chosen[option])
            if option in v.crewed:
                is_alone = self.staffing.crew[option] == NOBODY
                work_with_crews(v, self._clocks, option, 0 if is_alone else self._attended(option))
            elif self.staffing.crew[option] == NOBODY:
                v.model.add(v.freed[task] == v.start[task]).only_enforce_if(v.chosen[option])
            elif v.shop.staff.joint_hours(*v.shop.station(option)).pauses:
                self._with_pauses(task, option, self._attended(option))
            else:
                if isinstance(attended := self._attended(option), int):
                    self.fixed[option] = attended
                v.model.add(v.freed[task] == v.start[task] + attended).only_enforce_if(
                    v.leads[option]
                )

    def _is_whole(self, option: int) -> bool:
        """Whether the person stays to the end, whatever joins."""
        own, is_fixed = self.staffing.attended[option], option not in self.v.batches.length
        return bool(own == NEVER or (is_fixed and own >= self.v.option_duration[option]))

    def _attended(self, option: int) -> IntVar | int:
        """The longest of the members' times, within that of the run."""
        v, stated = self.v, self.staffing.attended
        if self._is_whole(option):
            return v.length(option)
        joins = v.batches.by_leader.get(option, ())
        longer = [
            v.capped(stated[j.member]) * j.holds for j in joins if stated[j.member] > stated[option]
        ]
        if not longer and stated[option] <= v.option_duration[option]:
            return int(stated[option])
        longest, attended = (v.model.new_int_var(0, v.horizon + 1, "") for _ in range(2))
        v.model.add_max_equality(longest, [v.capped(stated[option]), *longer])
        v.model.add_min_equality(attended, [longest, v.length(option)])
        return attended

    def _with_pauses(self, task: int, option: int, attended: IntVar | int) -> None:
        v, model, leads = self.v, self.v.model, self.v.leads[option]
        shared, row = self.staffing.hours.time.calendars, self.staffing.shared_hours[option]
        stalls, is_whole = option in v.stalling, self._is_whole(option)
        if is_whole:
            model.add(v.freed[task] == v.end[task]).only_enforce_if(leads)
            if not stalls:
                return
        if stalls:
            first = self._tick(task, "first", shared, row, v.start[task], [leads])
        else:
            first = v.ticks[option].first
        is_busy = [leads, *self._unless_instant(task, option, attended)]
        last = self._tick(task, "last", shared, row, v.freed[task] - 1, is_busy)
        model.add(last.work + 1 - first.work == attended).only_enforce_if(is_busy)
        if stalls and not is_whole:
            taken = self._machine_time(task, option, is_busy)
            model.add(taken == attended + v.stall[task]).only_enforce_if(is_busy)

    def _unless_instant(self, task: int, option: int, attended: IntVar | int) -> list[IntVar]:
        """Work that takes no time of its person has no last tick of it."""
        if self.least(option):
            return []
        v, lasts = self.v, self.v.model.new_bool_var("")
        v.model.add(attended >= lasts)
        for time in (attended, v.freed[task] - v.start[task], v.stall.get(task, 0)):
            v.model.add(time == 0).only_enforce_if(v.leads[option], ~lasts)
        return [lasts]

    def _machine_time(self, task: int, option: int, conditions: list[IntVar]) -> LinearExprT:
        """The machine's working time until the person leaves."""
        v, machine = self.v, int(self.v.graph.option_machine[option])
        if option not in v.ticks:
            return v.freed[task] - v.start[task]
        calendars = v.rules.time.calendars
        last = self._tick(task, "machine", calendars, machine, v.freed[task] - 1, conditions)
        return last.work + 1 - v.work_start[option]

    def _tick(
        self,
        task: int,
        role: str,
        calendars: Calendars,
        row: int,
        time: LinearExprT,
        conditions: list[IntVar],
    ) -> WorkingTick:
        """A tick of work at this time. Options with one calendar share it."""
        v, key = self.v, (task, role, calendars.first_era[row])
        assert v.paths is not None
        if key not in self._ticks:
            span = int(v.paths.head[task]), v.horizon - int(v.paths.tail[task])
            self._ticks[key] = WorkingTick(v.model, calendars, row, *span)
        tick = self._ticks[key]
        v.model.add(tick.exists and tick.time == time).only_enforce_if(conditions)
        return tick
