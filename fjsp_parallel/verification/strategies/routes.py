"""Draws jobs: which tasks each has, which they share, and which jobs wait for others."""

from collections.abc import Collection

from hypothesis import strategies as st

from fjsp_parallel.problem.jobs import Job, Operation, Parallel

_MOSTLY = st.sampled_from([True, True, True, False])
_SELDOM = st.sampled_from([False, False, False, True])
_SOMETIMES = st.sampled_from([False, True, False, True, False])
_MOST_MEMBERS = 4


def draw_jobs(
    draw: st.DrawFn,
    operations: st.SearchStrategy[Operation],
    max_jobs: int,
    max_tasks: int,
    rules: Collection[str],
) -> tuple[list[Job], list[Parallel], dict[str, list[int]]]:
    """Tasks are drawn in an order in which they could run, so there is no cycle.

    Each job's places in that order come last.
    """
    count = max_tasks - draw(st.integers(0, max_tasks - 1))
    has_batches = "batches" in rules  # which many ties would keep from forming
    # By chance alone a job seldom ends before another begins, so the order is cut into stages.
    is_staged = "precedence" in rules and min(count, max_jobs) > 1
    is_staged = is_staged and draw(_SELDOM if has_batches else _MOSTLY)
    stage_count = draw(st.integers(2, min(3, count, max_jobs))) if is_staged else 1
    stages = [range(job, job + 1) for job in range(stage_count)]
    for _ in range(stage_count, max_jobs):
        first = draw(st.integers(0, stage_count - 1))
        stages.append(draw(st.sampled_from([range(stage_count), range(first, first + 1)])))
    routes: dict[int, list[tuple[int, Operation]]] = {}
    groups: list[Parallel] = []
    for rank in range(count):
        present = [job for job, own in enumerate(stages) if rank * stage_count // count in own]
        members = {present[rank % len(present)]}
        if not (has_batches and draw(_MOSTLY)):
            is_shared = "parallel" in rules and len(present) > 1 and draw(_SOMETIMES)
            least, most = (2, _MOST_MEMBERS) if is_shared else (1, 1)
            members = draw(st.sets(st.sampled_from(present), min_size=least, max_size=most))
        operation = draw(operations)
        if len(members) > 1:
            groups.append(Parallel(f"P{len(groups) + 1}", operation.options, operation.family))
            operation = Operation(parallel=groups[-1].name)
        for member in sorted(members):
            routes.setdefault(member, []).append((rank, operation))
    # A job may wait for one that is listed after it.
    numbers = draw(st.permutations(range(1, len(routes) + 1)))
    named = {
        f"J{number}": route for number, route in sorted(zip(numbers, routes.values(), strict=True))
    }
    is_awaited = (_MOSTLY if is_staged else _SELDOM) if "precedence" in rules else st.just(False)
    jobs = [
        Job(
            name,
            [operation for _, operation in route],
            [
                other
                for other, its in named.items()
                if its[-1][0] < route[0][0] and draw(is_awaited)
            ],
        )
        for name, route in named.items()
    ]
    return jobs, groups, {name: [rank for rank, _ in route] for name, route in named.items()}
