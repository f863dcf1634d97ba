"""Draws schedules that break a rule, and breakdowns that call for a replan."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

from hypothesis import assume
from hypothesis import strategies as st

from fjsp_parallel.errors import require_choice
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.verification.runs import precedences
from fjsp_parallel.verification.strategies.batch_rules import BATCH_RULES
from fjsp_parallel.verification.strategies.breaches import (
    BATCH_BREACHES,
    BREACHES,
    EQUIPMENT_BREACHES,
    FLOW_BREACHES,
    STAFF_BREACHES,
    TIME_BREACHES,
)
from fjsp_parallel.verification.strategies.equipment_rules import EQUIPMENT_RULES
from fjsp_parallel.verification.strategies.flow_rules import FLOW_RULES
from fjsp_parallel.verification.strategies.plans import schedules
from fjsp_parallel.verification.strategies.shops import SHOP_RULES, problems
from fjsp_parallel.verification.strategies.staff_rules import STAFF_RULES
from fjsp_parallel.verification.strategies.time_rules import TIME_RULES
from fjsp_parallel.verification.violations import EQUATIONS

RULES = tuple(EQUATIONS)


class Broken(NamedTuple):
    """`rule` is among those that the schedule breaks; one edit can break several."""

    problem: Problem
    schedule: Schedule
    rule: str


class Breakdown(NamedTuple):
    """The arguments of a replan: the problem has downtime that the schedule did not foresee."""

    problem: Problem
    schedule: Schedule
    now: Time


@st.composite
@checked
def broken_schedules(
    draw: st.DrawFn, rule: str | None = None, source: st.SearchStrategy[Problem] | None = None
) -> Broken:
    """A valid schedule after one edit that breaks `rule`, or else any of `RULES`."""
    if rule is not None:
        require_choice("rule", rule, RULES)
    rules = (
        *SHOP_RULES,
        "zero-durations",
        *(TIME_RULES if rule in TIME_BREACHES else ()),
        *(BATCH_RULES if rule in BATCH_BREACHES else ()),
        *(STAFF_RULES if rule in STAFF_BREACHES else ()),
        *(EQUIPMENT_RULES if rule in EQUIPMENT_BREACHES else ()),
        *(FLOW_RULES if rule in FLOW_BREACHES else ()),
    )
    problem = draw(problems(shop_rules=rules) if source is None else source)
    entries = list(draw(schedules(problem)).operations)
    edits = {name: list(BREACHES[name](problem, entries)) for name in ([rule] if rule else RULES)}
    possible = [name for name in edits if edits[name]]
    assume(possible)
    rule = draw(st.sampled_from(possible))
    old, new = draw(st.sampled_from(edits[rule]))
    return Broken(problem, Schedule([entry for entry in entries if entry not in old] + new), rule)


@st.composite
@checked
def breakdowns(draw: st.DrawFn, problem: Problem) -> Breakdown:
    """A machine fails as or while it runs an operation, and nothing that needs it has started.

    A pinned start may be impossible to keep afterwards.
    """
    schedule = draw(schedules(problem))
    assume(lasting := [entry for entry in schedule.operations if entry.start < entry.end])
    hit = draw(st.sampled_from(lasting))
    moments = {time for entry in schedule.operations for time in (entry.start, entry.end)}
    moments.add(plain(exact(hit.start) + (exact(hit.end) - exact(hit.start)) // 2))
    down = draw(st.sampled_from(sorted(t for t in moments if hit.start <= t < hit.end)))
    up = draw(st.sampled_from(sorted(t for t in moments if down < t <= hit.end)))
    # On an unlimited machine it may cut several short.
    cut = [e for e in lasting if e.machine == hit.machine and e.start < up and down < e.end]
    steps = {(entry.job, entry.step) for entry in cut}
    waiting = [later for earlier, later in precedences(problem) if earlier in steps]
    latest = min((e.start for e in schedule.operations if (e.job, e.step) in waiting), default=inf)
    latest = max(latest, down)  # one that overlaps is cut short too
    now = draw(st.sampled_from(sorted(t for t in moments if down <= t <= latest)))
    windows = (*problem.downtime.get(hit.machine, ()), (down, up))
    return Breakdown(
        replace(problem, downtime={**problem.downtime, hit.machine: windows}), schedule, now
    )
