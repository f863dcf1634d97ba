"""Drawn changes to drawn shops, with every combination of rules."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import InputError, Schedule, validate
from fjsp_parallel.board.edits import edited
from fjsp_parallel.board.planning import SearchLimits, as_it_stands, replanning_of
from fjsp_parallel.replanning.calm import Calm
from fjsp_parallel.verification.oracle import can_complete
from fjsp_parallel.verification.strategies import schedules
from tests.board.running import steps
from tests.helpers import any_time_rules


@pytest.mark.parametrize(
    "rules", ["", "batches", "staff", "batches staff", "lots max-wait materials"]
)
@settings(max_examples=settings().max_examples // 2)
@given(st.data())
def test_a_change_gives_a_valid_plan_and_is_refused_only_if_there_is_none(rules, data):
    problem = data.draw(any_time_rules(always=[*rules.split(), "due"], max_machines=3, max_tasks=7))
    plan = as_it_stands(problem, data.draw(schedules(problem))).schedule
    for _ in range(3):
        entry, other = (data.draw(st.sampled_from(plan.operations)) for _ in range(2))
        start = other.start + data.draw(st.integers(0, 2))
        kind, fields = data.draw(
            st.sampled_from(
                [
                    (
                        "pin",
                        {
                            "steps": steps(entry.job, entry.step),
                            "machine": entry.machine,
                            "start": start,
                        },
                    ),
                    (
                        "down",
                        {"name": entry.person or entry.machine, "from": start, "to": start + 3},
                    ),
                    ("order", {"job": entry.job, "priority": "Rush", "due": start}),
                    ("unpin", {"steps": steps(entry.job, entry.step)}),
                    ("now", {"time": start}),
                ]
            )
        )
        try:
            edit = edited(problem, plan, kind, fields)
        except InputError:
            continue
        now = edit.now or plan.now
        try:
            result = replanning_of(edit.problem, plan, now, SearchLimits(5, 1), Calm(1)).mended()
        except InputError:
            assert now or can_complete(edit.problem, Schedule([])).answer == "no"
            continue
        assert validate(edit.problem, result.schedule) == []
        new = {(e.job, e.step): e for e in result.schedule.operations}
        if kind == "pin":
            assert (new[entry.job, entry.step].machine, new[entry.job, entry.step].start) == (
                entry.machine,
                start,
            )
        if kind != "down":
            assert all(new[e.job, e.step] == e for e in plan.operations if e.start < (now or 0))
        problem, plan = edit.problem, result.schedule
