"""Decides what of an old plan has happened, and whether the new problem agrees with it."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace

from fjsp_parallel.errors import Fault, InputError, printable, quote, refuse
from fjsp_parallel.graph.facts import held_by_facts
from fjsp_parallel.graph.layout import Past
from fjsp_parallel.problem.jobs import Parallel, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.names import step_in_words
from fjsp_parallel.problem.rules.crews import RunTimes, Staff, attended_part
from fjsp_parallel.problem.rules.working_time import working_times
from fjsp_parallel.problem.values.freezing import as_tuple
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.replanning.facts import Facts, carried_on
from fjsp_parallel.replanning.overlaps import first_lots, starved, with_fed_ends
from fjsp_parallel.replanning.remarks import remarks
from fjsp_parallel.replanning.reports import checked_reports
from fjsp_parallel.replanning.setups_done import (
    Prepared,
    as_earlier_work,
    holds_of,
    labels_left,
    prepared_steps,
)
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation, known_until, without_setup
from fjsp_parallel.schedule.reports import StepReport
from fjsp_parallel.simulating.forecast import Forecast
from fjsp_parallel.verification.runs import Run, Sequences, precedences
from fjsp_parallel.verification.validator import validate

_NONE: Prepared = {}
_STOPPING = ("downtime", "last-lot")  # running work that breaks these rules is cut short
_log = logging.getLogger("fjsp_parallel")


def reported_past(
    problem: Problem, schedule: Schedule, now: Time, reports: Iterable[StepReport]
) -> tuple[Past, list[str]]:
    """What the reports say has started, whatever was planned, and some remarks on them."""
    require_no_later_facts(problem, schedule, now)
    reports = as_tuple(reports, "progress", StepReport)
    said = checked_reports(problem, reports, now)
    undone = {(report.job, report.step) for report in reports if report.started is False}
    facts = Facts(problem, _without_facts(schedule, undone), said, now)
    happened = Schedule(with_fed_ends(problem, [*facts.entries.values()]), earlier=schedule.earlier)
    happened = replace(happened, stock_counted=schedule.stock_counted)
    return past_of(problem, happened, happened, now), list(remarks(facts))


def planned_past(problem: Problem, schedule: Schedule, now: Time) -> tuple[Past, set[Step]]:
    """What has started if all went as planned, and the steps that downtime cut short."""
    require_no_later_facts(problem, schedule, now)
    work, forecast = problem.work_by_step(), Forecast(problem)
    begun = [
        replace(entry, parallel=getattr(work.get((entry.job, entry.step)), "name", None))
        for entry in schedule.operations
        if (entry.job, entry.step) in work and (entry.actual or entry.start < now)
    ]
    begun = [carried_on(forecast, entry, schedule.now, now) for entry in begun]
    begun = with_fed_ends(problem, _with_new_pauses(problem, begun, now))
    broken = [v for v in validate(problem, Schedule(begun)) if v.rule in _STOPPING]
    stopped = {s for v in broken for s in v.operations[v.rule == "last-lot" :]}
    cut_short = starved(problem, begun, stopped)
    kept = [entry for entry in begun if (entry.job, entry.step) not in cut_short]
    attempts = [replace(e, end=min(e.end, now)) for e in schedule.cut_short if e.start < now]
    attempts += _attempts(problem, [e for e in begun if (e.job, e.step) in cut_short], kept, now)
    happened = Schedule(kept, cut_short=attempts, earlier=schedule.earlier, now=now)
    happened = replace(happened, stock_counted=schedule.stock_counted)

    started = {(entry.job, entry.step): entry for entry in kept}
    causes = [str(v) for v in validate(problem, happened) if v.rule != "missing-operation"]
    if causes := causes or list(_gaps(problem, started, cut_short)):
        place = f"what started before {Wording(problem.clock).moment(now)} does not fit the problem"
        raise InputError(Fault(place, cause) for cause in causes)
    prepared = prepared_steps(problem, schedule, happened, cut_short, now)
    happened = replace(happened, earlier=[*happened.earlier, *as_earlier_work(problem, prepared)])
    return past_of(problem, happened, schedule, now, prepared), cut_short


def past_of(
    problem: Problem, happened: Schedule, old: Schedule, now: Time, prepared: Prepared = _NONE
) -> Past:
    work, last = problem.work_by_step(), _last_runs(problem, happened, old, now)
    return Past(
        now,
        {
            (e.job, e.step): replace(
                without_setup(e) if e.actual else e, family=own.family, setup_for=own.setup_for
            )
            for e in happened.operations
            for own in [work[e.job, e.step]]
        },
        happened.cut_short,
        {run.machine: run.family for run in last},
        _busy_until(problem, happened),
        earlier=happened.earlier,
        set_up_since={run.machine: run.end for run in last},
        labels=labels_left(problem, happened, last),
        holds=holds_of(problem, happened, prepared),
        prepared=prepared,
        first_lots=first_lots(problem, happened.operations, now),
        stock_counted=happened.stock_counted,
    )


def _without_facts(schedule: Schedule, steps: set[Step]) -> Schedule:
    """Nor those of their parallel operations."""
    groups = {e.parallel for e in schedule.operations if e.parallel and (e.job, e.step) in steps}
    entries = [
        replace(e, actual=False) if (e.job, e.step) in steps or e.parallel in groups else e
        for e in schedule.operations
    ]
    return replace(schedule, operations=entries)


def require_no_later_facts(problem: Problem, schedule: Schedule, now: Time) -> None:
    has_facts = any(entry.actual for entry in schedule.operations)
    if has_facts and (latest := known_until(schedule)) > now:
        until = Wording(problem.clock).moment(latest)
        raise refuse(
            "now", f"the plan holds progress that was reported until {until}, which is later"
        )


def _run_times(
    problem: Problem, entries: list[ScheduledOperation]
) -> dict[ScheduledOperation, RunTimes]:
    """As the hours of their machines and people are now."""
    staff, sequences = (
        Staff(problem, working_times(problem), ()),
        Sequences(problem, Schedule(entries)),
    )
    times_of: dict[ScheduledOperation, RunTimes] = {}
    for run in (run for own in sequences.by_machine.values() for run in own):
        if (length := sequences.length(run)) is not None:
            attended = max(attended_part(work, length) for work in sequences.members(run))
            joint = staff.joint_hours(
                run.machine,
                run.person if run.person in problem.staff else None,
                sequences.crews(run),
            )
            if times := joint.run_from(exact(run.start), exact(length), attended):
                times_of |= dict.fromkeys(run.entries, times)
    return times_of


def _busy_until(problem: Problem, happened: Schedule) -> dict[str, Time]:
    until = held_by_facts(problem, kept := happened.operations)
    for entry in happened.earlier:
        if entry.setter:
            until[entry.setter] = max(entry.end, until.get(entry.setter, 0))
    for entry, times in _run_times(
        problem, [entry for entry in kept if entry.person and not entry.actual]
    ).items():
        if entry.person:
            until[entry.person] = max(plain(times.freed), until.get(entry.person, 0))
    return until


def _with_new_pauses(
    problem: Problem, begun: list[ScheduledOperation], now: Time
) -> list[ScheduledOperation]:
    """What is running ends later, or earlier, if its machine's or person's hours have changed."""
    hours, work, entries = {*problem.shifts, *problem.breaks}, problem.work_by_step(), []
    running = [e for e in begun if e.end > now and (e.job, e.step) in work and not e.actual]
    pausing = [
        e for e in running if hours.intersection([e.machine, e.person, *work[e.job, e.step].crew])
    ]
    times_of = _run_times(problem, pausing)
    for entry in begun:
        if (times := times_of.get(entry)) and times.end != exact(entry.end):
            entry = replace(entry, end=plain(times.end))
            step = step_in_words((entry.job, entry.step))
            end = Wording(problem.clock).moment(entry.end)
            _log.info(printable(f"With the hours as they are now, {step} ends at {end}."))
        entries.append(entry)
    return entries


def _attempts(
    problem: Problem, cut_short: list[ScheduledOperation], kept: list[ScheduledOperation], now: Time
) -> Iterator[ScheduledOperation]:
    """How long each ran. That matters only where it left a machine set up, or held a tool."""
    work, is_equipped = problem.work_by_step(), bool(problem.equipment_rules())
    for entry in cut_short:
        own = work[entry.job, entry.step]
        names = entry.machine, entry.person or "", *own.tools, *own.crew
        windows = (window for name in names for window in problem.downtime.get(name, ()))
        down = min((start for start, end in windows if end > entry.start), default=entry.start)
        # What was to start on a machine already down changed nothing, unless work has followed.
        followed = any(e.machine == entry.machine and e.start > entry.start for e in kept)
        if (is_equipped or entry.machine in problem.setups) and (down >= entry.start or followed):
            yield replace(without_setup(entry), end=max(entry.start, min(down, now)))


def _last_runs(problem: Problem, happened: Schedule, old: Schedule, now: Time) -> list[Run]:
    """Steps of no duration ran in the order of the old work lists, if those still hold."""
    if not (machines := problem.machines_with_setups()):
        return []
    has_ties = any(e.start == e.end for e in (*happened.operations, *happened.cut_short))
    holds = has_ties and all(v.rule == "missing-operation" for v in validate(problem, old))
    sequences = Sequences(problem, replace(old, earlier=happened.earlier) if holds else happened)
    return list(filter(None, (sequences.last_before(name, now) for name in machines)))


def _gaps(
    problem: Problem, started: dict[Step, ScheduledOperation], cut_short: set[Step]
) -> Iterator[str]:
    for needed, step in _needs(problem):
        if step in started and needed not in started and not started[step].actual:
            why = "was cut short by downtime" if needed in cut_short else "has not started"
            yield (
                f"job {quote(step[0])} step {step[1]} has started, but needs "
                f"job {quote(needed[0])} step {needed[1]}, which {why}"
            )


def _needs(problem: Problem) -> Iterator[tuple[Step, Step]]:
    yield from precedences(problem)
    first_member: dict[str, Step] = {}
    for step, work in problem.work_by_step().items():
        if isinstance(work, Parallel):
            partner = first_member.setdefault(work.name, step)
            yield from ((partner, step), (step, partner))
