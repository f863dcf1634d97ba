"""An explanation in plain sentences, and what costs the late jobs most."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from math import floor
from typing import NamedTuple

from fjsp_parallel.explaining.causes import OF_EQUIPMENT, Cause, Key
from fjsp_parallel.explaining.explanation import Explanation, Part
from fjsp_parallel.problem.jobs import Job
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.problem.values.wording import Wording, some
from fjsp_parallel.schedule.plan import Schedule

_MOST_WAITS, _MOST_RANKED = 4, 8
_OF_OTHER_WORK = ("machine", "person", "setup", *OF_EQUIPMENT)
_LIMITING = (*_OF_OTHER_WORK, "material", "downtime")


class CauseCost(NamedTuple):
    """What one cause costs the late jobs. For none does it count more than the job is late."""

    cause: Cause
    on: str | None  # a work centre, if the machine has one
    time: Time
    jobs: tuple[str, ...]


class Teller:
    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem, self.words = problem, Wording(problem.clock)
        self.length = cache(self.words.rough_length)
        self.centre = {m: centre for centre, own in problem.centres.items() for m in own}
        self._people = {*problem.people, *problem.crews}
        self.partners: dict[str, set[str]] = {}
        runs: dict[tuple[str | None, ...], set[str]] = {}
        for entry in schedule.operations:
            if entry.batch or entry.parallel:
                key = (entry.batch,) if entry.batch else (None, entry.parallel)
                runs.setdefault(key, set()).add(entry.job)
        for jobs in runs.values():
            for job in jobs:
                self.partners.setdefault(job, set()).update(jobs)

    def story(self, job: Job, own: Explanation) -> str:
        return " ".join(
            filter(None, (self._verdict(job, own), self._alone(job, own), self._time(job, own)))
        )

    def _verdict(self, job: Job, own: Explanation) -> str:
        ends = f"{job.name} finishes {self._at(own.end)}"
        if job.due is None:
            return f"{ends}."
        if own.late_by:
            return f"{ends}, {self.length(own.late_by)} late."
        spare = plain(exact(job.due) - exact(own.end))
        return f"{ends}, with {self.length(spare)} to spare." if spare else f"{ends}, just in time."

    def _alone(self, job: Job, own: Explanation) -> str:
        if job.due is not None and own.late_by and own.alone_end > job.due:
            by = self.length(plain(exact(own.alone_end) - exact(job.due)))
            return f"It would be {by} late even in an empty shop."
        if own.alone_end < own.end:
            return f"In an empty shop it could finish {self._at(own.alone_end)}."
        return ""

    def _at(self, time: Time) -> str:
        return f"{'on' if self.problem.clock else 'at'} {self.words.moment(time, closing=True)}"

    def _time(self, job: Job, own: Explanation) -> str:
        total = self.length(_total(own.parts))
        inside = (part for part in own.parts if part.cause == "work" and not part.outside)
        work = f"{self.length(_total(inside))} is work"
        if outside := [part for part in own.parts if part.outside]:
            away, places = self.length(_total(outside)), _and([part.on or "" for part in outside])
            work = f"{away} is outside work at {places}, and {work} in the shop"
        if not (waits := self._waits(job, own.parts)):
            if outside:
                return f"Of the {total} from its release, {work}. It never waits."
            return f"It never waits: all {total} since its release are work." * bool(own.parts)
        said = [f"{self.length(time)} {text}" for time, text in waits[:_MOST_WAITS]]
        if rest := waits[_MOST_WAITS:]:
            said.append(f"{self.length(plain(sum(exact(time) for time, _ in rest)))} otherwise")
        listed = "; ".join(said[:-1]) + "; and " * bool(said[1:]) + said[-1]
        return f"Of the {total} from its release, {work}. It waits {listed}."

    def _waits(self, job: Job, parts: Sequence[Part]) -> list[tuple[Time, str]]:
        """The machines' nights and weekends are one matter to a reader, and so is idle time."""
        groups: dict[str, list[Part]] = {}
        for part in parts:
            if part.cause != "work":
                groups.setdefault(self._phrase(job, part), []).append(part)
        return sorted(((_total(own), text) for text, own in groups.items()), reverse=True)

    def _phrase(self, job: Job, part: Part) -> str:
        on, is_person = part.on, part.on in self._people
        match part.cause:
            case "machine" | "person":
                return f"for {on}" + f", behind {_and(part.behind)}" * bool(part.behind)
            case "tool" | "crew" | "setter":
                return f"for the {part.cause} {on}" + f", behind {_and(part.behind)}" * bool(
                    part.behind
                )
            case "material":
                return f"for the material {on}, {self._supply(part)}"
            case "max_wait":
                return "so that its next step can follow within the longest wait"
            case "shift":
                return f"while {on} is off shift" if is_person else "outside working hours"
            case "downtime":
                return f"as {on} is {'away' if is_person else 'down'}"
            case "setup":
                return f"for setups on {on}"
            case "wait":
                return "as its routing says" if on == job.name else f"as the routing of {on} says"
            case "job":
                return f"for {on}" + ", with which it runs" * (
                    on in self.partners.get(job.name, ())
                )
            case _:
                return "with nothing in its way" if on else "for its pinned start"

    def _supply(self, part: Part) -> str:
        when = self._at(part.arrival or 0)
        if part.supplier:
            return f"which {part.supplier} has made {when}"
        named = self.problem.provenance.deliveries.get((part.on or "", part.arrival or 0))
        return f"which comes {when}" + f" ({named})" * bool(named)

    def costs(self, late: Iterable[Explanation], shifts_apart: bool = False) -> list[CauseCost]:
        """The dearest first. A job that is not late counts with all its waiting.

        Other work can cost a job only the time by which it would end sooner in an empty shop.
        """
        total: dict[Key, dict[str, ExactTime]] = {}
        for own in late:
            times: dict[Key, ExactTime] = {}
            for part in (part for part in own.parts if part.cause != "work" or part.outside):
                key = part.cause, self._place(part, shifts_apart)
                times[key] = times.get(key, 0) + exact(part.time)
            for key, time in times.items():
                most = exact(own.late_by) or time
                if own.late_by and key[0] in _OF_OTHER_WORK:
                    most = min(most, exact(own.end) - exact(own.alone_end))
                if cost := min(time, most):
                    total.setdefault(key, {})[own.job] = cost
        costs = [
            CauseCost(*key, plain(sum(own.values())), tuple(own)) for key, own in total.items()
        ]
        return sorted(costs, key=lambda cost: -cost.time)

    def limit(self, own: Explanation) -> tuple[str, str | None]:
        """What it waits for most, of all that someone could change; and the job that makes that."""
        waits = replace(own, late_by=0, parts=tuple(p for p in own.parts if p.cause in _LIMITING))
        if not (costs := self.costs([waits])):
            return "its own work", None
        cause, on = costs[0][:2]
        if cause == "material":
            part = next(part for part in waits.parts if (part.cause, part.on) == (cause, on))
            return f"the material {on}, {self._supply(part)}", part.supplier
        title = self._title(costs[0]).removeprefix("Waiting for ")
        is_named_first = cause in ("person", "downtime")
        return title if is_named_first else title[0].lower() + title[1:], None

    def _place(self, part: Part, shifts_apart: bool) -> str | None:
        is_night = part.cause == "shift" and part.on not in self._people
        if part.cause in ("idle", "max_wait") or (is_night and not shifts_apart):
            return None
        is_machines = is_night or part.cause in ("machine", "setup", "work")
        return self.centre.get(part.on or "", part.on) if is_machines else part.on

    def beyond_planning(self, late: Sequence[Explanation]) -> str:
        """Goes ahead of the ranking."""
        whole = sum(exact(own.late_by) for own in late)
        sure = sum(
            max(0, exact(own.late_by) - exact(own.end) + exact(own.alone_end)) for own in late
        )
        if not whole:
            return ""
        said = f"Of {self.length(plain(whole))} of lateness in all,"
        if not sure:
            return f"{said} none would occur in an empty shop."
        share = f"{self.length(plain(sure))} ({floor(100 * sure / whole)}%)"
        return f"{said} {share} would occur even in an empty shop: no planning can remove it."

    def ranking(self, late: Sequence[Explanation]) -> list[str]:
        costs = self.costs(late)[:_MOST_RANKED]
        times = [self.length(cost.time) for cost in costs]
        return [
            f"{time:>{max(map(len, times))}}  {self._title(cost)}: {some(cost.jobs, 4)}"
            for time, cost in zip(times, costs, strict=True)
        ]

    def _title(self, cost: CauseCost) -> str:
        is_person = cost.on in self._people
        return {
            "work": f"Outside work at {cost.on}",
            "machine": f"The queue at {cost.on}",
            "person": f"Waiting for {cost.on}",
            **{kind: f"Waiting for the {kind} {cost.on}" for kind in OF_EQUIPMENT},
            "shift": f"{cost.on} is off shift" if cost.on else "Time outside working hours",
            "downtime": f"{cost.on} is {'away' if is_person else 'down'}",
            "setup": f"Setups at {cost.on}",
            "wait": f"The waits in the routing of {cost.on}",
            "job": f"Waiting for {cost.on}",
            "material": f"Waiting for the material {cost.on}",
            "max_wait": "Starting later, to keep a longest wait",
            "idle": "Waiting with nothing in the way, or for a pinned start",
        }[cost.cause]


def _total(parts: Iterable[Part]) -> Time:
    total: Time = plain(sum(exact(part.time) for part in parts))
    return total


def _and(names: Sequence[str]) -> str:
    return ", ".join(names[:-1]) + " and " * bool(names[1:]) + "".join(names[-1:])
