"""What is known of how good a plan is, in plain words."""

from collections.abc import Callable, Iterator, Sequence
from math import ceil
from operator import attrgetter

from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.problem.values.wording import Wording, counted, some
from fjsp_parallel.report.flow import too_early
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.schedule.progress import Progress

# From this gap on, it says more of the bound than of the plan.
_FAR_OFF = 0.25
# A search was still improving if it gained this share in its last third.
_STILL_IMPROVING, _LAST_THIRD = 0.01, 2 / 3
_EXACT_METHODS = "cpsat", "mip", "enumerate"
_BEATEN = {
    "makespan": "finishes earlier",
    "tardiness": "is less late",
    "late-jobs": "has fewer late jobs",
}


def percent(share: float) -> str:
    """Rounded up, as it is quoted as a most."""
    return f"{ceil(share * 1000 - 1e-9) / 10 or (share and 0.1):.1f}%"


def value_wording(objective: str, length: Callable[[Time], str]) -> Callable[[Time], str]:
    """The late jobs are a count, where the other objectives are a `length` of time."""
    return str if objective == "late-jobs" else length


def gap_in_words(problem: Problem, schedule: Schedule, history: Sequence[Progress] = ()) -> str:
    if schedule.objective == "custom":
        bound = schedule.lower_bound or 0
        proof = "proven best" if schedule.status == "optimal" else f"its bound is {bound}"
        return f"The custom objective is {schedule.value}, and {proof}."
    beaten = _BEATEN[schedule.objective]
    beaten += ", by their weight" * (schedule.objective == "late-jobs" and _is_weighted(problem))
    if schedule.status == "optimal":
        return f"Proven best: no plan {beaten}{_proven_ties(schedule)}."
    if schedule.gap is None:
        return "Nothing is known about how far this plan is from the best."
    if not schedule.gap and schedule.objective == "late-jobs":
        return f"No plan {beaten}, though in one with as few they might be less late."
    if not schedule.gap:
        return f"No plan {beaten}, though an equally punctual one might finish earlier."
    if schedule.gap < _FAR_OFF:
        most = percent(schedule.gap)
        return (
            f"No plan can {_limit(problem, schedule)}, so a better one would save at most {most}."
        )
    return " ".join([_unavoidable(problem, schedule), *_trend(schedule, history)])


def preference_lines(
    problem: Problem, schedule: Schedule, history: Sequence[Progress] = ()
) -> Iterator[str]:
    words = Wording(problem.clock)
    best = min((point.value for point in history), default=None)
    if schedule.within and best is not None and best < (schedule.value or 0):
        least = value_wording(schedule.objective, words.rough_length)(best)
        yield f"For fewer setups and less flow time, this gives up on the best found, {least}."
    if schedule.objective != "makespan" and (early := too_early(problem, schedule)):
        yield (
            "Ending earlier than allowed, as no way was found to put them off that makes nothing "
            f"later: {some(early)}."
        )


def _is_weighted(problem: Problem) -> bool:
    return any(job.weight != 1 for job in problem.jobs if job.due is not None)


def _proven_ties(schedule: Schedule) -> str:
    if schedule.objective == "late-jobs":
        return ", and none with as few is less late"
    has_tie = schedule.objective == "tardiness" and schedule.preference == "finish"
    return ", and none as punctual finishes earlier" * has_tie


def _limit(problem: Problem, schedule: Schedule) -> str:
    words, bound = Wording(schedule.clock), schedule.lower_bound or 0
    if schedule.objective == "makespan":
        return f"finish before {words.moment(bound)}"
    if schedule.objective == "tardiness":
        return f"have a weighted tardiness below {words.length(bound)}"
    if _is_weighted(problem):
        return f"have late jobs that weigh less than {bound}"
    return f"have fewer than {counted(int(bound), 'late job')}"


def _unavoidable(problem: Problem, schedule: Schedule) -> str:
    if not (bound := schedule.lower_bound):
        return "It is not known how much of this lateness a better plan could avoid."
    if schedule.objective == "tardiness":
        least = Wording(schedule.clock).rough_length(bound)
        known = f"No plan can avoid {least} of the weighted tardiness"
    else:
        known = f"No plan can {_limit(problem, schedule)}"
    return f"{known}. That bound may be far too low, so the gap says little of this plan."


def _trend(schedule: Schedule, history: Sequence[Progress]) -> Iterator[str]:
    """By the plans tried, where they are counted, as the time includes that for preferences."""
    if not history or not (history[-1].evaluations or schedule.method in _EXACT_METHODS):
        return
    spent = attrgetter("evaluations" if history[-1].evaluations else "seconds")
    earlier = (own.value for own in history if spent(own) <= _LAST_THIRD * spent(history[-1]))
    before, best = min(earlier, default=history[0].value), min(own.value for own in history)
    if best < (1 - _STILL_IMPROVING) * before:
        gain = f"{1 - best / before:.0%} in its last third"
        yield f"The search was still improving, by {gain}, so more effort is likely to help."
    else:
        yield "The search had nearly stopped improving: it gained under 1% in its last third."
