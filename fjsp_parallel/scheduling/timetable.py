"""The decoder for plain Python, a run at a time, so that a first plan needs no compiler."""

from bisect import insort
from collections.abc import Iterable, Sequence
from itertools import count as counter
from itertools import groupby
from operator import attrgetter, itemgetter

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import (
    NEVER,
    Attendance,
    Batches,
    Ints,
    Solution,
    has_setups,
    ints,
    time_rules,
    waits,
)
from fjsp_parallel.kernels.records import Record, Records, listed
from fjsp_parallel.scheduling.activity_list import Run, runs_by_priority, runs_in_order, setups_of
from fjsp_parallel.scheduling.batching import (
    LOOKAHEAD,
    Batch,
    can_batch,
    fits,
    is_worth_adding,
    may_share,
    with_member,
)
from fjsp_parallel.scheduling.clearing import place_clear_of_pins
from fjsp_parallel.scheduling.equipment import Setup, equipped_timing, has_room, hold_equipment
from fjsp_parallel.scheduling.flow import first_lot_done
from fjsp_parallel.scheduling.instance import (
    ANY,
    Allowed,
    instance_of,
    listed_instance,
    option_numbers,
)
from fjsp_parallel.scheduling.partial_schedule import Timing, empty_schedule
from fjsp_parallel.scheduling.repaired import breaks_flow, repaired
from fjsp_parallel.scheduling.resources import hold, pool_free, resources_ready
from fjsp_parallel.scheduling.timing import TIMING_FIELDS, earliest_timing

_timing_key = attrgetter(*TIMING_FIELDS)

_SECONDS_PER_TASK, _SECONDS_PER_TASK_AND_RULE = 1.6e-5, 0.6e-5


class Timetable:
    """A partial schedule that knows which tasks may come next.

    `option` has each task's, which the methods on runs read. Raising `ready` holds a task back.
    An option has a `Batch`'s fields, and stands for a batch of one, which is slow to make.
    """

    def __init__(self, shop: ShopGraph, option: Iterable[int] | None = None) -> None:
        count, instance = shop.graph.task_count, instance_of(shop)
        self.shop, self.instance = shop, listed_instance(shop)
        self.options, self.successors = self.instance.options, shop.successors
        self.partial, self.wait = listed(empty_schedule(instance)), waits(shop.graph)
        self.option = [0] * count if option is None else list(option)
        self.ready: list[int] = instance.tasks["release"].tolist()
        self.waiting_for = list(map(len, shop.predecessors))
        self.start, self.freed, self.end, self._duration = ([0] * count for _ in range(4))
        self._label = list(range(count))
        # By task, with the number of tasks that were placed before it.
        self._setups: dict[int, tuple[int, ...]] = {}
        self._places = counter()
        # For a shop with flow: what a repair may change, and before when each task must not start.
        self.allowed = ANY
        self._not_before: dict[int, int] = {}

    def sources(self) -> list[int]:
        return [task for task, count in enumerate(self.waiting_for) if not count]

    def options_of(self, task: int) -> range:
        return option_numbers(self.instance.tasks[task])

    def machine_of(self, task: int) -> int:
        return int(self.options[self.option[task]].machine)

    def options_on_its_machine(self, task: int) -> list[int]:
        """One for each crew."""
        machine = self.machine_of(task)
        return [own for own in self.options_of(task) if self.options[own].machine == machine]

    def timing_from(self, ready: int, option: int) -> Timing:
        """Whatever is booked."""
        own = self.options[option]
        return earliest_timing(self.instance, own, ready, own)

    def timing_with(self, task: int, option: int) -> Timing:
        """If the task came next, and alone."""
        if (own := self.options[option]).need:
            return self._equipped([own], own, self.ready[task])[0]
        free = resources_ready(self.instance, self.partial, own)
        return self.timing_from(max(self.ready[task], free), option)

    def quickest_option(self, task: int, options: Iterable[int] | None = None) -> int:
        """The duration counts twice, as a slow machine also holds up the tasks behind.

        Only those that can still win are timed. Of equals, it is the crew that would wait least.
        """
        hopes, ready, partial = [], self.ready[task], self.partial
        unit_free, machine_free = partial.unit_free, partial.machine_free
        for option in self.options_of(task) if options is None else options:
            own = self.options[option]
            free, start = unit_free[own.first_unit], machine_free[own.machine]
            start = start if start > free else free  # `max` is slow, and this loop is hot
            start = start if start > ready else ready
            hopes.append((start + 2 * own.duration, -free, option))
        hopes.sort()
        least, best, timed = 2 * NEVER, hopes[0][2], set()
        for hope, _, option in hopes if len(hopes) > 1 else ():
            if hope >= least:
                break
            own = self.options[option]
            start = max(ready, resources_ready(self.instance, partial, own))
            if own.need or (kind := (start, _timing_key(own))) not in timed:
                if own.need:  # a setup takes the machine's time as well
                    timing, setup = self._equipped([own], own, ready)
                    score = timing.end + own.duration + setup.end - setup.start
                else:
                    timed.add(kind)
                    score = earliest_timing(self.instance, own, start, own).end + own.duration
                if score < least:
                    least, best = score, option
        return best

    def first_start(self, task: int, now: int) -> int:
        """From now on, when someone is free and on shift to start it on its machine."""
        first = NEVER
        for free, option in sorted(
            (max(now, pool_free(self.partial, self.options[option])), option)
            for option in self.options_on_its_machine(task)
        ):
            if free < first:
                first = min(first, self.timing_from(free, option).start)
        return first

    def take_crew_of(self, task: int, other: int) -> None:
        """On its machine, if that crew can do it."""
        pool = self.options[self.option[other]].pool
        same = (own for own in self.options_on_its_machine(task) if self.options[own].pool == pool)
        self.option[task] = next(same, self.option[task])

    def batch_of(self, run: Run) -> Batch:
        batch: Batch = self.options[self.option[run[0]]]
        for task in run[1:]:
            batch = with_member(self.instance, batch, self.options[self.option[task]])
        return batch

    def split_to_fit(self, tasks: Iterable[int]) -> list[list[int]]:
        """Each task goes into the first batch that has room. Those left alone are not listed."""
        runs: list[tuple[list[int], Batch]] = []
        for task in tasks:
            option = self.options[self.option[task]]
            for place, (members, batch) in enumerate(runs):
                if may_share(self.options[self.option[members[0]]], option) and fits(
                    self.instance, fuller := with_member(self.instance, batch, option), option
                ):
                    runs[place] = [*members, task], fuller
                    break
            else:
                runs.append(([task], option))
        return [members for members, _ in runs if len(members) > 1]

    def timing_of(self, run: Run, not_before: int = 0) -> Timing:
        """If the run came next."""
        run = run[: self._room_for(run)]
        return self._timing(run, self.batch_of(run), not_before)[0]

    def _room_for(self, run: Run) -> int:
        """How many of its first members have their tools and crews, and the same hours."""
        first = self.options[self.option[run[0]]]
        for count, task in enumerate(run if first.need and len(run) > 1 else ()):
            own = self.options[self.option[task]]
            self.partial.members[count] = own.need
            if count and not (
                may_share(first, own) and has_room(self.instance, self.partial.members, count + 1)
            ):
                return count
        return len(run)

    def _equipped(self, members: list[Record], batch: Batch, arrived: int) -> tuple[Timing, Setup]:
        self.partial.members[: len(members)] = [own.need for own in members]
        return equipped_timing(
            self.instance, self.partial, members[0], len(members), arrived, batch, NEVER
        )[1:]

    def _timing(self, run: Run, batch: Batch, not_before: int) -> tuple[Timing, Setup | None]:
        option = self.options[self.option[run[0]]]
        if option.need:
            arrived = max(not_before, *(self.ready[task] for task in run))
            return self._equipped([self.options[self.option[task]] for task in run], batch, arrived)
        ready = resources_ready(self.instance, self.partial, option)
        for task in run:
            if self.ready[task] > ready:
                ready = self.ready[task]
        ready = ready if ready > not_before else not_before
        return earliest_timing(self.instance, option, ready, batch), None

    def place(self, task: int, option: int) -> list[int]:
        """Alone. Returns the tasks that were waiting only for it."""
        self.option[task] = option
        return self.place_run((task,))

    def place_run(self, run: Run, not_before: int = 0) -> list[int]:
        """Returns the tasks that were waiting only for it."""
        if len(run) > 1 and (count := self._room_for(run)) < len(run):
            return self.place_run(run[:count], not_before) + self.place_run(run[count:], not_before)
        batch, ready, released = self.batch_of(run), self.ready, []
        (timing, setup), option = (
            self._timing(run, batch, not_before),
            self.options[self.option[run[0]]],
        )
        if self.shop.flow:
            self._not_before |= dict.fromkeys(run, not_before)
        if setup is None:
            hold(self.partial, option, timing)
        else:
            hold_equipment(self.instance, self.partial, option, len(run), timing, setup)
        for task in run if self.shop.equipment else ():
            self._setups[task] = *(setup or (0, 0, 0, 0)), next(self._places)
        for task in run:
            self.start[task], self.freed[task], self.end[task] = timing
            self._label[task], self._duration[task] = run[0], batch.duration
            passed_on = self._passed_on(task) if setup else timing.end + self.wait[task]
            for later in self.successors[task]:
                if passed_on > ready[later]:
                    ready[later] = passed_on
                self.waiting_for[later] -= 1
                if not self.waiting_for[later]:
                    released.append(later)
        return released

    def _passed_on(self, task: int) -> int:
        timing = Timing(self.start[task], self.freed[task], self.end[task])
        option = self.options[self.option[task]]
        return first_lot_done(self.instance, option, timing) + self.wait[task]

    def hold_for(self, start: Sequence[int], end: Sequence[int] | None = None) -> None:
        """Holds tasks so that their followers can start then, but not beyond their own `end`."""
        for task, links in enumerate(self.shop.flow.links if self.shop.flow else ()):
            for earlier in links:
                needed = start[task] - self.instance.flow.tasks[earlier].max_wait
                needed = min(needed, end[earlier] if end else self.shop.horizon)
                self.partial.hold[earlier] = max(self.partial.hold[earlier], needed)

    def place_again(self, run: Run, not_before: int) -> None:
        """After `partial` was set back. The ends of its predecessors alone count."""
        for task in run:
            ends = map(self._passed_on, self.shop.predecessors[task])
            self.ready[task] = max([self.instance.tasks[task].release, *ends])
        self.place_run(run, not_before)

    def solution(self) -> Solution:
        """Where it would miss a longest wait or stock, it is repaired."""
        solution = self._as_placed()
        if not breaks_flow(self.shop, solution):
            return solution
        return repaired(self.shop, solution, self.partial.hold, self._not_before, self.allowed)

    def _as_placed(self) -> Solution:
        batches = Batches(ints(self._label), ints(self._duration)) if self.shop.batching else None
        attendance = Attendance(ints(self.start), ints(self.freed)) if self.shop.staffing else None
        setups = None
        if self.shop.equipment:
            setups = setups_of(
                self.shop, *ints([self._setups[task] for task in range(len(self.end))]).T
            )
        return Solution(ints(self.option), ints(self.end), batches, attendance, setups)


def seconds_to_dispatch(shop: ShopGraph) -> float:
    """About how long a list schedule takes on a slow core."""
    graph = shop.graph
    rules = (time_rules(graph) is not None) + (shop.batching is not None) + 2 * has_setups(graph)
    rules += 2 * (shop.staffing is not None) + 3 * (shop.equipment is not None)
    rules += 6 * (shop.flow is not None)
    return graph.task_count * (_SECONDS_PER_TASK + _SECONDS_PER_TASK_AND_RULE * rules)


def in_order(shop: ShopGraph, order: Iterable[int], option: Ints) -> Solution:
    """Runs the tasks as early as this order allows. An option of -1 is chosen on the way."""
    table, chosen = Timetable(shop), option.tolist()
    for task in order:
        table.place(task, chosen[task] if chosen[task] >= 0 else table.quickest_option(task))
    return table.solution()


def forming_batches(shop: ShopGraph, rank: Sequence[int], allowed: Allowed) -> Solution:
    """The lowest rank that is ready goes next. A batch takes in what is there by its start."""
    table = Timetable(shop)
    table.allowed = allowed
    ready = sorted((rank[task], task) for task in table.sources())
    while ready:
        run = [task := ready.pop(0)[1]]
        table.option[task] = table.quickest_option(task, allowed.get(task))
        if can_batch(option := table.options[table.option[task]]):
            start, batch = table.timing_of(run).start, option
            for _, other in ready[:LOOKAHEAD]:
                own = allowed.get(other) or table.options_of(other)
                alike = next((one for one in own if may_share(option, table.options[one])), None)
                if alike is None or table.ready[other] > start:
                    continue
                if is_worth_adding(table.instance, batch, table.options[alike]):
                    table.option[other] = alike
                    batch = table.batch_of(run := [*run, other])
                    ready.remove((rank[other], other))
        for later in table.place_run(run):
            insort(ready, (rank[later], later))
    return table.solution()


def as_early_as_possible(shop: ShopGraph, solution: Solution, order: Run | None = None) -> Solution:
    """With the solution's options and batches."""
    table = Timetable(shop, solution.option.tolist())
    if shop.flow and solution.attendance:
        table.hold_for(solution.attendance.start.tolist(), solution.end.tolist())
    for run in runs_in_order(shop, solution, order):
        table.place_run(run)
    return table.solution()


def retimed(
    shop: ShopGraph, activities: Records, keeps_starts: bool = False, allowed: Allowed = ANY
) -> Solution:
    """In the list's order as far as the arcs allow. A missed pin is put beyond the overrun."""
    place = activities["task"].argsort()
    table, start = (
        Timetable(shop, activities["option"][place].tolist()),
        activities["start"][place].tolist(),
    )
    table.allowed = allowed
    labelled = groupby(activities[["batch", "task"]].tolist(), itemgetter(0))
    runs = ([task for _, task in members] for _, members in labelled)
    batches = [batch for run in runs if len(run) > 1 for batch in table.split_to_fit(run)]
    ordered = runs_by_priority(shop, batches, place.tolist().__getitem__)
    if shop.equipment and shop.at_risk:
        place_clear_of_pins(table, list(ordered), lambda run: start[run[0]] * keeps_starts)
        return table.solution()
    for run in ordered:
        table.place_run(run, start[run[0]] * keeps_starts)
    return table.solution()
