"""Draws problems."""

from collections.abc import Collection
from dataclasses import replace

from hypothesis import strategies as st

from fjsp_parallel.errors import refuse, require_choice
from fjsp_parallel.problem.jobs import Job, Operation, Parallel
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.verification.strategies.batch_rules import BATCH_RULES, with_batches
from fjsp_parallel.verification.strategies.staff_rules import STAFF_RULES
from fjsp_parallel.verification.strategies.time_rules import TIME_RULES, with_time_rules
from fjsp_parallel.verification.strategies.times import TIMES, draw_times

SHOP_RULES = ("release", "due", "downtime", "setups")
_FAMILIES = ("a", "b", "c")
_FAMILIES_FOR_BATCHES = (["a", "a", "b"], [None], ["a", "a", "a", None])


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

    A parallel operation counts as one task. `shop_rules` is any part of `SHOP_RULES`,
    `TIME_RULES`, `BATCH_RULES` and `STAFF_RULES`. `times` is one of `TIMES`: small whole numbers,
    mostly zeros, nine decimals, or up to the limit. Every problem has a schedule.
    """
    for rule in shop_rules:
        require_choice("shop_rules", rule, SHOP_RULES + TIME_RULES + BATCH_RULES + STAFF_RULES)
    require_choice("times", times, TIMES)
    if "shifts" in shop_rules and times in ("decimals", "large"):
        raise refuse("times", f"{times} and shifts together would pass the limit on times")
    drawn = draw_times(draw, times, max_tasks)
    machines = [f"M{number + 1}" for number in range(draw(st.integers(1, max_machines)))]
    options = st.dictionaries(
        st.sampled_from(machines), drawn.durations if durations is None else durations, min_size=1
    )
    family = st.sampled_from([*_FAMILIES, None]) if "setups" in shop_rules else st.none()
    job = st.integers(0, max_jobs - 1)
    job_sets = st.one_of(st.sets(job, min_size=1, max_size=1), st.sets(job, min_size=1, max_size=4))
    is_awaited = st.booleans()
    if "batches" in shop_rules:  # few tasks would share with many families, or many ties
        family = st.sampled_from(draw(st.sampled_from(_FAMILIES_FOR_BATCHES)))
        is_awaited = st.sampled_from([False, False, False, True])

    # Tasks are drawn in an order in which they could run, so the problem has no cycle.
    routes: dict[int, list[tuple[int, Operation]]] = {}
    groups: list[Parallel] = []
    for rank in range(max_tasks - draw(st.integers(0, max_tasks - 1))):
        is_loose = "batches" in shop_rules and draw(st.integers(0, 3)) < 3
        members = {rank % max_jobs} if is_loose else draw(job_sets)
        operation = Operation(draw(options), family=draw(family))
        if len(members) > 1:
            groups.append(Parallel(f"P{len(groups) + 1}", operation.options, operation.family))
            operation = Operation(parallel=groups[-1].name)
        for member in sorted(members):
            routes.setdefault(member, []).append((rank, operation))
    jobs = []
    for number, route in sorted(routes.items()):
        done = [
            f"J{other + 1}" for other, its in sorted(routes.items()) if its[-1][0] < route[0][0]
        ]
        jobs.append(
            Job(
                f"J{number + 1}",
                [item for _, item in route],
                [n for n in done if draw(is_awaited)],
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
    if "batches" in shop_rules:
        problem = with_batches(draw, problem, drawn)
    ranks = {f"J{number + 1}": [rank for rank, _ in route] for number, route in routes.items()}
    return with_time_rules(draw, problem, shop_rules, drawn, ranks)
