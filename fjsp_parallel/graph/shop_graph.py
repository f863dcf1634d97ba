"""A problem's task graph, and the way from a solution back to schedule entries."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from itertools import count, pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fjsp_parallel.graph.layout import Past, Task
from fjsp_parallel.graph.naming import seats_of
from fjsp_parallel.graph.tasks import (
    NEVER,
    NOBODY,
    BatchRules,
    DueDates,
    Equipment,
    Flow,
    Ints,
    Solution,
    Staffing,
    TaskGraph,
    indices,
    ints,
    least_per_task,
    options_of,
    unflatten,
)
from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.problem.jobs import Job, Pin, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.crews import Staff
from fjsp_parallel.problem.values.times import exact
from fjsp_parallel.schedule.plan import ScheduledOperation

Derived = TypeVar("Derived")


@dataclass(frozen=True)
class ShopGraph:
    """A problem's task graph, with what is needed to get back to the user's terms."""

    problem: Problem
    past: Past
    graph: TaskGraph
    tasks: Sequence[Task]
    job_tasks: Sequence[Sequence[int]]
    machine_names: Sequence[str]
    scale: Scale
    horizon: int
    at_risk: Sequence[int]  # the tasks that can overrun: pinned ones first, by time
    batching: BatchRules | None
    staff: Staff
    staffing: Staffing | None
    equipment: Equipment | None
    flow: Flow | None
    _derived: dict[object, Any] = field(default_factory=dict, init=False, compare=False, repr=False)

    @cached_property
    def predecessors(self) -> list[list[int]]:
        return unflatten(self.graph.predecessor_bounds, self.graph.predecessors)

    @cached_property
    def successors(self) -> list[list[int]]:
        return unflatten(self.graph.successor_bounds, self.graph.successors)

    @cached_property
    def task_of_step(self) -> dict[Step, int]:
        return {step: number for number, task in enumerate(self.tasks) for step in task.members}

    @cached_property
    def weight_scale(self) -> Scale:
        return Scale.dividing(job.weight for job in self.problem.jobs if job.due is not None)

    @cached_property
    def due_dates(self) -> DueDates:
        """What a due date before time 0 costs until then is in `past_tardiness`."""
        rows = [
            (tasks[-1], max(0, self.scale.ticks(job.due)), self.weight_scale.ticks(job.weight))
            for job, tasks in zip(self.problem.jobs, self.job_tasks, strict=True)
            if tasks and job.due is not None and job.weight
        ]
        task, due, weight = ([row[column] for row in rows] for column in range(3))
        return DueDates(indices(task), ints(due), ints(weight))

    @cached_property
    def late_weights(self) -> tuple[Ints, int]:
        """Per due date, the weight that a plan decides on; and that of jobs late in any plan."""
        own, surely_late = [], 0
        for job, tasks in zip(self.problem.jobs, self.job_tasks, strict=True):
            if job.due is not None and job.weight:
                weight = self.weight_scale.ticks(job.weight)
                is_late = self._past_lateness(job, tasks) > 0
                own += [0 if is_late else weight] * bool(tasks)
                surely_late += weight * is_late
        return ints(own), surely_late

    @cached_property
    def past_makespan(self) -> int:
        return self.scale.ticks(max((e.end for e in self.past.started.values()), default=0))

    @cached_property
    def past_tardiness(self) -> int:
        """What no plan can change: for jobs whose last step has started, and up to time 0."""
        return sum(
            self.weight_scale.ticks(job.weight) * self._past_lateness(job, tasks)
            for job, tasks in zip(self.problem.jobs, self.job_tasks, strict=True)
            if job.due is not None
        )

    def _past_lateness(self, job: Job, tasks: Sequence[int]) -> int:
        end = 0 if tasks else max(self.past.started[job.name, step].end for step in job.steps)
        return max(0, self.scale.ticks(end) - self.scale.ticks(job.due or 0))

    def option_on(self, task: int, machine: str, person: str | None = None) -> int | None:
        own = self.tasks[task]
        crew = NOBODY if person is None else self.staff.crew_of.get(person, len(self.staff.crews))
        stations = [(name, its) for name in own.options for its in own.crews.get(name, [NOBODY])]
        if (machine, crew) not in stations:
            return None
        return options_of(self.graph, task)[stations.index((machine, crew))]

    def station(self, option: int) -> tuple[str, str | None]:
        """For `option_on`: its machine, and one of its people."""
        crew = self.staffing.crew[option] if self.staffing else NOBODY
        machine = self.machine_names[self.graph.option_machine[option]]
        return machine, None if crew == NOBODY else self.staff.crews[crew][0]

    def entries(
        self, solution: Solution, starts: Sequence[int], planned: Mapping[int, str] | None = None
    ) -> list[ScheduledOperation]:
        """Every operation of the problem, by job and step."""
        machine = self.graph.option_machine[solution.option].tolist()
        start = list(map(self.scale.time, starts))
        end = list(map(self.scale.time, solution.end.tolist()))
        names, batch = self.machine_names, self._batch_names(solution, machine, starts)
        entries, person = [], self.people(solution, planned or {})
        setups = self._setups(solution, person)
        for job, tasks in zip(self.problem.jobs, self.job_tasks, strict=True):
            steps, begun = job.steps, len(job.operations) - len(tasks)
            entries += [self.past.started[job.name, step] for step in steps[:begun]]
            entries += [
                ScheduledOperation(
                    job.name,
                    step,
                    names[machine[task]],
                    start[task],
                    end[task],
                    item.parallel,
                    batch.get(task),
                    person.get(task),
                    family=self.tasks[task].work.family,
                    **setups[task],
                )
                for step, item, task in zip(
                    steps[begun:], job.operations[begun:], tasks, strict=True
                )
            ]
        if self.flow and self.past.started:
            self._mark_broken_waits(entries)
        return self._with_rests(entries) if self.past.rests else entries

    def _setups(self, solution: Solution, person: Mapping[int, str]) -> list[dict[str, Any]]:
        """Per task, its entries' fields. Only a setup that takes a setter or tool has times."""
        if (setups := solution.setups) is None:
            return [{}] * len(self.tasks)
        run = solution.batches.label.tolist() if solution.batches else range(len(self.tasks))
        with_tools = {own for own, task in zip(run, self.tasks, strict=True) if task.work.tools}
        fields: list[dict[str, Any]] = []
        for task, (start, end, _, kept, _) in enumerate(
            zip(*(own.tolist() for own in setups), strict=True)
        ):
            fields.append({"kept": bool(kept), "setup_for": self.tasks[task].work.setup_for})
            if start < end and (~task in person or run[task] in with_tools):
                since, until = self.scale.time(start), self.scale.time(end)
                fields[-1].update(setup_start=since, setup_end=until, setter=person.get(~task))
        return fields

    def _mark_broken_waits(self, entries: list[ScheduledOperation]) -> None:
        work = self.problem.work_by_step()
        for place, (earlier, later) in enumerate(pairwise(entries), 1):
            most = work[step := (earlier.job, earlier.step)].max_wait
            if most is not None and later.job == earlier.job and step in self.past.started:
                is_broken = exact(later.start) > exact(earlier.end) + exact(most)
                entries[place] = replace(later, wait_broken=is_broken)

    def _with_rests(self, entries: list[ScheduledOperation]) -> list[ScheduledOperation]:
        """Only where the problem's own duration, pin or use of materials does not fit."""
        work, operations = self.problem.work_by_step(), dict(self.problem.operations())
        for place, entry in enumerate(entries):
            if options := self.past.rests.get(step := (entry.job, entry.step)):
                rest, pin = options[entry.machine], operations[step].pin
                is_pinned_so = pin is None or pin == Pin(entry.machine)
                is_as_stated = is_pinned_so and not operations[step].uses
                if rest != work[step].options[entry.machine] or not is_as_stated:
                    time = rest[entry.person or ""] if isinstance(rest, Mapping) else rest
                    entries[place] = replace(entry, rest=time)
        return entries

    def people(self, solution: Solution, planned: Mapping[int, str]) -> dict[int, str]:
        """By task, and by `~task` for its setter. It keeps the `planned` one if they are free."""
        if self.staffing is None:
            return {}
        names = [person for crew in self.staff.crews for person in crew]
        number = {person: place for place, person in enumerate(names)}
        wanted = {task: number[person] for task, person in planned.items() if person in number}
        seats = seats_of(self.graph, self.staffing, solution, wanted)
        return {task: names[seat] for task, seat in seats.items()}

    def _batch_names(
        self, solution: Solution, machine: list[int], starts: Sequence[int]
    ) -> dict[int, str]:
        """By task. Every run on a batching machine has one, and they rise with time."""
        if not (batching := self.problem.batching):
            return {}
        used = {entry.batch for entry in (*self.past.started.values(), *self.past.cut_short)}
        unused = (name for number in count(1) if (name := f"B{number}") not in used)
        label = solution.batches.label.tolist() if solution.batches else range(len(machine))
        tasks = [task for task, own in enumerate(machine) if self.machine_names[own] in batching]
        tasks.sort(key=lambda task: (starts[task], machine[task]))
        names = dict(zip(dict.fromkeys(label[task] for task in tasks), unused, strict=False))
        return {task: names[label[task]] for task in tasks}


def has_links(shop: ShopGraph) -> bool:
    """By longest waits."""
    return shop.flow is not None and any(shop.flow.links)


def overlapping(shop: ShopGraph) -> NDArray[np.bool_]:
    """Per task, whether it has a first lot on some machine."""
    if shop.flow is None:
        return np.zeros(len(shop.tasks), np.bool_)
    return np.asarray(least_per_task(shop.graph, shop.flow.first_lot) != NEVER)


def once_per_shop(derive: Callable[[ShopGraph], Derived]) -> Callable[[ShopGraph], Derived]:
    """Keeps the result for as long as the shop lives."""

    @wraps(derive)
    def remembered(shop: ShopGraph) -> Derived:
        if derive not in shop._derived:
            shop._derived[derive] = derive(shop)
        derived: Derived = shop._derived[derive]
        return derived

    return remembered
