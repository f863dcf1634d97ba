"""Working time at an instant, by any hours: those of a machine with its crews, or with a setter."""

from collections.abc import Hashable, Sequence

from ortools.sat.python.cp_model import LinearExpr, LiteralT

from fjsp_parallel.graph.tasks import Calendars, overrun_of
from fjsp_parallel.graph.time_rules import lay_out_calendars
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.models.cpsat.working_time import WorkingTick
from fjsp_parallel.problem.rules.working_time import WorkingTime


class WorkClocks:
    def __init__(self, v: Variables) -> None:
        self._v = v
        self._calendars: dict[WorkingTime, Calendars] = {}
        self._ticks: dict[Hashable, WorkingTick] = {}

    def work_before(
        self,
        role: Hashable,
        hours: WorkingTime | None,
        time: LinearExpr,
        conditions: Sequence[LiteralT],
    ) -> LinearExpr:
        """Under the conditions, work goes on in the tick at this time. One role has one time."""
        if hours is None:
            return time
        v = self._v
        if hours not in self._calendars:
            self._calendars[hours] = listed(
                lay_out_calendars([hours], v.shop.scale, overrun_of(v.graph))
            )
        if (role, hours) not in self._ticks:
            self._ticks[role, hours] = WorkingTick(v.model, self._calendars[hours], 0, 0, v.horizon)
        tick = self._ticks[role, hours]
        v.model.add(tick.exists and tick.time == time).only_enforce_if(conditions)
        return tick.work
