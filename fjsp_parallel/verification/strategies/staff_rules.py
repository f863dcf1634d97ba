"""Draws people onto a problem: their skills, speeds, hours and absences, and attended times."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from hypothesis import strategies as st

from fjsp_parallel.problem.changing import changed_work
from fjsp_parallel.problem.jobs import Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.crews import Staff
from fjsp_parallel.problem.rules.working_time import working_times
from fjsp_parallel.verification.strategies.times import Times

STAFF_RULES = ("staff",)
_EITHER = st.booleans()
_SELDOM = st.sampled_from([False, False, False, True])


def with_staff(draw: st.DrawFn, problem: Problem, rules: Collection[str], times: Times) -> Problem:
    """The first machine always needs a person. Some people are just like the one before."""
    first, skills = problem.machines[0], st.sets(st.sampled_from(problem.machines))
    windows = st.lists(times.windows(), max_size=2)
    traits: dict[str, st.SearchStrategy[Any]] = {
        "staff": skills.map(lambda own: sorted(own or problem.machines)),
        "breaks": windows if "breaks" in rules else st.just([]),
        "downtime": windows if "downtime" in rules else st.just([]),
    }
    fields: dict[str, Any] = {key: dict(getattr(problem, key)) for key in (*traits, "shifts")}
    for number in range(draw(st.sampled_from([2, 1, 3, 2]))):
        person, is_twin = f"W{number + 1}", draw(_EITHER) and number > 0
        for key, trait in traits.items():
            fields[key][person] = fields[key][f"W{number}"] if is_twin else draw(trait)
        fields["staff"]["W1"] = list(dict.fromkeys([first, *fields["staff"]["W1"]]))
        shift = (
            fields["shifts"].get(f"W{number}")
            if is_twin
            else _shift(draw, problem, fields["staff"][person])
        )
        fields["shifts"] |= {person: shift} if shift else {}
    return _with_attended_work(draw, replace(problem, **fields), times)


def _shift(draw: st.DrawFn, problem: Problem, machines: list[str]) -> str | None:
    """One that meets each of these machines every week."""
    if (shift := draw(st.sampled_from([*problem.calendars, None]))) is None:
        return None
    trial = replace(problem, staff={"W": ()}, shifts={**problem.shifts, "W": shift})
    staff = Staff(trial, working_times(trial))
    return shift if all(staff.joint_hours(m, "W").shared.longest_weekly for m in machines) else None


def _with_attended_work(draw: st.DrawFn, problem: Problem, times: Times) -> Problem:
    has_speeds, has_attended = draw(_SELDOM), not draw(_SELDOM)

    def fields(work: Work) -> dict[str, Any]:
        options: dict[str, Any] = dict(work.options)
        for machine in options if has_speeds else ():
            able = [person for person, own in problem.staff.items() if machine in own]
            if len(able) > 0 and draw(_EITHER):
                options[machine] = draw(
                    st.dictionaries(st.sampled_from(able), times.durations, min_size=1)
                )
        attended = draw(times.durations | st.none()) if has_attended else None
        return {"options": options, "attended": attended}

    return changed_work(problem, fields)
