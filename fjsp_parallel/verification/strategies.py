"""Hypothesis strategies for testing schedulers: problems, valid schedules and broken ones.

They use no solver of this package, and need the `testing` extra.
"""

from collections.abc import Collection
from dataclasses import replace
from math import inf
from typing import NamedTuple

try:
    from hypothesis import assume
    from hypothesis import strategies as st
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("the strategies need Hypothesis: pip install hypothesis") from error

from fjsp_parallel.errors import require_choice
from fjsp_parallel.problem.jobs import Job, Operation, Parallel, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.times import ExactTime, Time, exact, plain
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.verification.breaches import BREACHES
from fjsp_parallel.verification.drawn_times import TIMES, draw_times
from fjsp_parallel.verification.runs import precedences
from fjsp_parallel.verification.violations import EQUATIONS

__all__ = [
    "RULES",
    "SHOP_RULES",
    "TIMES",
    "Breakdown",
    "Broken",
    "breakdowns",
    "broken_schedules",
    "problems",
    "schedules",
]

RULES = tuple(EQUATIONS)
SHOP_RULES = ("release", "due", "downtime", "setups")
_FAMILIES = ("a", "b", "c")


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
def problems(
    draw: st.DrawFn,
    *,
    max_jobs: int = 4,
    max_tasks: int = 8,
    max_machines: int = 3,
    durations: st.SearchStrategy[Time] | None = None,
    shop_rules: Collection[str] = (),
    times: str = "small",
) -> Problem:
    """Problems with chained and many-way parallel operations and precedences of any depth.

    A parallel operation counts as one task. `shop_rules` is any part of `SHOP_RULES`.
    `times` is one of `TIMES`: small whole numbers, mostly zeros, nine decimals, or up to the limit.
    """
    for rule in shop_rules:
        require_choice("shop_rules", rule, SHOP_RULES)
    require_choice("times", times, TIMES)
    drawn = draw_times(draw, times, max_tasks)
    machines = [f"M{number + 1}" for number in range(draw(st.integers(1, max_machines)))]
    options = st.dictionaries(
        st.sampled_from(machines), drawn.durations if durations is None else durations, min_size=1
    )
    family = st.sampled_from([*_FAMILIES, None]) if "setups" in shop_rules else st.none()
    job = st.integers(0, max_jobs - 1)
    job_sets = st.one_of(st.sets(job, min_size=1, max_size=1), st.sets(job, min_size=1, max_size=4))

    # Tasks are drawn in an order in which they could run, so the problem has no cycle.
    routes: dict[int, list[tuple[int, Operation]]] = {}
    groups: list[Parallel] = []
    for turn in range(max_tasks - draw(st.integers(0, max_tasks - 1))):
        members = draw(job_sets)
        operation = Operation(draw(options), family=draw(family))
        if len(members) > 1:
            groups.append(Parallel(f"P{len(groups) + 1}", operation.options, operation.family))
            operation = Operation(parallel=groups[-1].name)
        for member in sorted(members):
            routes.setdefault(member, []).append((turn, operation))
    jobs = []
    for number, route in sorted(routes.items()):
        done = [
            f"J{other + 1}" for other, its in sorted(routes.items()) if its[-1][0] < route[0][0]
        ]
        jobs.append(
            Job(
                f"J{number + 1}",
                [item for _, item in route],
                [n for n in done if draw(st.booleans())],
            )
        )

    moment = drawn.moments
    if "release" in shop_rules:
        jobs = [replace(job, release=draw(moment)) for job in jobs]
    if "due" in shop_rules:
        dues = [draw(moment), *(draw(moment | st.none()) for _ in jobs[1:])]
        weights = st.sampled_from([1, 2, 5, 0.5, 0])
        jobs = [
            replace(job, due=due, weight=draw(weights)) for job, due in zip(jobs, dues, strict=True)
        ]
    window = drawn.windows()
    row = st.fixed_dictionaries(dict.fromkeys(_FAMILIES, drawn.setups))
    return Problem(
        jobs,
        groups,
        machines=machines,
        downtime={
            m: draw(st.lists(window, max_size=3)) for m in machines if "downtime" in shop_rules
        },
        setups={
            m: {old: draw(row) for old in _FAMILIES} for m in machines if "setups" in shop_rules
        },
    )


@st.composite
def schedules(draw: st.DrawFn, problem: Problem) -> Schedule:
    """Valid schedules, in any order, on any machines, and with some idle time."""
    work = problem.work_by_step()
    left = {job.name: list(job.steps) for job in problem.jobs}
    job_free = {job.name: exact(job.release) for job in problem.jobs}
    after = {job.name: job.after for job in problem.jobs}
    machine_state: dict[str, tuple[ExactTime, str | None]] = dict.fromkeys(
        problem.machines, (0, None)
    )
    members: dict[object, list[tuple[str, int]]] = {}
    for step, item in work.items():
        members.setdefault(item.name if isinstance(item, Parallel) else step, []).append(step)

    def can_run(steps: list[tuple[str, int]]) -> bool:
        return all(
            left[job][:1] == [step] and not any(left[n] for n in after[job]) for job, step in steps
        )

    entries = []
    while ready := list(filter(can_run, members.values())):
        steps = draw(st.sampled_from(ready))
        item = work[steps[0]]
        machine = draw(st.sampled_from(list(item.options)))
        duration, (free, family) = exact(item.options[machine]), machine_state[machine]
        setup = problem.setups.get(machine, {}).get(family or "", {}).get(item.family or "", 0)
        start = max(
            free + exact(setup), *(job_free[n] for job, _ in steps for n in (job, *after[job]))
        )
        start += draw(st.sampled_from([0, 0, 1, 3]))
        for down, up in sorted(problem.downtime.get(machine, ())):
            if exact(down) < start + duration and start < exact(up):
                start = exact(up)
        machine_state[machine] = (start + duration, item.family)
        for job, number in steps:
            job_free[job] = start + duration
            left[job].pop(0)
            entries.append(
                ScheduledOperation(
                    job,
                    number,
                    machine,
                    plain(start),
                    plain(start + duration),
                    getattr(item, "name", None),
                )
            )
    return Schedule(entries)


@st.composite
def broken_schedules(
    draw: st.DrawFn, rule: str | None = None, source: st.SearchStrategy[Problem] | None = None
) -> Broken:
    """A valid schedule after one edit that breaks `rule`, or else any of `RULES`."""
    if rule is not None:
        require_choice("rule", rule, RULES)
    problem = draw(problems(shop_rules=SHOP_RULES) if source is None else source)
    entries = list(draw(schedules(problem)).operations)
    edits = {name: list(BREACHES[name](problem, entries)) for name in ([rule] if rule else RULES)}
    possible = [name for name in edits if edits[name]]
    assume(possible)
    rule = draw(st.sampled_from(possible))
    old, new = draw(st.sampled_from(edits[rule]))
    return Broken(problem, Schedule([entry for entry in entries if entry not in old] + new), rule)


@st.composite
def breakdowns(draw: st.DrawFn, problem: Problem) -> Breakdown:
    """A machine fails as or while it runs an operation, and nothing that needs it has started."""
    schedule = draw(schedules(problem))
    assume(lasting := [entry for entry in schedule.operations if entry.start < entry.end])
    hit = draw(st.sampled_from(lasting))
    moments = {time for entry in schedule.operations for time in (entry.start, entry.end)}
    moments.add(plain(exact(hit.start) + (exact(hit.end) - exact(hit.start)) // 2))
    down = draw(st.sampled_from(sorted(t for t in moments if hit.start <= t < hit.end)))
    up = draw(st.sampled_from(sorted(t for t in moments if down < t <= hit.end)))
    waiting = [
        later for earlier, later in precedences(problem) if earlier in _members(schedule, hit)
    ]
    latest = min((e.start for e in schedule.operations if (e.job, e.step) in waiting), default=inf)
    now = draw(st.sampled_from(sorted(t for t in moments if down <= t <= latest)))
    windows = (*problem.downtime.get(hit.machine, ()), (down, up))
    return Breakdown(
        replace(problem, downtime={**problem.downtime, hit.machine: windows}), schedule, now
    )


def _members(schedule: Schedule, entry: ScheduledOperation) -> list[Step]:
    if entry.parallel is None:
        return [(entry.job, entry.step)]
    return [(e.job, e.step) for e in schedule.operations if e.parallel == entry.parallel]
