"""Draws shifts, the people who work them, and the other rules of time onto a problem."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from hypothesis import strategies as st

from fjsp_parallel.problem.calendars import DAYS, Calendar
from fjsp_parallel.problem.changing import changed_steps, changed_work
from fjsp_parallel.problem.jobs import Pin, Step, Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.crews import attended_part
from fjsp_parallel.problem.rules.placing import Placing
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.times import exact
from fjsp_parallel.verification.strategies.equipment_rules import EQUIPMENT_RULES, with_equipment
from fjsp_parallel.verification.strategies.flow_rules import (
    Entries,
    with_longest_waits,
    with_lots,
    with_materials,
)
from fjsp_parallel.verification.strategies.plans import schedules, ways_of
from fjsp_parallel.verification.strategies.staff_rules import with_staff
from fjsp_parallel.verification.strategies.times import Times

TIME_RULES = ("shifts", "breaks", "unbroken", "wait", "unlimited", "after", "pins")
# A day has 24 marks: its hours, or the minutes around its end.
_FIRST_MARK = {"hours": datetime(2027, 1, 4), "minutes": datetime(2027, 1, 4, 23, 48)}
_SOMETIMES = st.sampled_from([False, False, True])


def with_time_rules(
    draw: st.DrawFn,
    problem: Problem,
    rules: Collection[str],
    times: Times,
    ranks: Mapping[str, list[int]],
) -> Problem:
    """`ranks` gives each job's operations their places in an order in which all could run."""
    if "shifts" in rules:
        problem = _with_shifts(draw, problem)
    if "breaks" in rules:
        windows = st.lists(times.windows(), max_size=2)
        problem = replace(problem, breaks={m: tuple(draw(windows)) for m in problem.machines})
    if "staff" in rules:
        problem = with_staff(draw, problem, rules, times)
    if any(rule in rules for rule in EQUIPMENT_RULES):
        problem = with_equipment(draw, problem, rules, times)
    if "unlimited" in rules:
        unlimited = tuple(
            m for m in problem.machines if m not in problem.batching and draw(_SOMETIMES)
        )
        setups = {m: table for m, table in problem.setups.items() if m not in unlimited}
        problem = replace(problem, unlimited=unlimited, setups=setups)
    if "wait" in rules:
        problem = changed_work(problem, lambda _: {"wait": draw(st.just(0) | times.lengths)})
    if "unbroken" in rules:
        problem = _with_unbroken(draw, problem)
    if "after" in rules:
        problem = _with_links(draw, problem, ranks)
    if "lots" in rules:
        problem = with_lots(draw, problem, times)
    if not any(rule in rules for rule in ("pins", "max-wait", "materials")):
        return problem
    # These are taken from a schedule, so they can all be kept.
    entries = {(e.job, e.step): e for e in draw(schedules(problem)).operations}
    if "max-wait" in rules:
        problem = with_longest_waits(draw, problem, entries, times)
    if "materials" in rules:
        problem = with_materials(draw, problem, entries)
    return _with_pins(draw, problem, entries) if "pins" in rules else problem


def _with_shifts(draw: st.DrawFn, problem: Problem) -> Problem:
    """With night shifts, spans that touch or overlap, odd dates, and a start at any hour."""
    unit = draw(st.sampled_from(["hours", "hours", "minutes"]))
    mark = st.integers(0, 23).map(lambda count: _FIRST_MARK[unit] + timedelta(**{unit: count}))
    start = draw(mark) + timedelta(days=draw(st.integers(0, 6)))
    span = st.tuples(mark.map(datetime.time), mark.map(datetime.time))
    hours = st.lists(span, min_size=1, max_size=2)
    odd_day = st.integers(-1, 3).map(lambda days: start.date() + timedelta(days=days))

    def calendar() -> Calendar:
        usual, free = draw(hours), draw(st.sets(st.sampled_from(DAYS), max_size=3))
        week = {day: usual for day in DAYS if day not in free}
        return Calendar(
            week, draw(st.dictionaries(odd_day, st.lists(span, max_size=2), max_size=2))
        )

    calendars = {name: calendar() for name in ("Early", "Late")}
    chosen = {m: draw(st.sampled_from([*calendars, ""])) for m in problem.machines}
    shifts = {machine: name for machine, name in chosen.items() if name}
    return replace(problem, clock=Clock(start, unit), calendars=calendars, shifts=shifts)


def _with_unbroken(draw: st.DrawFn, problem: Problem) -> Problem:
    placing = Placing(problem)

    def fits(work: Work) -> bool:
        return any(
            joint.fits_unbroken(exact(time), attended_part(work, time), for_ever=True)
            for machine, person, time in ways_of(placing, work, None)
            for joint in [placing.staff.joint_hours(machine, person, work.crew)]
        )

    return changed_work(problem, lambda work: {"unbroken": fits(work) and draw(st.booleans())})


def _with_links(draw: st.DrawFn, problem: Problem, ranks: Mapping[str, list[int]]) -> Problem:
    rank_of = {(job, step): rank for job, own in ranks.items() for step, rank in enumerate(own, 1)}

    def links(step: Step) -> dict[str, Any]:
        earlier = [other for other, rank in rank_of.items() if rank < rank_of[step]]
        wanted = bool(earlier) and draw(_SOMETIMES)
        return {"after": draw(st.lists(st.sampled_from(earlier), max_size=2)) if wanted else ()}

    return changed_steps(problem, links)


def _with_pins(draw: st.DrawFn, problem: Problem, entries: Entries) -> Problem:
    def pin(step: Step) -> dict[str, Any]:
        machine, start = entries[step].machine, entries[step].start
        kinds = [None, None, None, Pin(machine, start), Pin(machine), Pin(start=start)]
        return {"pin": draw(st.sampled_from(kinds))}

    return changed_steps(problem, pin)
