"""Adds tools, crews and setters to a generated shop."""

from dataclasses import replace
from random import Random
from typing import Any

from fjsp_parallel.errors import require_whole
from fjsp_parallel.problem.changing import changed_work
from fjsp_parallel.problem.jobs import Work, all_times
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.limits import MOST_PEOPLE, MOST_TOOLS

_SHARE_WITH_A_TOOL, _SETUP_SHARE = 0.4, 0.3


def with_equipment(
    problem: Problem, random: Random, tools: int, crews: int, setters: int
) -> Problem:
    """A step with a tool has a setup for it. With setters, every step has one."""
    require_whole("tools", tools, 0, MOST_TOOLS // 2)
    require_whole("crews", crews, 0, MOST_TOOLS // 2)
    require_whole("setters", setters, 0, MOST_PEOPLE - len(problem.staff))
    if not (tools or crews or setters):
        return problem
    inside = tuple(machine for machine in problem.machines if machine not in problem.unlimited)
    stock = {f"Tool {number + 1}": random.choice((1, 1, 2)) for number in range(tools)}
    heads = {f"Crew {number + 1}": max(2, len(inside) // (2 * crews)) for number in range(crews)}
    tool_names, crew_names = list(stock), list(heads)

    def needs(work: Work) -> dict[str, Any]:
        pin = getattr(work, "pin", None)  # which may leave no time for a setup
        if (pin and pin.start is not None) or not any(own in inside for own in work.options):
            return {}
        tool = random.choice(tool_names) if tools and random.random() < _SHARE_WITH_A_TOOL else None
        return {
            "tools": {tool: 1} if tool else {},
            "crew": {random.choice(crew_names): random.choice((0.5, 1, 1, 2))} if crews else {},
            "setup": round(_SETUP_SHARE * min(all_times(work))) if tool or setters else 0,
            "setup_for": tool,
        }

    people = {f"Setter {number + 1}": inside for number in range(setters)}
    return changed_work(replace(problem, tools=stock, crews=heads, setters=people), needs)
