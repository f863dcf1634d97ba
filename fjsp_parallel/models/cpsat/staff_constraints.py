"""The CP-SAT constraints for people. A crew is one resource, with a capacity of its size."""

from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr

from fjsp_parallel.graph.tasks import NOBODY, Ints, options_of
from fjsp_parallel.models.cpsat.attendance import Attending
from fjsp_parallel.models.cpsat.variables import Variables


class _Duty(NamedTuple):
    """A person's time at a run, or at its setup."""

    start: IntVar
    stay: IntVar | int
    end: IntVar
    is_there: IntVar
    takes_time: bool


def people_attend(v: Variables) -> None:
    if v.shop.staffing is None:
        return
    attending, duties = Attending(v), [list[_Duty]() for _ in v.shop.staff.crews]
    alone: list[IntervalVar] = []
    for task in v.patiently(
        [n for n, task in enumerate(v.shop.tasks) if task.crews or n in v.stall]
    ):
        attending.tie(task)
        if not v.shop.tasks[task].crews:
            continue
        options = options_of(v.graph, task)
        stay = v.model.new_int_var(min(map(attending.least, options)), v.horizon + 1, "")
        interval = v.model.new_interval_var(v.start[task], stay, v.freed[task], "")
        if not any(option in v.batches.by_member for option in options):
            alone.append(interval)
        for option in options:
            if (crew := attending.staffing.crew[option]) != NOBODY:
                own, least = attending.fixed.get(option, stay), attending.least(option)
                duties[crew].append(
                    _Duty(v.start[task], own, v.freed[task], v.leads[option], least > 0)
                )
    for option, setters in v.setups.setters.items():
        setup = v.setups.of_task[v.batches.task_of[option]]
        for crew, is_it in setters.items():
            stay = v.model.new_int_var(1, v.horizon + 1, "") if v.paths else setup.length
            duties[crew].append(_Duty(setup.start, stay, setup.end, is_it, True))
    for crew, its in v.patiently(list(enumerate(duties))):
        _one_run_each(v, attending, crew, its)
    if len(duties) > 1:  # redundant, but it prunes before any crew is chosen
        v.model.add_cumulative(alone, [1] * len(alone), len(v.shop.staffing.person_opens))


def _one_run_each(v: Variables, attending: Attending, crew: int, duties: list[_Duty]) -> None:
    staffing, model = attending.staffing, v.model
    opens = staffing.person_opens[staffing.crew_bounds[crew] : staffing.crew_bounds[crew + 1]]
    away = [
        model.new_fixed_size_interval_var(a, b - a, "") for a, b in v.windows(staffing.hours, crew)
    ]

    def interval(duty: _Duty, present: IntVar) -> IntervalVar:
        if isinstance(duty.stay, int):
            return model.new_optional_fixed_size_interval_var(duty.start, duty.stay, present, "")
        return model.new_optional_interval_var(duty.start, duty.stay, duty.end, present, "")

    # A capacity overlooks what takes no time, so such work has its person named.
    if len(opens) > 1 and all(duty.takes_time for duty in duties):
        runs = [interval(duty, duty.is_there) for duty in duties]
        begun = [model.new_fixed_size_interval_var(0, time, "") for time in opens if time]
        model.add_cumulative(runs + begun, [1] * len(runs + begun), len(opens))
        if away:
            model.add_cumulative(
                runs + away, [1] * len(runs) + [len(opens)] * len(away), len(opens)
            )
        return
    seats = [_seats(v, duty.is_there, len(opens)) for duty in duties]
    for person, time in enumerate(opens):
        own = [(duty, seat[person]) for duty, seat in zip(duties, seats, strict=True)]
        model.add_no_overlap([*(interval(*duty) for duty in own), *away])
        for duty, present in own if time else ():
            model.add(duty.start >= time).only_enforce_if(present)


def _seats(v: Variables, is_there: IntVar, people: int) -> list[IntVar]:
    if people == 1:
        return [is_there]
    seats = [v.model.new_bool_var("") for _ in range(people)]
    v.model.add_exactly_one(~is_there, *seats)
    return seats


def add_crew_loads(v: Variables, idle: Ints) -> None:
    if (staffing := v.shop.staffing) is None:
        return
    attended = staffing.attended.clip(max=v.option_duration)
    for crew, size in enumerate(np.diff(staffing.crew_bounds).tolist()):
        options = np.flatnonzero(staffing.crew == crew)
        load = LinearExpr.weighted_sum([v.leads[o] for o in options], attended[options].tolist())
        v.model.add(load + size * int(idle[crew]) <= size * v.makespan)
