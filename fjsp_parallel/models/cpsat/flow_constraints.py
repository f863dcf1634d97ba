"""The CP-SAT constraints for lots, longest waits and materials."""

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExprT

from fjsp_parallel.graph.tasks import NEVER, Flow, options_of
from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.models.cpsat.work_clocks import WorkClocks
from fjsp_parallel.problem.rules.working_time import WorkingTime
from fjsp_parallel.scheduling.disjunctive.timing import wait_after


def _lots(v: Variables) -> None:
    if (flow := v.shop.flow) is None:
        return
    clocks = WorkClocks(v)
    for task in v.patiently(range(v.graph.task_count)):
        if task in v.first_lot:
            _first_lot(v, flow, clocks, task)
        arrivals: list[LinearExprT] = [
            v.end[earlier] + v.capped(wait_after(v.rules, earlier))
            for earlier in v.shop.predecessors[task]
            if earlier in v.first_lot
        ]
        if arrivals := arrivals + [v.capped(int(flow.arrived[task]))] * bool(flow.arrived[task]):
            begins = _last_lot(v, flow, clocks, task)
            for arrived in arrivals:
                v.model.add(begins >= arrived)


def _hours(v: Variables, option: int) -> tuple[WorkingTime | None, WorkingTime | None]:
    """While it is attended, and afterwards."""
    (machine, person), crews = (
        v.shop.station(option),
        v.shop.tasks[v.batches.task_of[option]].work.crew,
    )
    shared, alone = (
        v.shop.staff.joint_hours(machine, own, crews).pausing for own in (person, None)
    )
    return shared, alone


def _only_if(v: Variables, task: int, option: int) -> list[IntVar]:
    """Without a condition, presolve makes a plain precedence of it."""
    return [v.chosen[option]] if len(options_of(v.graph, task)) > 1 else []


def _first_lot(v: Variables, flow: Flow, clocks: WorkClocks, task: int) -> None:
    assert v.shop.staffing is not None
    done, start, end = v.first_lot[task], v.start[task], v.end[task]
    for option in options_of(v.graph, task):
        lot, given, (shared, alone) = (
            int(flow.first_lot[option]),
            _only_if(v, task, option),
            _hours(v, option),
        )
        if lot in (0, NEVER):
            v.model.add(done == (end if lot else start)).only_enforce_if(given)
        elif lot <= v.shop.staffing.attended[option]:
            last = clocks.work_before((task, "first lot"), shared, done - 1, given)
            first = clocks.work_before((task, "start"), shared, start, given)
            v.model.add(last + 1 - first == v.capped(lot)).only_enforce_if(given)
        else:
            first = clocks.work_before((task, "first lot"), alone, done - 1, given)
            last = clocks.work_before((task, "end"), alone, end - 1, given)
            v.model.add(last - first == v.option_duration[option] - v.capped(lot)).only_enforce_if(
                given
            )


def _last_lot(v: Variables, flow: Flow, clocks: WorkClocks, task: int) -> LinearExprT:
    """A time at which it has not begun, or a tick of work from which its last lot is left."""
    assert v.shop.staffing is not None
    model, start, end, length = v.model, v.start[task], v.end[task], v.duration[task]
    if not flow.last_lot[options_of(v.graph, task)].any():
        return end
    begins = model.new_int_var(0, v.horizon, "")
    for option in options_of(v.graph, task):
        lot, given = v.capped(int(flow.last_lot[option])), _only_if(v, task, option)
        shared, alone = _hours(v, option)
        may_batch = option in v.batches.by_member or option in v.batches.by_leader
        if not lot:
            model.add(begins == end).only_enforce_if(given)
        elif may_batch and option in v.crewed:  # its hours depend on who else is in the batch
            model.add(begins == start).only_enforce_if(given)
            v.is_narrowed = True
        elif not may_batch and lot >= v.option_duration[option]:
            model.add(begins == start).only_enforce_if(given)
        else:
            left = v.option_duration[option] - v.shop.staffing.attended[option]
            if_alone, if_attended = (
                (given, None) if shared is alone or lot <= left else (None, given)
            )
            if may_batch:
                ways = [model.new_bool_var("") for _ in range(3)]
                model.add_exactly_one(~v.chosen[option], *ways)
                model.add(begins == start).only_enforce_if(ways[0])
                model.add(begins >= v.freed[task]).only_enforce_if(ways[1])
                model.add_linear_constraint(begins - start, 0, v.horizon).only_enforce_if(ways[2])
                model.add(begins < v.freed[task]).only_enforce_if(ways[2])
                if_alone, if_attended = [ways[1]], [ways[2]]
            if if_alone is not None:
                first = clocks.work_before((task, "last lot"), alone, begins, if_alone)
                last = clocks.work_before((task, "end"), alone, end - 1, if_alone)
                model.add(last + 1 - first == lot).only_enforce_if(if_alone)
            if if_attended is not None:
                first = clocks.work_before((task, "start"), shared, start, if_attended)
                last = clocks.work_before((task, "last lot"), shared, begins, if_attended)
                model.add(last - first == length - lot).only_enforce_if(if_attended)
    return begins


def _longest_waits(v: Variables) -> None:
    if (flow := v.shop.flow) is None:
        return
    for task, (links, latest) in enumerate(
        zip(flow.links, flow.latest_start.tolist(), strict=True)
    ):
        for earlier in links:
            v.model.add(v.start[task] <= v.end[earlier] + v.capped(int(flow.max_wait[earlier])))
        if latest != NEVER:
            v.model.add(v.start[task] <= v.capped(latest))


def _stock(v: Variables) -> None:
    """Of all there will ever be, a user holds its share from its start, and a maker until then.

    Unlike a reservoir, this needs no literal for each pair of tasks.
    """
    if (flow := v.shop.flow) is None:
        return
    model, beyond, stock = v.model, v.horizon + 1, flow.stock
    holds: list[list[tuple[IntervalVar, int]]] = [[] for _ in stock.names]
    supply = [sum(amount for _, amount in own if amount > 0) for own in stock.receipts]

    for task in v.patiently(range(v.graph.task_count)):
        if stock.uses[task]:
            using = model.new_interval_var(v.start[task], beyond - v.start[task], beyond, "")
            for material, amount in stock.uses[task].items():
                holds[material].append((using, amount))
        if stock.makes[task]:
            there = v.end[task] + v.capped(wait_after(v.rules, task))
            making = model.new_interval_var(0, there, there, "")
            for material, amount in stock.makes[task].items():
                holds[material].append((making, amount))
                supply[material] += amount
    for material, (own, receipts) in enumerate(zip(holds, stock.receipts, strict=True)):
        for time, amount in receipts:
            if amount < 0:  # what facts overdrew is made up for before anything else is taken
                users = [s for s, uses in zip(v.start, stock.uses, strict=True) if material in uses]
                model.add_min_equality(first := model.new_int_var(0, v.horizon, ""), users)
                own.append((model.new_interval_var(first, beyond - first, beyond, ""), -amount))
            elif time:
                own.append((model.new_fixed_size_interval_var(0, v.capped(time), ""), amount))
        v.largest = max(v.largest, supply[material])
        model.add_cumulative([span for span, _ in own], [n for _, n in own], supply[material])


FLOW_CONSTRAINTS = (_lots, _longest_waits, _stock)
