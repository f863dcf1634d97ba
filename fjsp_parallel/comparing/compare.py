"""The entry point: a plan's shop beside those that it might be."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fjsp_parallel.comparing.comparison import Alternative, Comparison
from fjsp_parallel.comparing.one_more import one_more_named
from fjsp_parallel.comparing.overtime import (
    Needed,
    Window,
    cost_of,
    given_window,
    optional_windows,
    with_windows,
)
from fjsp_parallel.comparing.trials import AS_IT_IS, Outcome, Trials
from fjsp_parallel.errors import InputError, quote, refuse
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.arguments import checked, of_type
from fjsp_parallel.problem.values.clock import Moment
from fjsp_parallel.problem.values.freezing import NOTHING, as_tuple
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.replanning.replan import now_for, objective_after
from fjsp_parallel.schedule.plan import HasSchedule, Schedule, as_schedule
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.solve import settle, with_preferences
from fjsp_parallel.verification.validator import require_valid_input

# With four, all searches of one shop beat all of an equal one in at most 1 case of 35.
_SEARCHES, _EFFORT = 4, 2


class _Choice(NamedTuple):
    name: str
    shop: Problem
    overtime: Sequence[Window] = ()


@checked
def compare(
    problem: Problem,
    schedule: Schedule | HasSchedule,
    others: Mapping[str, Problem] = NOTHING,
    *,
    one_more: Iterable[str] = (),
    overtime: Iterable[Sequence[Moment]] = (),
    now: Moment | None = None,
    objective: Objective | None = None,
    effort: float | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    on_progress: Callable[[str], object] | None = None,
    stop: threading.Event | None = None,
) -> Comparison:
    """The shop as it is, and then each choice: `others` by their names, `one_more` machine, centre,
    person, tool or crew, `overtime` from a start to an end, and the workbook's optional overtime.

    Each gets four searches from the valid plan, of this `effort` (2) or `time_limit`.
    What started before `now` stays; by default that is the time of the plan's last replan.
    Ctrl-C or `stop` keeps the choices that are done.
    """
    schedule = as_schedule(schedule, problem)
    since = now_for(problem, schedule, now)
    objective = objective or objective_after(problem, schedule)
    effort = _EFFORT if effort is None and time_limit is None else effort
    settings = settle(problem, "auto", time_limit, workers, seed, objective, None, None, effort)
    # Giving way for setups, or putting work off, would only blur the differences.
    prefer = with_preferences(settings, problem, old=schedule).preference
    settings = replace(settings, prefer=prefer)
    require_valid_input(problem, schedule, "only a valid plan can be compared")
    choices = list(_choices(problem, schedule, since, others, one_more, overtime))
    trials = Trials(problem, schedule, since, settings, _SEARCHES, on_progress, stop)
    found: list[Alternative] = []
    try:
        unchanged = trials.unchanged()
        found.append(Alternative(AS_IT_IS, unchanged.result, 0, unchanged.spread))
        for choice in choices:
            _try(trials, problem, choice, unchanged, found, on_progress)
    except KeyboardInterrupt:
        as_planned = Result(problem, replace(schedule, objective=objective))
        found = found or [Alternative(AS_IT_IS, as_planned, 0, 0)]
        return Comparison(schedule, tuple(found), interrupted=True)
    return Comparison(schedule, tuple(found))


def _choices(
    problem: Problem,
    schedule: Schedule,
    now: Time,
    others: Mapping[str, Problem],
    one_more: Iterable[str],
    overtime: Iterable[Sequence[Moment]],
) -> Iterator[_Choice]:
    for name, other in others.items():
        if of_type(f"others, {quote(name)}", other, Problem).clock != problem.clock:
            raise refuse(str(name), "it starts at another time, or counts in another unit")
        yield _Choice(str(name), other)
    names = as_tuple([one_more] if isinstance(one_more, str) else one_more, "one_more", str)
    for name, changed in (one_more_named(problem, own) for own in dict.fromkeys(names)):
        yield _Choice(name, changed())
    for span in as_tuple(overtime, "overtime", object):
        window = given_window(problem, span, now)
        name = f"Overtime {Wording(problem.clock).span(window.start, window.end)}"
        yield _Choice(name, with_windows(problem, [window]), [window])
    if windows := optional_windows(problem, now, schedule.makespan):
        yield _Choice("The optional overtime", with_windows(problem, windows), windows)


def _try(
    trials: Trials,
    problem: Problem,
    choice: _Choice,
    unchanged: Outcome,
    found: list[Alternative],
    on_progress: Callable[[str], object] | None,
) -> None:
    """Adds to what is `found` even if it is interrupted while it trims the overtime."""
    try:
        outcome = trials.of(choice.name, choice.shop)
    except InputError as error:
        raise error.within(choice.name) from None
    saved, noise = outcome.against(unchanged)
    if not choice.overtime:
        found.append(Alternative(choice.name, outcome.result, saved, noise))
        return
    needed = Needed(trials, problem, choice.overtime if saved > noise else (), outcome.result)
    try:
        if on_progress and needed.windows:
            on_progress(f"{choice.name}: which hours are needed")
        needed.find()
    finally:
        saved = outcome._replace(result=needed.result).against(unchanged)[0]
        hours = tuple(own[:2] for own in needed.windows)
        cost = cost_of(problem.clock, needed.windows) if hours else None
        found.append(Alternative(choice.name, needed.result, saved, noise, hours, cost))
