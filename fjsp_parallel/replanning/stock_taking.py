"""Decides at what time a workbook's stock was counted."""

from collections.abc import Iterator

from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.materials import shortfalls, stock_mark
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.problem.values.wording import Wording, some
from fjsp_parallel.schedule.plan import Schedule


def stock_counted(problem: Problem, old: Schedule, now: Time) -> tuple[Time | None, list[str]]:
    """It is the stock now, unless it is just what the old plan began with. Also gives remarks."""
    is_same = old.stock_mark is not None and old.stock_mark == stock_mark(problem)
    if not (problem.materials and (is_same or problem.provenance.stock_is_current)):
        return None, []
    then = old.stock_counted or 0
    had = {(e.job, e.step) for e in old.operations if e.start < then}
    if is_same and not any(shortfalls(problem, had)):
        since = Wording(problem.clock).moment(then)
        remark = f"The stock is still that of {since}, so what has started since is taken from it."
        return then, [remark] * (then < now)
    return now, list(_remarks(problem, now))


def _remarks(problem: Problem, now: Time) -> Iterator[str]:
    yield "The stock is taken as it is now: work that has started has had its material."
    due = [
        name for name, own in problem.materials.items() if any(0 < time < now for time, _ in own)
    ]
    if due:
        yield f"Deliveries that were due by now are taken to be there, on top of it: {some(due)}."
