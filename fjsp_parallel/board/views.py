"""A plan as the page shows it. What takes long is made only for the view that needs it."""

from typing import Any

from fjsp_parallel.board.edits import priorities, priority_of
from fjsp_parallel.board.effects import effect
from fjsp_parallel.board.history import Version
from fjsp_parallel.problem.jobs import plain_options
from fjsp_parallel.report.chart import Bar, Chart
from fjsp_parallel.report.chart_data import chart_data
from fjsp_parallel.report.orders import detail_names
from fjsp_parallel.report.page import load_panels
from fjsp_parallel.report.reasons import reasons
from fjsp_parallel.report.summary import figures, size_in_words
from fjsp_parallel.report.verdict import gap_in_words, preference_lines


def plan_view(shown: Version, kept: Version) -> dict[str, Any]:
    problem, schedule = shown.result.problem, shown.result.schedule
    chart = Chart(problem, schedule)
    number = {machine: place for place, machine in enumerate(problem.machines)}
    has_pins = schedule.gap is not None and any(bar.is_pinned for bar in chart.bars)

    def machines_for(bar: Bar) -> list[int]:
        """None, once it has started."""
        if bar.run.start < (schedule.now or 0) or bar.run.is_fact:
            return []
        first, *others = map(plain_options, bar.members)
        return sorted(number[m] for m in first if all(m in own for own in others))

    return {
        "number": shown.number,
        "title": problem.name or "Plan",
        "size": size_in_words(problem),
        "figures": figures(problem, schedule),
        "verdict": gap_in_words(problem, schedule, shown.result.history)
        + " That is with the pins." * has_pins,
        "limits": [
            *problem.provenance.cautions,
            *preference_lines(problem, schedule, shown.result.history),
            *(chart.roster.limit_lines() if problem.staff else ()),
            *chart.equipment.limit_lines(),
        ],
        "objective": schedule.objective,
        "prefer": schedule.preference,
        "within": schedule.within,
        "justInTime": schedule.just_in_time,
        "chart": chart_data(chart, schedule.now),
        "machinesFor": list(map(machines_for, chart.bars)),
        "details": detail_names(problem),
        "priorities": list(priorities(problem)),
        "priorityOf": list(map(priority_of, problem.jobs)),
        "trial": shown.beyond(kept),
        "effect": None if shown is kept else effect(kept.result, shown.result),
    }


def reasons_view(shown: Version) -> dict[str, Any]:
    found = reasons(shown.result.problem, shown.result.schedule)
    return {
        "number": shown.number,
        "byJob": list(found.by_job.items()),
        "beyondPlanning": found.beyond_planning,
        "ranking": found.ranking,
    }


def load_view(shown: Version) -> dict[str, Any]:
    chart = Chart(shown.result.problem, shown.result.schedule)
    return {"number": shown.number, "html": load_panels(chart)}
