"""The CP-SAT constraints for batches."""

from ortools.sat.python.cp_model import LinearExpr

from fjsp_parallel.models.cpsat.variables import Variables


def _leads_or_joins_one(v: Variables) -> None:
    for member, joins in v.patiently(list(v.batches.by_member.items())):
        v.model.add_exactly_one(~v.chosen[member], v.leads[member], *(j.holds for j in joins))


def _members_run_with_their_leader(v: Variables) -> None:
    """Equal ranks keep apart what waits for each other, even where a batch takes no time."""
    task_of = v.batches.task_of
    for option, joins in v.patiently(list(v.batches.by_leader.items())):
        for join in joins:
            leader, member = task_of[option], task_of[join.member]
            v.model.add_implication(join.holds, v.leads[option])
            for times in (v.start, v.freed, v.end, v.duration):
                v.model.add(times[member] == times[leader]).only_enforce_if(join.holds)
            if leader in v.rank and member in v.rank:
                v.model.add(v.rank[member] == v.rank[leader]).only_enforce_if(join.holds)


def _capacity(v: Variables) -> None:
    rules = v.batches.rules
    for leader, joins in v.patiently(list(v.batches.by_leader.items())):
        room = rules.capacity[v.graph.option_machine[leader]] - rules.size[leader]
        sizes = [rules.size[join.member] for join in joins]
        if sum(sizes) > room:
            v.largest = max(v.largest, room)
            taken = LinearExpr.weighted_sum([join.holds for join in joins], sizes)
            v.model.add(taken <= room * v.leads[leader])


def _nests_add_up(v: Variables) -> None:
    for leader, length in v.patiently(list(v.batches.length.items())):
        joins = v.batches.by_leader[leader]
        added = LinearExpr.weighted_sum(
            [join.holds for join in joins], [v.capped(v.batches.adds(j.member)) for j in joins]
        )
        v.model.add(length == v.option_duration[leader] + added)


def _never_above_capacity(v: Variables) -> None:
    """Redundant, but it prunes before any batch is known."""
    rules = v.batches.rules
    for machine, uses in enumerate(v.on_machine if rules else ()):
        options = [option for _, option in uses]
        capacity = rules.capacity[machine]
        if capacity <= v.largest and any(option in v.batches.by_member for option in options):
            intervals = [
                v.model.new_optional_fixed_size_interval_var(
                    v.work_start[option], v.option_duration[option], v.chosen[option], ""
                )
                for option in options
            ]
            v.model.add_cumulative(intervals, [rules.size[o] for o in options], capacity)


BATCH_CONSTRAINTS = (
    _leads_or_joins_one,
    _members_run_with_their_leader,
    _capacity,
    _nests_add_up,
    _never_above_capacity,
)
