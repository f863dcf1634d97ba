"""Gives the variables of the CP-SAT model their values in a known solution."""

from itertools import pairwise

from fjsp_parallel.graph.tasks import Solution, durations_of, options_of
from fjsp_parallel.models.cpsat.variables import DEPOT, Variables
from fjsp_parallel.scheduling.activity_list import runs_in_order
from fjsp_parallel.scheduling.disjunctive.timing import starts_of


def add_hint(v: Variables, solution: Solution) -> None:
    model, graph = v.model, v.graph
    if solution.end.max(initial=0) > v.horizon:
        return
    start, end = starts_of(graph, solution), solution.end.tolist()
    duration, leaders = durations_of(graph, solution).tolist(), v.batches.leaders_in(solution)
    model.add_hint(v.makespan, max([v.shop.past_makespan, *end]))
    for task in v.patiently(range(graph.task_count)):
        model.add_hint(v.start[task], start[task])
        model.add_hint(v.end[task], end[task])
        model.add_hint(v.duration[task], duration[task])
        if solution.attendance and v.freed[task] is not v.start[task]:
            model.add_hint(v.freed[task], int(solution.attendance.freed[task]))
        for option in options_of(graph, task):
            model.add_hint(v.chosen[option], bool(option == solution.option[task]))
    for first, last, task, options in v.patiently(list(v.by_calendar())):
        is_used = solution.option[task] in options
        first.hint(start[task] if is_used else None)
        last.hint(end[task] - 1 if is_used and start[task] < end[task] else None)
    dates = v.shop.due_dates
    for lateness, task, due in zip(v.lateness, dates.task, dates.due.tolist(), strict=False):
        model.add_hint(lateness, max(0, end[task] - due))
    for is_late, task, due in zip(v.is_late, dates.task, dates.due.tolist(), strict=False):
        model.add_hint(is_late, end[task] > due)
    _hint_batches(v, solution, leaders, start, duration)
    _hint_sequences(v, solution, leaders)
    _hint_setups(v, solution, leaders)


def _hint_batches(
    v: Variables, solution: Solution, leaders: dict[int, int], start: list[int], duration: list[int]
) -> None:
    model, batches = v.model, v.batches
    leading = set(solution.option.tolist()) - leaders.keys()
    for member, joins in v.patiently(list(batches.by_member.items())):
        model.add_hint(v.leads[member], member in leading)
        for join in joins:
            model.add_hint(join.holds, leaders.get(member) == join.leader)
    for leader, length in batches.length.items():
        task, machine = batches.task_of[leader], int(v.graph.option_machine[leader])
        lasts = duration[task] if leader in leading else v.option_duration[leader]
        model.add_hint(length, lasts)
        if leader in v.nest_ends:
            end = v.work_before(machine, start[task]) + lasts
            model.add_hint(v.nest_ends[leader], min(end, v.horizon))


def _hint_sequences(v: Variables, solution: Solution, leaders: dict[int, int]) -> None:
    model, runs = v.model, runs_in_order(v.shop, solution)
    instant = (own for run in runs if (own := [task for task in run if task in v.rank]))
    for rank, tasks in enumerate(instant):
        for task in tasks:
            model.add_hint(v.rank[task], rank)
    sequences: list[list[int]] = [[DEPOT] for _ in v.on_machine]
    for option in solution.option[[run[0] for run in runs]].tolist():
        sequences[v.graph.option_machine[option]].append(leaders.get(option, option))
    taken = {
        (m, *arc) for m, options in enumerate(sequences) for arc in pairwise([*options, DEPOT])
    }
    for arc in v.patiently(list(v.follows)):
        model.add_hint(v.follows[arc], arc in taken)


def _hint_setups(v: Variables, solution: Solution, leaders: dict[int, int]) -> None:
    """CP-SAT works out the rest."""
    if (setups := solution.setups) is None:
        return
    for task, setup in v.setups.of_task.items():
        has_length = setups.start[task] < setups.end[task]
        if has_length:
            v.model.add_hint(setup.start, int(setups.start[task]))
            v.model.add_hint(setup.end, int(setups.end[task]))
        v.model.add_hint(setup.lasts, bool(has_length))
        v.model.add_hint(setup.kept, bool(setups.kept[task]))
    for option, setters in v.setups.setters.items():
        task = v.batches.task_of[option]
        leads = solution.option[task] == option and option not in leaders
        for crew, is_it in setters.items():
            v.model.add_hint(is_it, bool(leads and setups.setter[task] == crew))
