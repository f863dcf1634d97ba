"""For the oracle: each attempt that was cut short, as one more job that is fixed in its place."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.problem.jobs import Job, Operation, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.working_time import working_times
from fjsp_parallel.problem.values.times import exact, plain
from fjsp_parallel.schedule.plan import ScheduledOperation


@dataclass(frozen=True)
class StandIns:
    problem: Problem
    extended: Problem
    attempts: Sequence[ScheduledOperation] = ()
    entries: Sequence[ScheduledOperation] = ()
    _steps: Sequence[list[Step]] = ()  # what each entry stands for

    @classmethod
    def of(cls, problem: Problem, attempts: Sequence[ScheduledOperation]) -> "StandIns | None":
        """None if an attempt cannot have been one."""
        if not attempts:
            return cls(problem, problem)
        work = problem.work_by_step()
        unused = "_" * max(len(job.name) for job in problem.jobs)
        runs: dict[object, list[ScheduledOperation]] = {}
        for entry in attempts:
            item = work.get(step := (entry.job, entry.step))
            if not item or entry.machine not in item.options or entry.end < entry.start:
                return None
            batch = entry.batch if entry.machine in problem.batching else None
            member = getattr(item, "name", step) if batch is None else None
            runs.setdefault((batch, member, entry.machine, entry.start, entry.end), []).append(
                entry
            )
        jobs, entries, hours = [], [], working_times(problem)
        for number, (run, *_) in enumerate(runs.values()):
            start, end = exact(run.start), exact(run.end)
            spans = hours[run.machine].spans(start, end) if run.machine in hours else [(start, end)]
            options = {run.machine: plain(sum(until - since for since, until in spans))}
            end = spans[-1][1] if spans else start  # it may have been cut short in a pause
            family = work[run.job, run.step].family
            jobs.append(Job(f"{unused}{number}", [Operation(options, family=family, size=0)]))
            entries.append(ScheduledOperation(jobs[-1].name, 1, run.machine, run.start, plain(end)))
        steps = [[(entry.job, entry.step) for entry in run] for run in runs.values()]
        return cls(problem, replace(problem, jobs=(*problem.jobs, *jobs)), attempts, entries, steps)

    def add_to(self, v: Variables) -> None:
        """The operation itself comes later."""
        for entry, steps in zip(self.entries, self._steps, strict=True):
            v.facts.add(attempt := v.shop.task_of_step[entry.job, 1])
            for task in map(v.shop.task_of_step.__getitem__, steps):
                v.model.add(v.start[attempt] < v.start[task])
                v.model.add(v.end[attempt] <= v.start[task])
