"""Draws problems."""

from collections.abc import Collection
from dataclasses import replace

from hypothesis import strategies as st

from fjsp_parallel.errors import refuse, require_choice, require_whole
from fjsp_parallel.problem.jobs import Operation
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.freezing import as_tuple
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.verification.strategies.batch_rules import BATCH_RULES, with_batches
from fjsp_parallel.verification.strategies.equipment_rules import EQUIPMENT_RULES
from fjsp_parallel.verification.strategies.flow_rules import FLOW_RULES
from fjsp_parallel.verification.strategies.routes import draw_jobs
from fjsp_parallel.verification.strategies.staff_rules import STAFF_RULES
from fjsp_parallel.verification.strategies.time_rules import TIME_RULES, with_time_rules
from fjsp_parallel.verification.strategies.times import TIMES, draw_times

SHOP_RULES = ("release", "due", "downtime", "setups")
# These are there unless they are switched off, and the others only if they are switched on.
PAPER_RULES = ("flexibility", "parallel", "precedence")
OTHER_RULES = ("mounted", "zero-durations")
ALL_RULES = (
    PAPER_RULES
    + SHOP_RULES
    + TIME_RULES
    + BATCH_RULES
    + STAFF_RULES
    + EQUIPMENT_RULES
    + FLOW_RULES
    + OTHER_RULES
)
_FAMILIES = ("a", "b", "c")
_FAMILIES_FOR_BATCHES = (["a", "a", "b"], [None], ["a", "a", "a", None])


@checked
def problems(
    *,
    max_jobs: int = 4,
    max_tasks: int = 8,
    max_machines: int = 3,
    durations: st.SearchStrategy[Time] | None = None,
    shop_rules: Collection[str] = (),
    times: str = "small",
    without: Collection[str] = (),
) -> st.SearchStrategy[Problem]:
    """Problems with chained and many-way parallel operations and precedences of any depth.

    A parallel operation counts as one task. Any of `ALL_RULES` is switched on by `shop_rules`, and
    off by `without`; those of `PAPER_RULES` are on by default. `times` is one of `TIMES`: small
    whole numbers, mostly zeros, nine decimals, or up to the limit. Every problem has a schedule.
    """
    on, off = as_tuple(shop_rules, "shop_rules", str), as_tuple(without, "without", str)
    for name, listed in (("shop_rules", on), ("without", off)):
        for rule in listed:
            require_choice(name, rule, ALL_RULES)
    for name, most in (
        ("max_jobs", max_jobs),
        ("max_tasks", max_tasks),
        ("max_machines", max_machines),
    ):
        require_whole(name, most, 1, 10_000)
    require_choice("times", times, TIMES)
    rules = {*PAPER_RULES, *on, *["zero-durations"] * (times == "zeros")} - set(off)
    if "shifts" in rules and times in ("decimals", "large"):
        raise refuse("times", f"{times} and shifts together would pass the limit on times")
    return _problems(max_jobs, max_tasks, max_machines, durations, rules, times)


@st.composite
def _problems(
    draw: st.DrawFn,
    max_jobs: int,
    max_tasks: int,
    max_machines: int,
    durations: st.SearchStrategy[Time] | None,
    shop_rules: Collection[str],
    times: str,
) -> Problem:
    drawn = draw_times(draw, times, max_tasks, "zero-durations" in shop_rules)
    machines = [f"M{number + 1}" for number in range(draw(st.integers(1, max_machines)))]
    options = st.dictionaries(
        st.sampled_from(machines),
        drawn.durations if durations is None else durations,
        min_size=1,
        max_size=None if "flexibility" in shop_rules else 1,
    )
    family = st.sampled_from([*_FAMILIES, None]) if "setups" in shop_rules else st.none()
    if "batches" in shop_rules:  # few tasks would share with many families
        family = st.sampled_from(draw(st.sampled_from(_FAMILIES_FOR_BATCHES)))
    jobs, groups, ranks = draw_jobs(
        draw, st.builds(Operation, options, family=family), max_jobs, max_tasks, shop_rules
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
    problem = Problem(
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
    if "mounted" in shop_rules:
        mounted = {m: {"family": own} for m in machines if (own := draw(family))}
        problem = replace(problem, mounted=mounted)
    if "batches" in shop_rules:
        problem = with_batches(draw, problem, drawn)
    return with_time_rules(draw, problem, shop_rules, drawn, ranks)
