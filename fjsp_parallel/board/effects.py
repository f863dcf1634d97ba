"""What a plan on trial does to each order, and how much work it moves."""

from typing import Any

from fjsp_parallel.problem.values.times import Time, plain
from fjsp_parallel.problem.values.wording import counted, some
from fjsp_parallel.report.summary import figures
from fjsp_parallel.schedule.comparing import compare
from fjsp_parallel.solving.result import Result


def effect(kept: Result, trial: Result) -> dict[str, Any]:
    """`orders` has every job's number, end and lateness in the kept plan, the most moved first."""
    old_ends, new_ends = kept.schedule.job_ends(), trial.schedule.job_ends()
    was_late, is_late = (own.schedule.lateness(own.problem) for own in (kept, trial))
    names = [job.name for job in trial.problem.jobs]

    def urgency(number: int) -> tuple[bool, bool, bool, Time]:
        name = names[number]
        turned = (name in was_late) != (name in is_late)
        is_touched = was_late.get(name) != is_late.get(name)
        return turned and name in is_late, turned, is_touched, abs(new_ends[name] - old_ends[name])

    return {
        "figures": figures(kept.problem, kept.schedule),
        "orders": [
            [number, old_ends[names[number]], plain(was_late.get(names[number], 0))]
            for number in sorted(range(len(names)), key=urgency, reverse=True)
        ],
        "moves": _moves(kept, trial),
    }


def _moves(kept: Result, trial: Result) -> str:
    now = trial.schedule.now or 0
    changes = compare(trial.problem, kept.schedule, trial.schedule, now, ())
    rearranged = len(changes.reassigned) + len(changes.reordered)
    again = [f"{old.job} step {old.step}" for old, _ in changes.moved if old.start < now]
    return (
        f"Another machine or place in the queue: {counted(rearranged, 'operation')}. "
        f"Only another time or person: {len(changes.moved) - rearranged:,}."
        + f" Cut short by downtime, and run again in full: {some(again)}."
        * bool(again)
    )
