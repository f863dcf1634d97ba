"""List scheduling by runs. A run is a batch, or one task alone."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from typing import Any

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Batches, Solution, ints, running_order
from fjsp_parallel.heuristics.dispatch import Timetable, in_order
from fjsp_parallel.scheduling.disjunctive.batches import (
    Fill,
    batch_end,
    fill_of,
    fits,
    may_share,
    with_member,
)
from fjsp_parallel.scheduling.disjunctive.staff import Stint, crew_free, earliest_stint
from fjsp_parallel.scheduling.disjunctive.timing import listed, start_for

Run = Sequence[int]


class RunTable(Timetable):
    """A timetable that also takes batches. Its methods read each task's option from `option`."""

    def __init__(self, shop: ShopGraph, option: Iterable[int]) -> None:
        super().__init__(shop)
        self.batching, self.option = listed(shop.batching), list(option)
        self._label, self._lasts = list(range(len(self.end))), [0] * len(self.end)

    def beside(self, task: int) -> list[int]:
        """Its options on the machine that it has now: one for each crew."""
        own = range(self.option_bounds[task], self.option_bounds[task + 1])
        return [option for option in own if self.machine[option] == self.machine[self.option[task]]]

    def take_crew_of(self, task: int, other: int) -> None:
        """On its machine, if that crew can do it."""
        crew = self.staffing.crew
        same = (option for option in self.beside(task) if crew[option] == crew[self.option[other]])
        self.option[task] = next(same, self.option[task])

    def first_chance(self, task: int, now: int) -> int:
        """From now on, when someone is free and on shift to start it on its machine."""
        chances = sorted(
            (max(now, crew_free(self.staffing, self.person_free, option)), option)
            for option in self.beside(task)
        )
        first = NEVER
        for free, option in chances:
            if free < first:
                first = min(first, self.stint_from(free, option).start)
        return first

    def fill(self, run: Run) -> Fill:
        first = self.option[run[0]]
        if self.batching is None:
            return Fill(0, self.duration[first], first, first)
        fill = fill_of(self.batching, first, self.duration[first])
        for task in run[1:]:
            fill = self._with(fill, self.option[task])
        return fill

    def joined(self, fill: Fill, task: int) -> Fill | None:
        """None if the task does not fit."""
        option = self.option[task]
        if not (self.batching and may_share(self.batching, fill.strictest, option)):
            return None
        fill = self._with(fill, option)
        return fill if fits(self.rules, self.batching, self.machine[option], fill) else None

    def split_to_fit(self, tasks: Iterable[int]) -> list[list[int]]:
        """Each task goes into the first batch that has room for it."""
        batches: list[tuple[list[int], Fill]] = []
        for task in tasks:
            for place, (members, fill) in enumerate(batches):
                if fuller := self.joined(fill, task):
                    batches[place] = [*members, task], fuller
                    break
            else:
                batches.append(([task], self.fill([task])))
        return [members for members, _ in batches if len(members) > 1]

    def _with(self, fill: Fill, option: int) -> Fill:
        machine, duration = self.machine[option], self.duration[option]
        return with_member(self.rules, self.batching, machine, fill, option, duration)

    def span(self, run: Run, not_before: int = 0) -> tuple[int, int]:
        """The start and end that the run would have next."""
        fill = self.fill(run)
        machine, ready = self.machine[fill.strictest], self._ready(run, fill, not_before)
        if self.staffing:
            start, _, end = self._stint(run, fill, ready)
            return start, end
        end = batch_end(self.rules, machine, ready, fill)
        return start_for(self.rules, machine, end, fill.duration), end

    def _ready(self, run: Run, fill: Fill, not_before: int) -> int:
        return max(self.available(fill.strictest), not_before, *map(self.ready.__getitem__, run))

    def _stint(self, run: Run, fill: Fill, ready: int) -> Stint:
        attended = max(self.staffing.attended[self.option[task]] for task in run)
        machine = self.machine[fill.strictest]
        return earliest_stint(self.rules, self.staffing, machine, ready, fill, attended)

    def place_run(self, run: Run, not_before: int = 0) -> list[int]:
        """Returns the tasks that were waiting only for it."""
        fill = self.fill(run)
        ready, released = self._ready(run, fill, not_before), []
        if self.staffing:
            self.attend(run, fill.strictest, stint := self._stint(run, fill, ready))
            end = stint.end
        else:
            end = batch_end(self.rules, self.machine[fill.strictest], ready, fill)
        for task in run:
            self._label[task], self._lasts[task] = run[0], fill.duration
            released += self.settle(task, self.option[task], end)
        return released

    def solution(self) -> Solution:
        batches = self.batching and Batches(ints(self._label), ints(self._lasts))
        return super().solution()._replace(batches=batches)


def in_turn(shop: ShopGraph, batches: Iterable[Run], turn: Callable[[int], Any]) -> Iterator[Run]:
    """Every run, by its first task's turn among those whose predecessors have been given.

    Batches that wait for each other, or for themselves, are split.
    """
    waiting_for = list(map(len, shop.predecessors))
    batch_of = {task: own for own in map(list, batches) for task in own}
    gathering: dict[int, list[int]] = {}  # by the identity of a batch, its members that are there

    def arrivals(tasks: Iterable[int]) -> Iterator[tuple[Any, Run]]:
        for task in tasks:
            if (batch := batch_of.get(task)) is None:
                yield turn(task), [task]
                continue
            gathering.setdefault(id(batch), []).append(task)
            if len(gathering[id(batch)]) == len(batch):
                yield turn(batch[0]), gathering.pop(id(batch))

    ready = list(arrivals(task for task, count in enumerate(waiting_for) if not count))
    heapify(ready)
    while ready or gathering:
        if ready:
            run = heappop(ready)[1]
        else:
            run = gathering.pop(next(iter(gathering)))
            batch_of[run[0]][:] = [task for task in batch_of[run[0]] if task not in run]
        yield run
        for later in (later for task in run for later in shop.successors[task]):
            waiting_for[later] -= 1
            for entry in () if waiting_for[later] else arrivals([later]):
                heappush(ready, entry)


def runs_in_order(shop: ShopGraph, solution: Solution, order: Run | None = None) -> list[Run]:
    """By time, unless an order of the tasks is given."""
    tasks = running_order(shop.graph, solution).tolist() if order is None else order
    if not (batches := solution.together()):
        return [[task] for task in tasks]
    return list(in_turn(shop, batches, {task: n for n, task in enumerate(tasks)}.__getitem__))


def as_early_as_possible(shop: ShopGraph, solution: Solution, order: Run | None = None) -> Solution:
    """With the solution's options and batches."""
    if solution.batches is None and order is not None:
        return in_order(shop, order, solution.option)
    table = RunTable(shop, solution.option.tolist())
    for run in runs_in_order(shop, solution, order):
        table.place_run(run)
    return table.solution()
