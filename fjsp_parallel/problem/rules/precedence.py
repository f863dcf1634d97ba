"""The checks on what waits for what: unknown steps, and cycles, which leave no schedule."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from fjsp_parallel.errors import Fault, quote, suggestion
from fjsp_parallel.problem.jobs import Job, Operation, Step
from fjsp_parallel.problem.statement import Statement

Event = tuple[str, str, int]  # a job's start, end or step, or a parallel operation
_LONGEST_WALK = 30


class _Arc(NamedTuple):
    """Why one event precedes another, if that needs saying, and what stated it."""

    reason: str = ""
    subject: tuple[object, ...] = ()


def link_causes(operation: Operation, jobs: Mapping[str, Job]) -> Iterator[str]:
    for name, step in operation.after:
        if name not in jobs:
            yield f"'after' names the unknown job {quote(name)}{suggestion(name, jobs)}"
        elif step not in (steps := jobs[name].steps):
            listed = quote(", ".join(map(str, steps)))[1:-1]
            yield f"'after' names step {step} of job {quote(name)}, whose steps are {listed}"


def cycle_faults(problem: Statement) -> Iterator[Fault]:
    links = [(step, other) for step, item in problem.operations() for other in item.after]
    if not (links or problem.parallel or any(job.after for job in problem.jobs)):
        return
    stated, order = list(_arcs(problem, links)), TopologicalSorter[Event]()
    for tail, head, _ in stated:
        order.add(head, tail)
    with suppress(CycleError):
        return order.prepare()
    import networkx as nx  # slow to load, so only for the wording

    events: nx.DiGraph[Event] = nx.DiGraph()
    events.add_edges_from((tail, head, {"arc": arc}) for tail, head, arc in stated)
    for knot in nx.strongly_connected_components(events):
        first = min(knot)
        if len(knot) == 1 and not events.has_edge(first, first):
            continue
        second = next(event for event in events[first] if event in knot)
        walk = [first, *nx.shortest_path(events, second, first)]
        arcs = [events[tail][head]["arc"] for tail, head in pairwise(walk)]
        clauses = [arc.reason for arc in arcs if arc.reason]
        if len(clauses) > _LONGEST_WALK:
            clauses[_LONGEST_WALK - 1 : -1] = [f"({len(clauses) - _LONGEST_WALK} more)"]
        yield Fault(
            "",
            f"the problem contradicts itself, as these form a cycle: {'; '.join(clauses)}",
            next((arc.subject for arc in arcs if arc.subject), first[:2]),
        )


def _arcs(
    problem: Statement, links: list[tuple[Step, Step]]
) -> Iterator[tuple[Event, Event, _Arc]]:
    """Only what couples jobs can lie on a cycle, so other operations are left out."""
    linked = {step for link in links for step in link}
    event_of: dict[Step, Event] = {}
    for job in problem.jobs:
        chain: list[Event] = [("start", job.name, 0)]
        for step, item in zip(job.steps, job.operations, strict=True):
            if item.parallel or (job.name, step) in linked:
                chain.append(
                    ("parallel", item.parallel, 0) if item.parallel else ("step", job.name, step)
                )
                event_of[job.name, step] = chain[-1]
        for earlier, later in pairwise([*chain, ("end", job.name, 0)]):
            yield earlier, later, _Arc(_within_job(job.name, earlier, later))
        for name in job.after:
            reason = f"job {quote(job.name)} waits for job {quote(name)}"
            yield ("end", name, 0), chain[0], _Arc(reason, ("after", job.name))
    for (name, step), (other, its_step) in links:
        reason = f"job {quote(name)} step {step} waits for job {quote(other)} step {its_step}"
        tail, head = event_of[other, its_step], event_of[name, step]
        if tail == head and name != other:
            reason += f", but they run as one in {quote(tail[1])}"
        yield tail, head, _Arc(reason, ("step", name, step))


def _within_job(job: str, earlier: Event, later: Event) -> str:
    def named(event: Event) -> str:
        return quote(event[1]) if event[0] == "parallel" else f"step {event[2]}"

    if earlier[0] == "start":
        is_shared = later[0] == "parallel"
        return f"parallel operation {named(later)} needs job {quote(job)}" if is_shared else ""
    if later[0] == "end":
        return f"job {quote(job)} cannot finish before {named(earlier)} has run"
    return f"job {quote(job)} runs {named(earlier)} before {named(later)}"
