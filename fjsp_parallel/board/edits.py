"""The changes that a planner can ask for. Each gives a new problem, or says why it cannot be."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

from fjsp_parallel.errors import InputError, quote, refuse, require_choice
from fjsp_parallel.formats.files.json_shape import MOMENT, Choice, Record, shape_faults
from fjsp_parallel.formats.json_files.documents import PREFERENCE_KEYS
from fjsp_parallel.problem.changing import with_pins
from fjsp_parallel.problem.jobs import Job, Pin, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.names import step_in_words, unknown_machine
from fjsp_parallel.problem.statement import Objective, preference_of
from fjsp_parallel.problem.values.clock import time_of
from fjsp_parallel.problem.values.times import Span, Time
from fjsp_parallel.problem.values.wording import Wording, some
from fjsp_parallel.replanning.replan import checked_now
from fjsp_parallel.schedule.plan import Schedule

_USUAL_PRIORITIES: dict[str, Time] = {"Normal": 1, "High": 2, "Rush": 4}
_STEPS = [Record({"job": str, "step": int}, {})]
_WINDOW = {"name": str, "from": MOMENT, "to": MOMENT}
_AIMS = {
    "makespan": "the earliest finish",
    "tardiness": "the due dates",
    "late-jobs": "the fewest late orders",
}
_PREFERENCES = {
    "finish": "an early finish",
    "lean": "few setups and little waiting",
    "setups": "the fewest setups",
    "flow": "the least waiting",
}


@dataclass(frozen=True)
class Edit:
    """After one that `restricts`, a plan as good as before will do. Others are made to gain."""

    problem: Problem
    words: str
    restricts: bool
    now: Time | None = None  # if it moves on
    is_calm: bool = True  # calm would keep a new preference from changing anything


def priorities(problem: Problem) -> dict[str, Time]:
    """The weight of each that an order can be given: the shop's own, and the usual ones."""
    own = {priority_of(job): job.weight for job in problem.jobs}
    usual = {
        name: weight for name, weight in _USUAL_PRIORITIES.items() if weight not in own.values()
    }
    return dict(sorted((usual | own).items(), key=lambda pair: pair[1]))


def priority_of(job: Job) -> str:
    usual = next((name for name, own in _USUAL_PRIORITIES.items() if own == job.weight), None)
    stated = job.details.get("priority")
    return f"{usual if stated is None else stated}" if usual or stated else f"Weight {job.weight}"


def edited(problem: Problem, plan: Schedule, kind: str, fields: Any) -> Edit:
    require_choice("kind", kind, tuple(_KINDS))
    shape, change = _KINDS[kind]
    if faults := shape_faults(fields, shape):
        raise InputError(faults)
    return change(_Editor(problem, plan), fields)


class _Editor:
    def __init__(self, problem: Problem, plan: Schedule) -> None:
        self.problem, self.plan, self.words = problem, plan, Wording(problem.clock)

    def pin(self, fields: Mapping[str, Any]) -> Edit:
        steps, machine = self._open_steps(fields), fields["machine"]
        start, now = time_of(fields["start"], self.problem.clock, "start"), self.plan.now or 0
        at = self.words.moment(start)
        if start < now:
            what = "now" if now else "the start of the plan"
            raise InputError(f"{at} is before {what}, {self.words.moment(now)}")
        problem = with_pins(self.problem, dict.fromkeys(steps, Pin(machine, start)))
        return Edit(problem, f"Pin {_named(steps)} to {machine}, {at}", True)

    def unpin(self, fields: Mapping[str, Any]) -> Edit:
        steps = self._open_steps(fields)
        problem = with_pins(self.problem, dict.fromkeys(steps))
        if problem == self.problem:
            raise InputError(f"{_named(steps)} is not pinned")
        return Edit(problem, f"Unpin {_named(steps)}", False)

    def down(self, fields: Mapping[str, Any]) -> Edit:
        name, window, windows = self._window(fields)
        if window[1] <= window[0]:
            raise InputError("the end must be after the start")
        if window[1] <= (self.plan.now or 0):
            raise InputError(f"that is over before {self.words.moment(self.plan.now or 0)}")
        words = f"{self._out(name)}, {self.words.span(*window)}"
        return Edit(self._with_downtime(name, [*windows, window]), words, True)

    def up(self, fields: Mapping[str, Any]) -> Edit:
        name, window, windows = self._window(fields)
        if window not in windows:
            raise InputError(f"{quote(name)} has no downtime {self.words.span(*window)}")
        problem = self._with_downtime(name, [own for own in windows if own != window])
        words = f"No longer: {self._out(name)}, {self.words.span(*window)}"
        return Edit(problem, words, False)

    def order(self, fields: Mapping[str, Any]) -> Edit:
        jobs = {job.name: job for job in self.problem.jobs}
        if (old := jobs.get(fields["job"])) is None:
            raise InputError(f"there is no order {quote(fields['job'])}")
        job, said = old, []
        if (priority := fields.get("priority", priority_of(old))) != priority_of(old):
            weights = priorities(self.problem)
            require_choice("priority", priority, tuple(weights))
            job = replace(
                job, weight=weights[priority], details={**job.details, "priority": priority}
            )
            said.append(f"priority {priority}")
        if "due" in fields:
            job = replace(job, due=time_of(fields["due"], self.problem.clock, "due", closing=True))
        if job.due is not None and job.due != old.due:
            said.append(f"due {self.words.moment(job.due, closing=True)}")
        if not said:
            raise InputError(f"{job.name} has this priority and this date already")
        problem = replace(self.problem, jobs=tuple((jobs | {job.name: job}).values()))
        return Edit(problem, f"{job.name}: {', '.join(said)}", False)

    def objective(self, fields: Mapping[str, Any]) -> Edit:
        problem = replace(self.problem, objective=fields["objective"])
        if "prefer" not in fields:
            return Edit(problem, f"Plan for {_AIMS[fields['objective']]}", False)
        within, buffer = fields.get("within") or None, fields.get("just_in_time")
        problem = replace(problem, prefer=fields["prefer"], within=within, just_in_time=buffer)
        if buffer is not None and all(job.due is None for job in problem.jobs):
            raise InputError("just in time needs due dates, and no order has one")
        said = [
            f"Plan for {_AIMS[fields['objective']]}",
            f"then {_PREFERENCES[preference_of(problem.prefer, within)]}",
        ]
        said += [f"giving up at most {within}%"] * bool(within)
        if problem.just_in_time is not None:
            said.append(f"just in time with {self.words.length(problem.just_in_time)} to spare")
        return Edit(problem, ", ".join(said), False, is_calm=False)

    def now(self, fields: Mapping[str, Any]) -> Edit:
        now = checked_now(self.problem, fields["time"])
        if now <= (self.plan.now or 0):
            raise refuse("now", f"must be after {self.words.moment(self.plan.now or 0)}")
        words = f"What starts before {self.words.moment(now)} has started"
        return Edit(self.problem, words, True, now)

    def _open_steps(self, fields: Mapping[str, Any]) -> list[Step]:
        """With those that run as one with them."""
        entries = {(entry.job, entry.step): entry for entry in self.plan.operations}
        steps = [(own["job"], own["step"]) for own in fields["steps"]]
        if not steps:
            raise refuse("steps", "name at least one")
        for step in steps:
            if (entry := entries.get(step)) is None:
                raise refuse(step_in_words(step), "there is no such operation")
            if entry.actual or entry.start < (self.plan.now or 0):
                raise refuse(step_in_words(step), "it has started, so it stays where it is")
        groups = {entries[step].parallel for step in steps} - {None}
        return list(
            dict.fromkeys([*steps, *(s for s, e in entries.items() if e.parallel in groups)])
        )

    def _window(self, fields: Mapping[str, Any]) -> tuple[str, Span, tuple[Span, ...]]:
        name, problem = fields["name"], self.problem
        if name not in (
            known := (*problem.machines, *problem.people, *problem.tools, *problem.crews)
        ):
            raise InputError(unknown_machine(name, known, bool(problem.staff)))
        start, end = (
            time_of(fields[end], problem.clock, end, end == "to") for end in ("from", "to")
        )
        return name, (start, end), problem.downtime.get(name, ())

    def _with_downtime(self, name: str, windows: list[Span]) -> Problem:
        downtime = {**self.problem.downtime, name: sorted(windows)}
        return replace(
            self.problem, downtime={key: tuple(own) for key, own in downtime.items() if own}
        )

    def _out(self, name: str) -> str:
        return (
            f"{name} is {'away' if name in (*self.problem.people, *self.problem.crews) else 'down'}"
        )


def _named(steps: list[Step]) -> str:
    return some([f"{job} step {step}" for job, step in steps], 3, " + ")


_KINDS: dict[str, tuple[Record, Callable[[_Editor, Mapping[str, Any]], Edit]]] = {
    "pin": (Record({"steps": _STEPS, "machine": str, "start": MOMENT}, {}), _Editor.pin),
    "unpin": (Record({"steps": _STEPS}, {}), _Editor.unpin),
    "down": (Record(_WINDOW, {}), _Editor.down),
    "up": (Record(_WINDOW, {}), _Editor.up),
    "order": (Record({"job": str}, {"priority": str, "due": MOMENT}), _Editor.order),
    "objective": (
        Record({"objective": Choice(get_args(Objective))}, PREFERENCE_KEYS),
        _Editor.objective,
    ),
    "now": (Record({"time": MOMENT}, {}), _Editor.now),
}
