"""People stay at their machine, and a job's like steps on one, by exchanges between twins.

It goes forward in time and judges an exchange by the runs so far, since later ones can follow it.
"""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping
from functools import cache

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, Solution, ints
from fjsp_parallel.heuristics.tidying.rows import Duty, Row, duties_by_person, kempe_chain, move
from fjsp_parallel.scheduling.batching import can_batch
from fjsp_parallel.scheduling.disjunctive.timing import starts_of
from fjsp_parallel.scheduling.instance import listed_instance
from fjsp_parallel.scheduling.timing import TIMING_FIELDS, earliest_timing

_Station = tuple[str, str | None]  # a machine, and the person there
_MOST_TRIED = 4  # of the people who were last at a machine


class Stations:
    """`people` are by task, and by its complement for its setter. The `fixed` tasks stay."""

    def __init__(
        self, shop: ShopGraph, solution: Solution, people: Mapping[int, str], fixed: Collection[int]
    ) -> None:
        self.shop, self._solution, self.people, self._fixed = shop, solution, dict(people), fixed
        self._instance, self._start = listed_instance(shop), starts_of(shop.graph, solution)
        self._end, self._option = solution.end.tolist(), solution.option.tolist()
        self._freed = solution.attendance.freed.tolist() if solution.attendance else self._start
        self._machine = [shop.station(option)[0] for option in self._option]
        self._members = (
            {int(solution.batches.label[own[0]]): own for own in solution.together()}
            if solution.batches
            else {}
        )
        self._leaders = sorted(
            {*range(len(shop.tasks))}.difference(*self._members.values()).union(self._members),
            key=lambda task: (self._start[task], task),
        )
        problem = shop.problem
        apart = {*problem.machines_with_setups(), *problem.batching, *problem.unlimited}
        self._runs: dict[str, Row] = {name: [] for name in problem.machines if name not in apart}
        for task in self._leaders:
            self._runs.get(self._machine[task], []).append(self._run(task))
        for row in self._runs.values():
            row.sort()
        self._duties = duties_by_person(solution, people)
        self._like_before = dict(self._like_steps())
        self._like_after = {earlier: later for later, earlier in self._like_before.items()}
        self._option_at = cache(self._equal_option)

    def tidied(self) -> tuple[Solution, dict[int, str]]:
        """With the people. They are as they were, unless there are fewer changes of machine."""
        before, people = self.changes(), dict(self.people)
        last_at: dict[str, str] = {}
        for task in self._leaders:
            machine = self._machine[task]
            others = [person for person, own in last_at.items() if own == machine]
            if self._changes_at(task):
                self._mend(task, others[-_MOST_TRIED:])
            if person := self.people.get(task):
                last_at.pop(person, None)
                last_at[person] = self._machine[task]
        if self.changes() >= before:
            return self._solution, people
        return self._solution._replace(option=ints(self._option)), self.people

    def changes(self) -> int:
        return sum(map(self._changes_at, self._leaders))

    def _run(self, task: int) -> Duty:
        return Duty(self._start[task], self._end[task], task)

    def _duty(self, task: int) -> Duty:
        return Duty(self._start[task], self._freed[task], task)

    def _like_steps(self) -> Iterator[tuple[int, int]]:
        """Each with the last one of its job that has the same choice of machines."""
        for tasks in self.shop.job_tasks:
            last: dict[frozenset[str], int] = {}
            for task in tasks:
                if (choice := frozenset(self.shop.tasks[task].options)) in last:
                    yield task, last[choice]
                last[choice] = task

    def _wanted_machines(self, task: int) -> list[str]:
        """Where its person was last, and where its job's last like step is."""
        before = [self._like_before[task]] if task in self._like_before else []
        if person := self.people.get(task):
            row = self._duties[person]
            if place := bisect_left(row, self._duty(task)):
                before.append(max(row[place - 1].task, ~row[place - 1].task))
        return [self._machine[earlier] for earlier in before]

    def _changes_at(self, task: int) -> int:
        return sum(machine != self._machine[task] for machine in self._wanted_machines(task))

    def _mend(self, task: int, others: list[str]) -> None:
        for machine in self._wanted_machines(task):
            if (own := self._machine[task]) != machine and {own, machine} <= self._runs.keys():
                self._exchange(self._runs, own, machine, self._run(task))
        for other in others if task in self.people else ():
            if other != self.people[task] and self._changes_at(task):
                self._exchange(self._duties, self.people[task], other, self._duty(task))

    def _exchange(self, rows: Mapping[str, Row], one: str, other: str, seed: Duty) -> None:
        """Between two machines or two people, if it can be done and leaves fewer changes."""
        if seed.start == seed.end:
            return
        forth, back = kempe_chain(rows[one], rows[other], seed)
        if any(d.task < 0 or d.task in self._fixed or d.start == d.end for d in forth + back):
            return
        old = {d.task: (self._machine[d.task], self.people.get(d.task)) for d in forth + back}
        new = {
            d.task: (name, old[d.task][1]) if rows is self._runs else (old[d.task][0], name)
            for duties, name in ((forth, other), (back, one))
            for d in duties
        }
        members = ((member, own) for task, own in new.items() for member in self._members_of(task))
        if any(self._option_at(member, *station) is None for member, station in members):
            return
        judged = self._affected(old, new, seed.start)
        before = sum(map(self._changes_at, judged))
        for stations, source, target in ((new, one, other), (old, other, one)):
            move(forth, rows[source], rows[target])
            move(back, rows[target], rows[source])
            self._assign(stations)
            if sum(map(self._changes_at, judged)) < before:
                return

    def _affected(
        self, old: Mapping[int, _Station], new: Mapping[int, _Station], now: int
    ) -> list[int]:
        since = min(self._start[task] for task in old)
        tasks = {*old, *(self._like_after[task] for task in old if task in self._like_after)}
        for person in {person for _, person in (*old.values(), *new.values()) if person}:
            row = self._duties[person]
            first, stop = bisect_left(row, (since,)), bisect_left(row, (now + 1,))
            tasks.update(duty.task for duty in row[first:stop])
        return [task for task in tasks if task >= 0 and self._start[task] <= now]

    def _members_of(self, task: int) -> list[int]:
        return self._members.get(task, [task])

    def _assign(self, stations: Mapping[int, _Station]) -> None:
        for task, (machine, person) in stations.items():
            for member in self._members_of(task):
                self._option[member] = self._option_at(member, machine, person)
                self._machine[member] = machine
                self.people |= {member: person} if person else {}

    def _equal_option(self, task: int, machine: str, person: str | None) -> int | None:
        """If the task would have the same times there."""
        shop, instance, start = self.shop, self._instance, self._start[task]
        if (number := shop.option_on(task, machine, person)) is None:
            return None
        if person and shop.scale.ticks(shop.past.busy_until.get(person, 0)) > start:
            return None
        option, was = instance.options[number], instance.options[self._solution.option[task]]
        needs = [instance.equipment.needs[own.need] if own.need else None for own in (option, was)]
        lots = [(own.first_lot, own.last_lot) if own else (NEVER, 0) for own in needs]
        if lots[0] != lots[1] or instance.machines[option.machine].opens > start:
            return None
        if all(getattr(option, name) == getattr(was, name) for name in TIMING_FIELDS):
            return number
        timing = start, self._freed[task], self._end[task]
        is_alone = not can_batch(option) and lots[0] == (NEVER, 0)
        is_equal = is_alone and earliest_timing(instance, option, start, option) == timing
        return number if is_equal else None
