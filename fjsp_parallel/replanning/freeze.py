"""Times the work that is frozen, so that the search can take it for pinned."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from heapq import heappop, heappush
from itertools import pairwise

from fjsp_parallel.graph.layout import Past, step_arcs
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, NOBODY, options_of, overrun_of
from fjsp_parallel.heuristics.fitting import UNPLANNED, as_planned
from fjsp_parallel.heuristics.pins import pinned_tasks, without_pins
from fjsp_parallel.heuristics.warm_start import old_rank
from fjsp_parallel.problem.jobs import Pin, Step
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.scheduling.activity_list import Run, runs_by_priority
from fjsp_parallel.scheduling.disjunctive.timing import starts_of
from fjsp_parallel.scheduling.resources import after_setup
from fjsp_parallel.scheduling.timetable import Timetable
from fjsp_parallel.solving.unchanged import unchanged_solution


def with_frozen(
    shop: ShopGraph, old: Schedule, until: Time, exempt: Collection[Step]
) -> tuple[Past, Schedule]:
    """The shop's past with pins for what was to start before `until`, and a draft around them."""
    machines = {
        task: entry.machine
        for entry in old.operations
        if entry.start < until and (step := (entry.job, entry.step)) not in exempt
        for task in [shop.task_of_step.get(step)]
        if task is not None and entry.machine in shop.tasks[task].options
    }
    outage = _Outage(shop, until)
    free = outage.holds_up(old.operations) | outage.holds_up(shop.past.started.values())
    if (
        shop.equipment
        and not (free or exempt)
        and unchanged_solution(shop, old, as_planned(shop, old), ())
    ):
        # Timing it again might move what still holds as it is.
        entries = (e for e in old.operations if shop.task_of_step.get((e.job, e.step)) in machines)
        return replace(
            shop.past, frozen={(e.job, e.step): Pin(e.machine, e.start) for e in entries}
        ), old
    while True:
        machines = {task: machine for task, machine in machines.items() if task not in free}
        solution = _Timing(shop, old, machines).table.solution()
        starts = starts_of(shop.graph, solution)
        draft = shop.entries(solution, starts)
        frozen = (e for e in draft if shop.task_of_step.get((e.job, e.step)) in machines)
        if not (free := outage.holds_up(frozen)):
            break
    pins: dict[Step, Pin] = {}
    for task, machine in machines.items():
        if solution.end[task] < overrun_of(shop.graph):
            own = shop.tasks[task].pinned_start
            pin = Pin(machine, shop.scale.time(starts[task]) if own is None else own)
            pins |= dict.fromkeys(shop.tasks[task].members, pin)
    return replace(shop.past, frozen=pins), Schedule(draft)


class _Outage:
    """The machines that are down past the frozen time. Their work is not frozen."""

    def __init__(self, shop: ShopGraph, until: Time) -> None:
        self.shop, self.until = shop, until
        self.since = {
            name: min(starts)
            for name, windows in shop.problem.downtime.items()
            if (starts := [start for start, end in windows if start < until < end])
        }

    def holds_up(self, entries: Iterable[ScheduledOperation]) -> set[int]:
        """The tasks of the entries that run into it, and all that waits for those."""
        shop = self.shop
        steps = {
            (entry.job, entry.step)
            for entry in (entries if self.since else ())
            if entry.end > self.since.get(entry.machine, entry.end)
            and (entry.end > self.until or not entry.actual)
        }
        steps |= (
            {later for earlier, later in step_arcs(shop.problem) if earlier in steps}
            if steps
            else set()
        )
        tasks = {shop.task_of_step[step] for step in steps if step in shop.task_of_step}
        for task in range(shop.graph.task_count) if tasks else ():
            tasks.update(shop.successors[task] if task in tasks else ())
        return tasks


class _Timing:
    """Frozen runs go in their machines' old order, each as soon from its old start as it can.

    What they wait for goes with them, and all the rest behind.
    """

    def __init__(self, shop: ShopGraph, old: Schedule, machines: dict[int, str]) -> None:
        self.shop, self.frozen = shop, machines
        planned = as_planned(shop, old)
        self.table = table = Timetable(without_pins(shop), planned.option.tolist())
        for task in range(shop.graph.task_count):
            if table.option[task] == UNPLANNED:
                table.option[task] = min(
                    self._choices(task), key=lambda own: table.options[own].duration
                )
        self.keeps_turns = planned.turn is not None  # a setter's order is not that of the starts
        self.not_before = planned.start.clip(0, shop.horizon).tolist()
        batches = [batch for tasks in planned.batches for batch in table.split_to_fit(tasks)]
        batch_of = {task: batch for batch in batches for task in batch}
        rank = [
            (NEVER, 0, task) if start == UNPLANNED else old_rank(table, batch_of, planned, task)
            for task, start in enumerate(planned.start.tolist())
        ]
        needed = set(machines)
        for task in reversed(range(len(rank))):
            for earlier in shop.predecessors[task] if task in needed else ():
                needed.add(earlier)
                rank[earlier] = min(rank[earlier], rank[task])
                self.not_before[earlier] *= earlier in machines
        self.pins = dict.fromkeys(pinned_tasks(shop))
        runs = list(runs_by_priority(shop, batches, rank.__getitem__))
        first = [run for run in runs if not needed.isdisjoint(run)]
        self._place_by_time(first)
        for run in runs:
            if needed.isdisjoint(run):
                table.place_run(run, self.not_before[run[0]])

    def _choices(self, task: int) -> list[int]:
        options, wanted = options_of(self.shop.graph, task), self.frozen.get(task)
        return [option for option in options if wanted in (None, self.shop.station(option)[0])]

    def _place_by_time(self, runs: list[Run]) -> None:
        """Not in the old order overall: a person need not wait for work that is held up."""
        following: list[list[int]] = [[] for _ in runs]
        waiting = [0] * len(runs)
        for earlier, later in self._arcs(runs):
            following[earlier].append(later)
            waiting[later] += 1
        heap = [(0, number) for number, count in enumerate(waiting) if not count]
        while heap:
            hoped, number = heappop(heap)
            if (start := self._first_start(run := runs[number])) > hoped:
                heappush(heap, (start, number))
                continue
            self.table.place_run(run, start)
            for task in run:
                self.pins.pop(task, None)
            for later in following[number]:
                waiting[later] -= 1
                if not waiting[later]:
                    heappush(heap, (start, later))

    def _arcs(self, runs: list[Run]) -> Iterator[tuple[int, int]]:
        number_of = {task: number for number, run in enumerate(runs) for task in run}
        last_on: dict[int, int] = {}
        yield from pairwise(range(len(runs))) if self.keeps_turns else ()
        for number, run in enumerate(runs):
            earlier = (task for member in run for task in self.shop.predecessors[member])
            yield from ((number_of[task], number) for task in earlier if task in number_of)
            if run[0] in self.frozen and self.pins.keys().isdisjoint(run):
                if (machine := self.table.machine_of(run[0])) in last_on:
                    yield last_on[machine], number
                last_on[machine] = number

    def _first_start(self, run: Run) -> int:
        """With its own crew, unless another can start it sooner."""
        table, task = self.table, run[0]
        own, starts = table.option[task], []
        for option in self._choices(task) if len(run) == 1 else [own]:
            table.option[task] = option
            starts.append((self._clear_of_pins(run), option != own, option))
        start, _, table.option[task] = min(starts)
        return start

    def _clear_of_pins(self, run: Run) -> int:
        table, instance, option = self.table, self.table.instance, self.table.option[run[0]]
        own, (start, _, end) = table.options[option], table.timing_of(run, self.not_before[run[0]])
        for task in self.pins if self.pins.keys().isdisjoint(run) else ():
            pin, other = instance.tasks[task].release, table.option[task]
            if (pinned := table.options[other]).machine == own.machine:
                if after_setup(instance, end, own.setup_row, pinned) > pin:
                    pinned_end = table.timing_from(pin, other).end
                    free = after_setup(instance, pinned_end, pinned.setup_row, own)
                    start, _, end = table.timing_of(run, max(start, free))
            elif pinned.pool == own.pool != NOBODY and self._takes_last_person(option, start, pin):
                start, _, end = table.timing_of(
                    run, max(start, table.timing_from(pin, other).freed)
                )
        return start

    def _takes_last_person(self, option: int, start: int, pin: int) -> bool:
        own = self.table.options[option]
        people = self.table.partial.unit_free[own.first_unit : own.stop_unit]
        is_last = sum(free <= pin for free in people) < 2
        return is_last and self.table.timing_from(start, option).freed > pin
