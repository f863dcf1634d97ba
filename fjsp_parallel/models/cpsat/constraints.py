"""The constraints of the CP-SAT model, one function for each rule."""

from ortools.sat.python.cp_model import LinearExpr, LinearExprT

from fjsp_parallel.graph.tasks import Ints, options_of
from fjsp_parallel.models.cpsat.batch_constraints import BATCH_CONSTRAINTS
from fjsp_parallel.models.cpsat.equipment_constraints import hold_tools_and_crews
from fjsp_parallel.models.cpsat.flow_constraints import FLOW_CONSTRAINTS
from fjsp_parallel.models.cpsat.setup_constraints import SETUP_CONSTRAINTS
from fjsp_parallel.models.cpsat.staff_constraints import add_crew_loads, people_attend
from fjsp_parallel.models.cpsat.time_constraints import TIME_CONSTRAINTS
from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.scheduling.disjunctive.timing import wait_after
from fjsp_parallel.scheduling.objective import CostEvaluator


def add_constraints(v: Variables) -> None:
    for constraint in _CONSTRAINTS:
        constraint(v)


def one_machine_each(v: Variables) -> None:
    """Equation 3."""
    for task in v.patiently(range(v.graph.task_count)):
        v.model.add_exactly_one(v.chosen[option] for option in options_of(v.graph, task))


def _durations(v: Variables) -> None:
    """Equation 2."""
    for task in v.patiently(range(v.graph.task_count)):
        if task in v.stall or any(option in v.ticks for option in options_of(v.graph, task)):
            v.model.add(v.start[task] + v.duration[task] <= v.end[task])
        else:
            v.model.new_interval_var(v.start[task], v.duration[task], v.end[task], "")
        for option in options_of(v.graph, task):
            v.model.add(v.duration[task] == v.length(option)).only_enforce_if(v.leads[option])


def _makespan_covers_all(v: Variables) -> None:
    """Equation 4."""
    for task, successors in enumerate(v.shop.successors):
        if not successors:
            v.model.add(v.end[task] <= v.makespan)


def _one_task_at_a_time(v: Variables) -> None:
    """Equation 5, with the machine's downtime as further intervals."""
    for machine, uses in enumerate(v.on_machine):
        if v.facts:
            v.model.add_no_overlap(v.interval[option] for _, option in uses)
        intervals = [v.interval[option] for task, option in uses if task not in v.facts]
        for window in v.downtime(machine):
            start, end = (v.work_before(machine, time) for time in window)
            intervals.append(v.model.new_fixed_size_interval_var(start, end - start, ""))
        v.model.add_no_overlap(intervals)


def _precedences(v: Variables) -> None:
    """Equations 6 and 10, which are both arcs of the task graph."""
    for task in v.patiently(range(v.graph.task_count)):
        for earlier in v.shop.predecessors[task]:
            passed_on = v.first_lot.get(earlier, v.end[earlier])
            v.model.add(passed_on + v.capped(wait_after(v.rules, earlier)) <= v.start[task])
            if earlier in v.rank and task in v.rank:
                v.model.add(v.rank[earlier] < v.rank[task])


def _release_times(v: Variables) -> None:
    if v.graph.rules is not None:
        for start, release in zip(v.start, v.graph.rules.release.tolist(), strict=True):
            if release:
                v.model.add(start >= v.capped(release))


def _machines_open(v: Variables) -> None:
    """In a replan, a machine first finishes what it has begun."""
    if v.graph.rules is not None:
        for uses, opens in zip(v.on_machine, v.graph.rules.machine_opens.tolist(), strict=True):
            for task, option in uses if opens else ():
                v.model.add(v.start[task] >= opens).only_enforce_if(v.chosen[option])


_CONSTRAINTS = (
    one_machine_each,
    _durations,
    _makespan_covers_all,
    _one_task_at_a_time,
    _precedences,
    _release_times,
    _machines_open,
    *SETUP_CONSTRAINTS,
    *TIME_CONSTRAINTS,
    *BATCH_CONSTRAINTS,
    people_attend,
    hold_tools_and_crews,
    *FLOW_CONSTRAINTS,
)


def add_load_bounds(v: Variables, idle: Ints) -> None:
    """Redundant: the work of a machine or crew, and its `idle` time, fit in the makespan."""
    add_crew_loads(v, idle[len(v.on_machine) :])
    for uses, stands in zip(v.on_machine, idle.tolist(), strict=False):
        options = [option for _, option in uses]
        load = LinearExpr.weighted_sum(
            [v.leads[o] for o in options], [v.option_duration[o] for o in options]
        )
        load += sum(v.length(o) - v.option_duration[o] for o in options if o in v.batches.length)
        v.model.add(load + stands <= v.makespan)


def add_late_jobs(v: Variables) -> LinearExprT:
    """Returns their total weight."""
    dates, (weights, surely_late) = v.shop.due_dates, v.shop.late_weights
    v.largest = max(v.largest, sum(weights.tolist()) + surely_late)
    for task, due in zip(dates.task, dates.due.tolist(), strict=True):
        v.is_late.append(is_late := v.model.new_bool_var(""))
        v.model.add(v.end[task] <= v.capped(due)).only_enforce_if(~is_late)
        v.model.add(v.end[task] > v.capped(due)).only_enforce_if(is_late)
    return LinearExpr.weighted_sum(v.is_late, weights.tolist()) + surely_late


def add_cost(v: Variables, evaluator: CostEvaluator) -> dict[str, LinearExprT]:
    """The terms of a `Cost` that count, in its order."""
    terms = {"late": add_late_jobs(v)} if evaluator.counts_late else {}
    terms |= {"tardiness": add_tardiness(v)} if evaluator.term != "makespan" else {}
    return terms | {"makespan": v.makespan}


def add_tardiness(v: Variables) -> LinearExprT:
    """Returns the total weighted tardiness."""
    dates = v.shop.due_dates
    most = sum(dates.weight.tolist()) * (v.horizon + 1) + v.shop.past_tardiness
    v.largest = max(v.largest, most)
    for task, due in zip(dates.task, dates.due.tolist(), strict=True):
        v.lateness.append(v.model.new_int_var(0, v.horizon, ""))
        v.model.add_max_equality(v.lateness[-1], [0, v.end[task] - v.capped(due)])
    return LinearExpr.weighted_sum(v.lateness, dates.weight.tolist()) + v.shop.past_tardiness
