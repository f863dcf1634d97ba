"""The CP-SAT constraints for tools and crews: how many there are, and when crews work."""

from collections.abc import Iterator
from itertools import combinations

from ortools.sat.python.cp_model import IntervalVar, IntVar, LiteralT

from fjsp_parallel.graph.tasks import options_of
from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.models.cpsat.work_clocks import WorkClocks

# A batch may work in the shared hours of any of its possible members' crews, up to this many.
_MOST_OTHER_CREWS = 3


def hold_tools_and_crews(v: Variables) -> None:
    if (equipment := v.shop.equipment) is None:
        return
    model, problem, ticks = v.model, v.shop.problem, v.shop.scale.ticks
    holds = [
        [
            (model.new_fixed_size_interval_var(0, v.capped(until), ""), amount)
            for until, amount in own
        ]
        for own in equipment.taken
    ]
    for task in v.patiently([task for task, own in enumerate(equipment.holdings) if own]):
        running, setup = _holding(v, task, v.start[task]), v.setups.of_task.get(task)
        for renewable, amount in equipment.holdings[task].items():
            since = setup.held if setup and renewable < equipment.tool_count else v.start[task]
            holds[renewable].append(
                (running if since is v.start[task] else _holding(v, task, since), amount)
            )
            for start, end in problem.downtime.get(equipment.names[renewable], ()):
                is_before = model.new_bool_var("")
                model.add(v.end[task] <= v.capped(ticks(start))).only_enforce_if(is_before)
                model.add(since >= v.capped(ticks(end))).only_enforce_if(~is_before)
    for own, capacity in zip(holds, equipment.capacity, strict=True):
        if sum(amount for _, amount in own) > capacity:
            v.largest = max(v.largest, capacity)
            model.add_cumulative([span for span, _ in own], [n for _, n in own], capacity)


def _holding(v: Variables, task: int, since: IntVar) -> IntervalVar:
    options = options_of(v.graph, task)
    least = min(v.option_duration[option] for option in options)
    is_exact = since is v.start[task] and v.paths is None
    size = v.duration[task] if is_exact else v.model.new_int_var(least, v.horizon + 1, "")
    return v.model.new_interval_var(since, size, v.end[task], "")


def work_with_crews(v: Variables, clocks: WorkClocks, option: int, attended: IntVar | int) -> None:
    """The run that this option leads is attended first, and then goes on with its crews alone."""
    model, task, length = v.model, v.batches.task_of[option], v.length(option)
    start, freed, end = v.start[task], v.freed[task], v.end[task]
    is_attended, lasts = (model.new_bool_var("") for _ in range(2))
    for literal, time, until in ((is_attended, attended, freed), (lasts, length, end)):
        model.add(literal <= time)
        model.add(time == 0).only_enforce_if(v.leads[option], ~literal)
        model.add(until == start).only_enforce_if(v.leads[option], ~literal)
    for crews, given in _crews_at_work(v, option):
        machine, person = v.shop.station(option)
        alone, shared = (
            v.shop.staff.joint_hours(machine, own, crews).pausing for own in (None, person)
        )
        first = clocks.work_before((task, "start"), shared, start, given)
        last = clocks.work_before((task, "end"), alone, end - 1, [*given, lasts])
        begin = clocks.work_before((task, "start"), alone, start, given)
        model.add(last + 1 - begin == length).only_enforce_if(*given, lasts, ~is_attended)
        if person is not None:
            busy = [*given, is_attended]
            left = clocks.work_before((task, "freed"), shared, freed - 1, busy)
            model.add(left + 1 - first == attended).only_enforce_if(busy)
            left = clocks.work_before((task, "freed"), alone, freed - 1, busy)
            model.add(last - left == length - attended).only_enforce_if(*busy, lasts)


def _crews_at_work(v: Variables, option: int) -> Iterator[tuple[set[str], list[LiteralT]]]:
    """Each set of crews with shifts that the run may have, and when it has just those."""

    def crews_of(own: int) -> set[str]:
        return v.shop.staff.hours.keys() & v.shop.tasks[v.batches.task_of[own]].work.crew

    own, bringing = crews_of(option), dict[str, list[IntVar]]()
    for join in v.batches.by_leader.get(option, ()):
        for crew in sorted(crews_of(join.member) - own):
            bringing.setdefault(crew, []).append(join.holds)
    is_there = {crew: v.model.new_bool_var("") for crew in bringing}
    for number, (crew, joins) in enumerate(bringing.items()):
        v.model.add_max_equality(is_there[crew], joins)
        if number >= _MOST_OTHER_CREWS:
            v.model.add(is_there.pop(crew) == 0)
            v.is_narrowed = True
    for count in range(len(is_there) + 1):
        for others in combinations(is_there, count):
            literals = (it if crew in others else ~it for crew, it in is_there.items())
            yield own.union(others), [v.leads[option], *literals]
