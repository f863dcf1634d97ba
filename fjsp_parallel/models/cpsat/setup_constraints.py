"""The CP-SAT constraints for setups: the order on a machine, and a setup's length and times."""

from ortools.sat.python.cp_model import IntVar, LinearExprT, LiteralT

from fjsp_parallel.graph.tasks import NEVER, Equipment, options_of
from fjsp_parallel.models.cpsat.variables import DEPOT, Variables
from fjsp_parallel.models.cpsat.work_clocks import WorkClocks
from fjsp_parallel.scheduling.disjunctive.timing import opening_option, setup_time


def _circuits(v: Variables) -> None:
    """A circuit tells which tasks are consecutive, so no triangle inequality is needed."""
    for machine, uses in enumerate(v.on_machine):
        if not _needs_order(v, machine):
            continue
        nodes = list(enumerate([(DEPOT, DEPOT), *uses]))
        arcs = [(node, node, ~v.leads[option]) for node, (_, option) in nodes[1:]]
        for node, (task, option) in v.patiently(nodes):
            for next_node, (next_task, next_option) in nodes:
                if node == next_node != 0:
                    continue
                follows = v.follows[machine, option, next_option] = v.model.new_bool_var("")
                arcs.append((node, next_node, follows))
                if next_task != DEPOT:
                    _change_over(v, machine, (task, option), (next_task, next_option), follows)
                if task in v.rank and next_task in v.rank:
                    v.model.add(v.rank[task] < v.rank[next_task]).only_enforce_if(follows)
        for _, option in uses:
            v.model.add_implication(v.chosen[option], ~v.follows[machine, DEPOT, DEPOT])
        v.model.add_circuit(arcs)


def _needs_order(v: Variables, machine: int) -> bool:
    if v.shop.machine_names[machine] in v.shop.problem.setups:
        return True
    equipment, uses = v.shop.equipment, v.on_machine[machine]
    is_set_up = equipment is not None and machine in v.setups.machines
    return is_set_up and any(
        task in v.rank or (equipment and equipment.label[o]) for task, o in uses
    )


def _changeover(v: Variables, machine: int, option: int, next_option: int) -> int:
    before = opening_option(v.graph, machine) if option == DEPOT else option
    return v.capped(setup_time(v.rules, before, next_option))


def add_setup_time(v: Variables) -> list[LinearExprT]:
    """Terms that add up to the working time of all setups, or to more unless it is minimised."""
    terms: list[LinearExprT] = []
    for (machine, option, next_option), follows in v.follows.items():
        is_changeover = next_option != DEPOT and next_option not in v.setups.setters
        if is_changeover and (time := _changeover(v, machine, option, next_option)):
            terms.append(time * follows)
    for task, setup in v.setups.of_task.items():
        terms.append(length := v.model.new_int_var(0, v.horizon + 1, ""))
        for option in options_of(v.graph, task):
            v.model.add(length >= setup.length).only_enforce_if(v.leads[option])
    return terms


def _change_over(
    v: Variables, machine: int, earlier: tuple[int, int], later: tuple[int, int], follows: IntVar
) -> None:
    (task, option), opens = earlier, v.rules.machine_opens[machine]
    time = _changeover(v, machine, option, later[1])
    if setup := v.setups.of_task.get(later[0]):
        v.model.add(setup.changeover == time).only_enforce_if(follows)
        v.model.add(
            setup.previous_end == (opens if task == DEPOT else v.end[task])
        ).only_enforce_if(follows)
    else:
        free = v.work_before(machine, opens) if task == DEPOT else v.work_end(task, option)
        v.model.add(v.work_start[later[1]] >= free + time).only_enforce_if(follows)


def _setups_lie_between_runs(v: Variables) -> None:
    model = v.model
    for task, setup in v.patiently(list(v.setups.of_task.items())):
        model.add(setup.length >= 1).only_enforce_if(setup.lasts)
        model.add(setup.length == 0).only_enforce_if(~setup.lasts)
        model.add(setup.start == v.start[task]).only_enforce_if(~setup.lasts)
        model.add(setup.previous_end <= setup.start)
        model.add(setup.start + setup.length <= setup.end)
        model.add(setup.end <= v.start[task])
        model.add(setup.held == setup.previous_end).only_enforce_if(setup.kept)
        model.add(setup.held == setup.start).only_enforce_if(~setup.kept)
        for option in options_of(v.graph, task):
            if option not in v.setups.setters:
                model.add_bool_and(~setup.lasts, ~setup.kept).only_enforce_if(v.chosen[option])
            for join in v.batches.by_member.get(option, ()) if option in v.setups.setters else ():
                for own, its in zip(
                    setup, v.setups.of_task[v.batches.task_of[join.leader]], strict=True
                ):
                    model.add(own == its).only_enforce_if(join.holds)
    for machine in v.patiently(sorted(v.setups.machines)):
        _take_the_machine(v, machine)


def _take_the_machine(v: Variables, machine: int) -> None:
    """Beside a circuit this is redundant, but it prunes before any order is known."""
    model, spans, has_circuit = v.model, [], (machine, DEPOT, DEPOT) in v.follows
    for task, option in v.on_machine[machine]:
        setup, size = (
            v.setups.of_task[task],
            model.new_int_var(v.option_duration[option], v.horizon + 1, ""),
        )
        spans.append(
            model.new_optional_interval_var(setup.start, size, v.end[task], v.leads[option], "")
        )
        if not has_circuit:
            opens = v.rules.machine_opens[machine]
            for variable, value in (
                (setup.changeover, 0),
                (setup.kept, 0),
                (setup.previous_end, opens),
            ):
                model.add(variable == value).only_enforce_if(v.leads[option])
    model.add_no_overlap(spans)


def _lengths_and_setters(v: Variables) -> None:
    if (equipment := v.shop.equipment) is None:
        return
    clocks = WorkClocks(v)
    for option, setters in v.patiently(list(v.setups.setters.items())):
        setup, leads = v.setups.of_task[v.batches.task_of[option]], v.leads[option]
        v.model.add(setup.length == setup.changeover).only_enforce_if(leads, setup.kept)
        own = _own_setup(v, equipment, option)
        v.model.add(setup.length == setup.changeover + own).only_enforce_if(leads, ~setup.kept)
        if setters:
            v.model.add_bool_or(*setters.values(), ~leads, ~setup.lasts)
            v.model.add_at_most_one(setters.values())
        for crew, is_it in setters.items():
            v.model.add_bool_and(leads, setup.lasts).only_enforce_if(is_it)
            _time_setup(v, clocks, option, v.shop.staff.crews[crew][0], [is_it])
        if not setters:
            _time_setup(v, clocks, option, None, [leads, setup.lasts])
        has_tools = (
            min(equipment.holdings[v.batches.task_of[option]], default=NEVER) < equipment.tool_count
        )
        if equipment.since and (setters or has_tools):
            v.model.add(setup.start >= equipment.since).only_enforce_if(v.chosen[option])


def _own_setup(v: Variables, equipment: Equipment, option: int) -> IntVar | int:
    """The longest of the members'."""
    own, joins = v.capped(int(equipment.setup[option])), v.batches.by_leader.get(option, ())
    times = ((v.capped(int(equipment.setup[join.member])), join) for join in joins)
    if not (longer := [time * join.holds for time, join in times if time > own]):
        return own
    v.model.add_max_equality(longest := v.model.new_int_var(own, v.horizon + 1, ""), [own, *longer])
    return longest


def _time_setup(
    v: Variables, clocks: WorkClocks, option: int, setter: str | None, conditions: list[LiteralT]
) -> None:
    task, machine = v.batches.task_of[option], v.shop.station(option)[0]
    setup, hours = v.setups.of_task[task], v.shop.staff.joint_hours(machine, setter).pausing
    first = clocks.work_before((task, "first"), hours, setup.start, conditions)
    last = clocks.work_before((task, "last"), hours, setup.end - 1, conditions)
    v.model.add(last + 1 - first == setup.length).only_enforce_if(conditions)


def _kept_only_after_the_same(v: Variables) -> None:
    if (equipment := v.shop.equipment) is None:
        return
    label = equipment.label.tolist()

    def strangers(leader: int) -> list[LiteralT]:
        return [
            ~j.holds
            for j in v.batches.by_leader.get(leader, ())
            if label[j.member] != label[leader]
        ]

    for (machine, option, later), follows in v.patiently(list(v.follows.items())):
        if later == DEPOT:
            continue
        kept = v.setups.of_task[v.batches.task_of[later]].kept
        before = equipment.opening_label[machine] if option == DEPOT else label[option]
        if not label[later] or label[later] != before:
            v.model.add_implication(follows, ~kept)
        elif others := strangers(later) + (strangers(option) if option != DEPOT else []):
            v.model.add_bool_and(others).only_enforce_if(follows, kept)


SETUP_CONSTRAINTS = (
    _circuits,
    _setups_lie_between_runs,
    _lengths_and_setters,
    _kept_only_after_the_same,
)
