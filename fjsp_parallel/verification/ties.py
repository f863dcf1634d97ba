"""Finds the order of runs that take no time and share an instant.

Their times do not tell it, but setups depend on it. They are valid if one order of them all,
over all machines, keeps both the precedences and the setups.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any, Generic, Protocol, TypeVar

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.problem.values.times import Time

_MOST_DEAD_ENDS = 200_000


class Timed(Protocol):
    @property
    def machine(self) -> str: ...
    @property
    def start(self) -> Time: ...
    @property
    def end(self) -> Time: ...
    @property
    def kind(self) -> Hashable:
        """All that the setups before and after it depend on."""


Run = TypeVar("Run", bound=Timed)


@dataclass(eq=False)
class _Stretch(Generic[Run]):
    """Runs of no duration that follow each other on a machine with setups."""

    sequence: list[Run]
    first: int
    size: int
    placed: list[Run] = field(default_factory=list)

    def admits(self, run: Run, fits: Callable[[Run, Run], bool]) -> bool:
        before = self.placed[-1:] or self.sequence[max(0, self.first - 1) : self.first]
        closes, beyond = len(self.placed) + 1 == self.size, self.first + self.size
        after = self.sequence[beyond : beyond + 1] if closes else []
        return all(fits(*pair) for pair in pairwise([*before, run, *after]))

    def state(self) -> Hashable:
        return self.placed[-1].kind if 0 < len(self.placed) < self.size else None


@dataclass(eq=False)
class _Node(Generic[Run]):
    run: Run
    stretch: _Stretch[Run] | None
    waits_for: "list[_Node[Run]]" = field(default_factory=list)


def order_ties(
    by_machine: Mapping[str, list[Run]],
    with_setups: Collection[str],
    waits: Iterable[tuple[Run, Run]],
    fits: Callable[[Run, Run], bool],
) -> None:
    """Reorders the sequences in place. Where no order fits, it keeps the precedences alone."""
    import networkx as nx

    nodes = {id(node.run): node for node in _nodes(by_machine, with_setups)}
    arcs: nx.DiGraph[_Node[Run]] = nx.DiGraph()
    arcs.add_nodes_from(nodes.values())
    for earlier, later in waits:
        if earlier.start == earlier.end == later.start == later.end:
            nodes[id(later)].waits_for.append(nodes[id(earlier)])
            arcs.add_edge(nodes[id(earlier)], nodes[id(later)])
    if not nx.is_directed_acyclic_graph(arcs):
        return  # batches that wait for each other have no order, which is a breach of its own
    _chain_alike([node for node in nodes.values() if not arcs.degree(node)], arcs)
    rank = {node: place for place, node in enumerate(nx.topological_sort(arcs))}
    arcs.add_edges_from(
        (one, other)
        for one, other in pairwise(nodes.values())
        if one.stretch and one.stretch is other.stretch
    )
    for members in nx.weakly_connected_components(arcs):
        knot = sorted(members, key=lambda node: (node.run.start, rank[node]))
        if not _Search(knot, fits).succeeds():
            for node in knot:
                if node.stretch:
                    node.stretch.placed.append(node.run)
        for stretch in {node.stretch for node in knot if node.stretch}:
            stretch.sequence[stretch.first : stretch.first + stretch.size] = stretch.placed


def _nodes(
    by_machine: Mapping[str, list[Run]], with_setups: Collection[str]
) -> Iterator[_Node[Run]]:
    for machine, sequence in by_machine.items():
        first = 0
        for is_instant, together in groupby(sequence, lambda run: run.start == run.end):
            runs = list(together)
            stretch = _Stretch(sequence, first, len(runs)) if machine in with_setups else None
            if is_instant:
                yield from (_Node(run, stretch) for run in runs)
            first += len(runs)


def _chain_alike(free: list[_Node[Run]], arcs: Any) -> None:
    """Runs that nothing tells apart need to be tried in one order only."""
    latest: dict[Hashable, _Node[Run]] = {}
    for node in free:
        kind = node.stretch, node.run.start, node.run.kind
        if node.stretch and kind in latest:
            node.waits_for.append(latest[kind])
            arcs.add_edge(latest[kind], node)
        latest[kind] = node


class _Search(Generic[Run]):
    """Depth first through a knot: runs whose orders bear on each other, listed by time."""

    def __init__(self, knot: list[_Node[Run]], fits: Callable[[Run, Run], bool]) -> None:
        self.knot, self.fits = knot, fits
        self.stretches = list({node.stretch for node in knot if node.stretch})
        self.trail: list[int] = []
        self.placed: set[_Node[Run]] = set()
        self.mask = 0  # the same, as one number
        self.dead_ends: set[Hashable] = set()

    def succeeds(self) -> bool:
        untried = [self._choices()]
        while len(self.trail) < len(self.knot):
            if (place := next(untried[-1], None)) is not None:
                self._place(place)
                is_dead = self.dead_ends and self._state() in self.dead_ends
                untried.append(iter(()) if is_dead else self._choices())
            elif self.trail:
                self._back_out()
                untried.pop()
            else:
                return False
        return True

    def _choices(self) -> Iterator[int]:
        first = (~self.mask & (self.mask + 1)).bit_length() - 1
        for place in range(first, len(self.knot)):
            node = self.knot[place]
            if node.run.start != self.knot[first].run.start:
                return
            if node in self.placed or not self.placed.issuperset(node.waits_for):
                continue
            if node.stretch is None:
                yield place
                return  # it needs no setup, so waiting with it gains nothing
            if node.stretch.admits(node.run, self.fits):
                yield place

    def _state(self) -> Hashable:
        return self.mask, *(stretch.state() for stretch in self.stretches)

    def _place(self, place: int) -> None:
        node = self.knot[place]
        self.trail.append(place)
        self.placed.add(node)
        self.mask ^= 1 << place
        if node.stretch:
            node.stretch.placed.append(node.run)

    def _back_out(self) -> None:
        self.dead_ends.add(self._state())
        node = self.knot[place := self.trail.pop()]
        if len(self.dead_ends) > _MOST_DEAD_ENDS:
            raise refuse(
                f"machine {quote(node.run.machine)} at {node.run.start}",
                "too many families with setups take no time at one instant to tell their order",
            )
        self.placed.remove(node)
        self.mask ^= 1 << place
        if node.stretch:
            node.stretch.placed.pop()
