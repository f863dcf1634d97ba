"""Batches in the CP-SAT model. Each is led by its longest member, which alone takes the machine."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LinearExprT

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import ALONE, Solution, task_of_option
from fjsp_parallel.kernels.records import listed


class Join(NamedTuple):
    member: int  # an option
    leader: int
    holds: IntVar


class BatchVariables:
    """Which option joins which. Only those that can lead, or join, have entries."""

    def __init__(
        self,
        model: CpModel,
        shop: ShopGraph,
        horizon: int,
        patiently: Callable[[Sequence[int]], Iterator[int]],
    ) -> None:
        self.rules, self._shop = listed(shop.batching), shop
        self.by_leader: dict[int, list[Join]] = {}
        self.by_member: dict[int, list[Join]] = {}
        self.length: dict[int, IntVar] = {}  # by the leader of a nest
        self.task_of: list[int] = task_of_option(shop.graph).tolist()
        self._machine: list[int] = shop.graph.option_machine.tolist()
        self._duration: list[int] = shop.graph.option_duration.tolist()
        for options in self._groups():
            for place in patiently(range(len(options))):
                self._add_leader(model, options[place], options[place + 1 :], horizon)

    def _groups(self) -> list[list[int]]:
        """Each with its longest options first."""
        groups: dict[int, list[int]] = {}
        for option, group in enumerate(self.rules.group if self.rules else ()):
            if group != ALONE:
                groups.setdefault(group, []).append(option)
        return [sorted(options, key=self._rank) for options in groups.values()]

    def _rank(self, option: int) -> tuple[int, int]:
        return -self._duration[option], option

    def _add_leader(self, model: CpModel, leader: int, shorter: list[int], horizon: int) -> None:
        rules, machine, tasks = self.rules, self._machine[leader], self._shop.tasks
        jobs = {job for job, _ in tasks[self.task_of[leader]].members}
        for member in shorter:
            is_apart = all(job not in jobs for job, _ in tasks[self.task_of[member]].members)
            if is_apart and rules.size[leader] + rules.size[member] <= rules.capacity[machine]:
                join = Join(member, leader, model.new_bool_var(""))
                self.by_leader.setdefault(leader, []).append(join)
                self.by_member.setdefault(member, []).append(join)
        if rules.adds_up[machine] and leader in self.by_leader:
            most = self._duration[leader] + sum(self.adds(j.member) for j in self.by_leader[leader])
            least, most = (min(time, horizon + 1) for time in (self._duration[leader], most))
            self.length[leader] = model.new_int_var(least, most, "")

    def adds(self, member: int) -> int:
        """The time by which it lengthens a batch that it joins."""
        machine = self._machine[member]
        own: int = self._duration[member] - self.rules.load[machine]
        return own if self.rules.adds_up[machine] else 0

    def leading_task(self, task: int, options: range) -> LinearExprT:
        joins = [join for option in options for join in self.by_member.get(option, ())]
        steps = [self.task_of[join.leader] - task for join in joins]
        return task + LinearExpr.weighted_sum([join.holds for join in joins], steps)

    def leaders_in(self, solution: Solution) -> dict[int, int]:
        """By the option of each task that joins another."""
        leaders: dict[int, int] = {}
        for tasks in solution.together():
            leader, *members = sorted(solution.option[tasks].tolist(), key=self._rank)
            leaders |= dict.fromkeys(members, leader)
        return leaders
