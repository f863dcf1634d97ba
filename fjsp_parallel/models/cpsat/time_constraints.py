"""The CP-SAT constraints for shifts, unbroken work and pins."""

from collections.abc import Iterator

from ortools.sat.python.cp_model import Domain

from fjsp_parallel.graph.tasks import MAY_PAUSE, NEVER, options_of
from fjsp_parallel.models.cpsat.variables import Variables


def _options(v: Variables) -> Iterator[tuple[int, int]]:
    for task in v.patiently(range(v.graph.task_count) if v.rules and v.rules.time else ()):
        yield from ((task, option) for option in options_of(v.graph, task))


def _work_pauses(v: Variables) -> None:
    """A task starts with a tick of work and ends with one, and has its duration in work between."""
    for first, last, task, options in v.patiently(list(v.by_calendar())):
        # With one calendar the ties always hold, which lets presolve merge the variables.
        always = len(options) == len(options_of(v.graph, task))
        lasting = all(v.option_duration[option] for option in options)
        for option in options:
            duration, chosen = v.option_duration[option], v.chosen[option]
            if not (first.exists and (last.exists or not duration)):
                v.model.add(chosen == 0)
            if_starts = [] if always else [chosen]
            v.model.add(v.start[task] == first.time).only_enforce_if(if_starts)
            if duration:
                if_lasts = if_starts if lasting else [chosen]
                v.model.add(v.end[task] == last.time + 1).only_enforce_if(if_lasts)
                worked = last.work + 1 - first.work
                v.model.add(worked == v.duration[task] + v.stall.get(task, 0)).only_enforce_if(
                    if_lasts
                )


def _unpaused(v: Variables) -> None:
    """Tasks that are unbroken, take no time, or run on a machine that always works."""
    for task, option in _options(v):
        ticks, duration = v.ticks.get(option), v.option_duration[option]
        may_pause = v.rules.time.unbroken_until[option] == MAY_PAUSE
        if not (ticks and duration and may_pause):
            # An instant may yet pause, in the batch of a longer task.
            if_runs = v.leads[option] if ticks and may_pause else v.chosen[option]
            length = v.duration[task] if option in v.batches.by_member else v.length(option)
            stall = v.stall.get(task, 0)
            v.model.add(v.end[task] == v.start[task] + length + stall).only_enforce_if(if_runs)
            if task in v.stall and not may_pause:
                v.model.add(v.stall[task] == 0).only_enforce_if(if_runs)
            if ticks and duration and (spans := ticks.first.spans):
                # Redundant. The last span may go on beyond the latest start.
                room = [[span.start, span.end - duration] for span in spans[:-1]]
                starts = Domain.from_intervals(
                    [*(r for r in room if r[0] <= r[1]), [spans[-1].start, spans[-1].end]]
                )
                v.model.add_linear_expression_in_domain(v.start[task], starts).only_enforce_if(
                    v.chosen[option]
                )


def _instants_avoid_downtime(v: Variables) -> None:
    """Working time cannot tell whether a window that opens off shift holds the next instant."""
    for task, option in _options(v):
        if option in v.ticks and not v.option_duration[option] and task not in v.facts:
            windows = v.downtime(int(v.graph.option_machine[option]))
            inside = Domain.from_intervals([[a + 1, b - 1] for a, b in windows if b - a > 1])
            v.model.add_linear_expression_in_domain(
                v.start[task], inside.complement()
            ).only_enforce_if(v.chosen[option])


def _pins(v: Variables) -> None:
    for task, option in _options(v):
        if (pin := v.rules.time.pin[option]) != NEVER:
            v.model.add(v.start[task] == v.capped(pin))


TIME_CONSTRAINTS = (_work_pauses, _unpaused, _instants_avoid_downtime, _pins)
