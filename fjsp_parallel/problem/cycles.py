"""Finds the contradictions that leave a problem without any schedule, and words them."""

from collections.abc import Iterator
from itertools import pairwise

from fjsp_parallel.errors import Fault, quote
from fjsp_parallel.problem.statement import Statement

Event = tuple[str, str]  # ("start" | "end", job) or ("parallel", its name)
_LONGEST_WALK = 30


def cycle_faults(problem: Statement) -> Iterator[Fault]:
    if not problem.parallel and not any(job.after for job in problem.jobs):
        return
    import networkx as nx

    events: nx.DiGraph[Event] = nx.DiGraph()
    events.add_edges_from(_arcs(problem))
    if nx.is_directed_acyclic_graph(events):
        return
    for knot in nx.strongly_connected_components(events):
        if len(knot) == 1:
            continue
        first = min(knot)
        second = next(event for event in events[first] if event in knot)
        walk = [first, *nx.shortest_path(events, second, first)]
        arcs = [(tail, head, events[tail][head]["job"]) for tail, head in pairwise(walk)]
        waiting = [job for tail, _, job in arcs if tail[0] == "end"]
        yield Fault(
            "",
            f"the problem contradicts itself, as these form a cycle: {_in_words(arcs)}",
            ("after", waiting[0]) if waiting else first,
        )


def _arcs(problem: Statement) -> Iterator[tuple[Event, Event, dict[str, str]]]:
    """Only what couples jobs can lie on a cycle, so ordinary operations are left out."""
    for job in problem.jobs:
        shared = [("parallel", item.parallel) for item in job.operations if item.parallel]
        for earlier, later in pairwise([("start", job.name), *shared, ("end", job.name)]):
            yield earlier, later, {"job": job.name}
        for name in job.after:
            yield ("end", name), ("start", job.name), {"job": job.name}


def _in_words(arcs: list[tuple[Event, Event, str]]) -> str:
    clauses = []
    for (earlier_kind, earlier), (later_kind, later), job in arcs:
        if earlier_kind == "end":
            clauses.append(f"job {quote(later)} waits for job {quote(earlier)}")
        elif earlier_kind == later_kind == "parallel":
            clauses.append(f"job {quote(job)} runs {quote(earlier)} before {quote(later)}")
        elif earlier_kind == "parallel":
            clauses.append(f"job {quote(job)} cannot finish before {quote(earlier)} has run")
        elif later_kind == "parallel":
            clauses.append(f"parallel operation {quote(later)} needs job {quote(job)}")
    if len(clauses) > _LONGEST_WALK:
        clauses[_LONGEST_WALK - 1 : -1] = [f"({len(clauses) - _LONGEST_WALK} more)"]
    return "; ".join(clauses)
