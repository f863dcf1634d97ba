"""Draws tools, crews, setters and the setups of operations onto a problem."""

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

EQUIPMENT_RULES = ("tools", "crews", "own-setups", "setters")
_EITHER = st.booleans()
_LABELS = st.sampled_from(["x", "x", "y", None])


def with_equipment(
    draw: st.DrawFn, problem: Problem, rules: Collection[str], times: Times
) -> Problem:
    """Whoever has a shift meets every machine and everyone else each week."""
    fields: dict[str, Any] = {
        key: dict(getattr(problem, key)) for key in ("shifts", "breaks", "downtime")
    }
    counts, heads = st.sampled_from([1, 2, 1, 3]), st.sampled_from([1, 2, 1.5])
    tools = fields["tools"] = {name: draw(counts) for name in ("T1", "T2") if "tools" in rules}
    crews = fields["crews"] = {name: draw(heads) for name in ("C1", "C2") if "crews" in rules}
    fields["setters"] = _setters(draw, problem) if "setters" in rules else {}
    windows = st.lists(times.windows(), max_size=1)
    for name in (*tools, *crews, *(own for own in fields["setters"] if own not in problem.staff)):
        if name == "S2" and draw(_EITHER):  # just like the first
            for own in (fields[key] for key in ("shifts", "breaks", "downtime", "setters")):
                own |= {name: own["S1"]} if "S1" in own else {}
            continue
        fields["downtime"][name] = draw(windows) if "downtime" in rules else []
        if name not in tools:
            fields["breaks"][name] = draw(windows) if "breaks" in rules else []
            if shift := draw(st.sampled_from([None, *problem.calendars])):
                is_met = _meets_all(problem, fields["shifts"] | {name: shift}, [name, *crews])
                fields["shifts"] |= {name: shift} if is_met else {}
    if "own-setups" in rules and "mounted" in rules:
        labels = {m: label for m in problem.machines if (label := draw(_LABELS))}
        fields["mounted"] = dict(problem.mounted) | {
            m: {**problem.mounted.get(m, {}), "setup_for": own} for m, own in labels.items()
        }

    def needs(work: Work) -> dict[str, Any]:
        own: dict[str, Any] = {
            "tools": {
                name: draw(st.integers(1, count)) for name, count in tools.items() if draw(_EITHER)
            },
            "crew": {name: draw(st.sampled_from([1, 0.5])) for name in crews if draw(_EITHER)},
        }
        if "own-setups" in rules:
            by_machine = st.dictionaries(st.sampled_from(list(work.options)), times.setups)
            own.update(setup=draw(times.setups | by_machine), setup_for=draw(_LABELS))
        return own

    return changed_work(replace(problem, **fields), needs)


def _setters(draw: st.DrawFn, problem: Problem) -> dict[str, list[str]]:
    """The first machine always needs one. Some also run machines."""
    first, skills = problem.machines[0], st.sets(st.sampled_from(problem.machines))
    names = draw(st.sampled_from([["S1"], ["S1", "S2"], ["S1", "S2"]]))
    setters = {name: sorted({first, *draw(skills)}) for name in names}
    runners = {name: list(own) for name, own in problem.staff.items() if draw(_EITHER)}
    are_alone = draw(_EITHER)
    return runners if runners and are_alone else setters | runners


def _meets_all(problem: Problem, shifts: dict[str, str], names: list[str]) -> bool:
    trial = replace(
        problem,
        crews=dict.fromkeys(shifts.keys() - {*problem.machines, *problem.staff}, 1),
        shifts=shifts,
    )
    staff = Staff(trial, working_times(trial))
    return all(
        staff.joint_hours(machine, person, names).shared.longest_weekly
        for machine in problem.machines
        for person in (None, *problem.staff)
    )
