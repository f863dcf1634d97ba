"""Turns what the user prefers into rates, and into times for each task."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from fjsp_parallel.graph.building import pegged
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NEVER, DueDates, Ints, Solution, indices, ints
from fjsp_parallel.kernels.records import Records, records
from fjsp_parallel.problem.jobs import Job
from fjsp_parallel.problem.statement import Prefer
from fjsp_parallel.problem.values.times import Time, exact
from fjsp_parallel.scheduling.availability import after_work, before_work, work_until
from fjsp_parallel.scheduling.demands import demands_of
from fjsp_parallel.scheduling.instance import instance_of, listed_instance, option_numbers
from fjsp_parallel.scheduling.objective import Cost, CostEvaluator
from fjsp_parallel.scheduling.preferences import NEW, PREFERENCE, Preferences, Rates

# Against a tick of flow time. An end counts a little more, so that no job waits for a trifle.
_LEAN = Rates(
    start=1.0,
    end=1.1,
    setup=100.0,
    unsafe=20.0,
    used_up=1000.0,
    batch=40.0,
    late_start=1.0,
    moved=0.3,
)  # the last three are in mean durations
_JUST_IN_TIME = _LEAN._replace(end=0.0, setup=30.0, batch=3.0)
_FIRST_STEP_WEIGHT = 4  # or a job might be begun early, and then wait for its last step
_FIRST: dict[Prefer, Rates] = {
    "setups": Rates(setup=1.0),
    "flow": Rates(start=1.0, end=1.0),
}
# What the annealing gives to the terms that come first.
_GUIDES: dict[Prefer, dict[str, float]] = {
    "setups": {"setup": 400.0, "unsafe": 1.0, "used_up": 1.0, "batch": 1.0},
    "flow": {
        "end": 1.0,
        "setup": 0.2,
        "unsafe": 0.0,
        "used_up": 0.0,
        "batch": 0.0,
        "late_start": 0.02,
    },
}
_EARLY_RATE, _RELUCTANCE = 2000.0, 1000.0
_SECONDS_PER_DAY, _LAST_SECONDS, _NIGHT_SECONDS = 86_400, 15 * 60, 4 * 3600


class PreferenceTables:
    """`old` has each task's option and start in an old plan. It is left only `reluctantly`."""

    def __init__(
        self,
        shop: ShopGraph,
        evaluator: CostEvaluator,
        prefer: Prefer,
        old: tuple[Ints, Ints] | None = None,
        reluctantly: bool = False,
    ) -> None:
        self.shop, self.evaluator, self.prefer = shop, evaluator, prefer
        self.old, self.reluctantly = old, reluctantly
        self.instance = listed_instance(shop)
        self._day_before = cache(self._working_day_before)

    def for_preferring(
        self, best: Solution, within: Time, buffer: Time | None, safe_ends: Mapping[str, Time]
    ) -> Preferences:
        """A replan that is to be just in time, by this `buffer`, is in no hurry.

        Any other plan keeps a working day in hand, or more where a job has a safe end.
        """
        tasks, blend = self._tasks(), _LEAN if buffer is None else _LEAN._replace(end=1.0)
        for job, own in self._jobs():
            last, due = tasks[own[-1]], self._due(job)
            is_late = due is not None and best.end[own[-1]] > due
            if len(own) == len(job.operations) and (self.prefer == "flow" or not is_late):
                tasks[own[0]]["opens"] += 1
            if due is not None and not is_late:
                safe = self._safe_end(own[-1], due) if buffer is None else due - self._ticks(buffer)
                if job.name in safe_ends:
                    safe = min(safe, self._ticks(safe_ends[job.name]))
                last["safe_end"] = min(last["safe_end"], max(0, safe, last["earliest_end"]))
        tasks["kept_end"] = np.maximum(tasks["safe_end"], np.maximum(best.end, tasks["wanted_end"]))
        cost, more = self.evaluator.cost(best.end), 1 + Fraction(exact(within), 100)
        enough, aim = Cost(0, 0, self.shop.horizon), NEVER
        if self.evaluator.term == "makespan":
            enough = Cost(0, 0, min(int(more * cost.makespan), self.shop.horizon))
        elif within:
            late, tardiness = (min(int(more * own), NEVER) for own in cost[:2])
            past = self.evaluator.past
            enough = Cost(late - past.late, tardiness - past.tardiness, self.shop.horizon)
        elif self.prefer == "finish" and not tasks["earliest_end"].any():
            enough = Cost(0, 0, 0)
        elif self.prefer == "finish":
            aim = max(cost.makespan, int(tasks["wanted_end"].max()))
        guide = blend._replace(**_GUIDES.get(self.prefer, {}))
        first = _FIRST.get(self.prefer, Rates())
        preferences = self._preferences(tasks, enough, blend, guide)
        return preferences._replace(first=first, makespan_aim=aim)

    def for_postponing(self, best: Solution, buffer: Time) -> tuple[Preferences, DueDates]:
        """With the latest ends: the `buffer` before the due dates, or else those of this plan.

        A job without a due date keeps its end, unless it is made for another, which it follows.
        """
        tasks, latest, feeds = self._tasks(), dict[int, int](), pegged(self.shop).successors
        tasks["closes"] = 0
        for job, own in self._jobs():
            if job.due is None and feeds[own[-1]]:
                continue
            wanted = 0 if job.due is None else self.shop.scale.ticks(exact(job.due) - exact(buffer))
            end = max(int(best.end[own[-1]]), min(wanted, self.shop.horizon))
            latest[own[-1]] = min(end, latest.get(own[-1], NEVER))
        last, ends = indices(list(latest)), ints(list(latest.values()))
        tasks["opens"], tasks["closes"][last], tasks["wanted_end"][last] = 1, 1, ends
        tasks["opens"][[own[0] for _, own in self._jobs()]] = _FIRST_STEP_WEIGHT
        is_bound = self.evaluator.term == "makespan"
        makespan = self.evaluator.cost(best.end).makespan if is_bound else self.shop.horizon
        preferences = self._preferences(tasks, Cost(0, 0, makespan), _JUST_IN_TIME, _JUST_IN_TIME)
        return preferences, DueDates(last, ends, np.ones_like(ends))

    def _preferences(self, tasks: Records, enough: Cost, blend: Rates, guide: Rates) -> Preferences:
        unit = demands_of(self.shop).mean_duration

        def in_ticks(rates: Rates) -> Rates:
            moved = _RELUCTANCE if self.reluctantly else rates.moved
            cases = rates.batch, rates.late_start, moved
            return Rates(*rates[:-3], *(unit * rate for rate in cases))

        return Preferences(
            tasks,
            enough,
            blend=in_ticks(blend),
            guide=in_ticks(guide)._replace(early=_EARLY_RATE),
            last_minutes=self._ticks_in(_LAST_SECONDS),
            night=self._ticks_in(_NIGHT_SECONDS) or NEVER,
        )

    def _tasks(self) -> Records:
        shop, (option, start) = self.shop, self.old or (NEW, 0)
        release = instance_of(shop).tasks["release"]
        tasks = records(PREFERENCE, len(release), release=release, safe_end=NEVER, kept_end=NEVER)
        tasks["old_option"], tasks["old_start"] = option, start
        due_of: dict[int, int] = {}
        for job, own in self._jobs():
            tasks["last"][list(own)], last = own[-1], tasks[own[-1]]
            last["closes"] += 1
            if (due := self._due(job)) is not None:
                due_of[own[-1]] = min(due, due_of.get(own[-1], NEVER))
                if job.max_early is not None:
                    earliest = due - self._ticks(job.max_early)
                    last["earliest_end"] = max(last["earliest_end"], earliest)
        for task in np.flatnonzero(tasks["earliest_end"]).tolist():
            earliest = tasks[task]["earliest_end"] = min(tasks[task]["earliest_end"], due_of[task])
            tasks[task]["wanted_end"] = min(due_of[task], self._end_from(task, int(earliest)))
        return tasks

    def _jobs(self) -> Iterator[tuple[Job, Sequence[int]]]:
        jobs = zip(self.shop.problem.jobs, self.shop.job_tasks, strict=True)
        return ((job, tasks) for job, tasks in jobs if tasks)

    def _due(self, job: Job) -> int | None:
        """Under the makespan objective no due date counts."""
        if job.due is None or self.evaluator.term == "makespan":
            return None
        return min(self._ticks(job.due), NEVER // 4)

    def _ticks(self, time: Time) -> int:
        return self.shop.scale.ticks(time)

    def _ticks_in(self, seconds: int) -> int:
        clock = self.shop.problem.clock
        return self.shop.scale.ticks(clock.from_seconds(seconds)) if clock else 0

    def _end_from(self, task: int, time: int) -> int:
        """That time itself where work goes on all the time, and else the end if it starts then."""
        option = self.instance.options[self.instance.tasks[task].first_option]
        if option.is_timeless:
            return time
        return after_work(self.instance.availability, option.shared_hours, time, option.duration)

    def _safe_end(self, task: int, due: int) -> int:
        """A working day before the due date. Without a clock there are no days."""
        if not self.shop.problem.clock or due > 2 * self.shop.horizon:
            return NEVER
        options = self.instance.options
        hours = {options[own].shared_hours for own in option_numbers(self.instance.tasks[task])}
        return min(self._day_before(own, due) for own in hours)

    def _working_day_before(self, hours: int, due: int) -> int:
        availability, day = self.instance.availability, self._ticks_in(_SECONDS_PER_DAY) or 1
        worked = [work_until(availability, hours, max(0, due - n * day)) for n in range(8)]
        longest = max(-np.diff(worked))
        return min(due - day, before_work(availability.calendars, hours, due, int(longest)))
