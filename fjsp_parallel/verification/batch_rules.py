"""The validator's rules on batches. How long one lasts is checked with the other durations."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.values.times import exact, plain
from fjsp_parallel.schedule.plan import ScheduledOperation
from fjsp_parallel.verification.case import Case, breach, named
from fjsp_parallel.verification.runs import member_key, precedences
from fjsp_parallel.verification.violations import Violation


def _run_as_one(case: Case) -> Iterator[Violation]:
    for name, entries in case.by_batch.items():
        machine, places = entries[0].machine, {(e.machine, e.start, e.end): e for e in entries}
        if len(places) > 1:
            found = ", ".join(f"{case.timed(e)} is on {quote(e.machine)}" for e in places.values())
            message = f"batch {quote(name)} must have one machine, start and end: {found}"
            yield breach("batch-together", message, *entries)
        elif machine not in case.problem.batching and _member_count(case, entries) > 1:
            message = f"batch {quote(name)} is on {quote(machine)}, which runs no batches"
            yield breach("batch-together", message, *entries)


def _member_count(case: Case, entries: list[ScheduledOperation]) -> int:
    return len({member_key(case.work[e.job, e.step], (e.job, e.step)) for e in entries})


def _parallel_operations_stay_whole(case: Case) -> Iterator[Violation]:
    for name, entries in case.by_group.items():
        if len({entry.batch for entry in entries}) > 1:
            message = f"the members of parallel operation {quote(name)} must name the same batch"
            yield breach("batch-together", message, *entries)


def _one_family(case: Case) -> Iterator[Violation]:
    for name, entries in case.by_batch.items():
        families = {case.work[entry.job, entry.step].family: entry for entry in entries}
        if len(families) > 1:
            found = ", ".join(
                f"{named(entry)} has {'none' if family is None else quote(family)}"
                for family, entry in families.items()
            )
            message = f"batch {quote(name)} must have one family: {found}"
            yield breach("batch-family", message, *entries)


def _within_capacity(case: Case) -> Iterator[Violation]:
    for machine, batching in case.problem.batching.items():
        for run in case.runs[machine]:
            size = case.sequences.size(run)
            if size > exact(batching.capacity) and not (run.is_cut_short or run.is_fact):
                what = named(run.entries[0]) if run.batch is None else f"batch {quote(run.batch)}"
                message = (
                    f"{what} has the size {plain(size)}, "
                    f"but {quote(machine)} has a capacity of {batching.capacity}"
                )
                yield breach("batch-capacity", message, *run.entries)


def _no_member_waits_for_another(case: Case) -> Iterator[Violation]:
    """Times alone cannot show it where a batch takes no time."""
    if all(len(entries) == 1 for entries in case.by_batch.values()):
        return

    def node(step: Step) -> Hashable:
        if (entry := case.entries.get(step)) and entry.batch is not None:
            return (entry.batch,)
        return member_key(case.work[step], step)

    facts = case.entries.keys() - case.planned.keys()
    arcs = [(node(a), node(b)) for a, b in precedences(case.problem) if b not in facts]
    order = TopologicalSorter[Hashable]()
    for earlier, later in arcs:
        order.add(later, earlier)
    with suppress(CycleError):
        return order.prepare()
    import networkx as nx  # slow to load

    graph: nx.DiGraph[Hashable] = nx.DiGraph(arcs)
    knots = {n for knot in nx.strongly_connected_components(graph) if len(knot) > 1 for n in knot}
    for name, entries in case.by_batch.items():
        if ((name,) in knots or graph.has_edge((name,), (name,))) and len(entries) > 1:
            members = ", ".join(map(named, entries))
            message = f"in batch {quote(name)}, one member waits for another: {members}"
            yield breach("batch-precedence", message, *entries)


BATCH_RULES = (
    _run_as_one,
    _parallel_operations_stay_whole,
    _one_family,
    _within_capacity,
    _no_member_waits_for_another,
)
