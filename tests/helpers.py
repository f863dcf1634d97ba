from pathlib import Path

import openpyxl
import pytest
from hypothesis import strategies as st

from fjsp_parallel import (
    GeneticSettings,
    InputError,
    Job,
    Operation,
    Parallel,
    Problem,
    Schedule,
    validate,
)
from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.reading import read_with
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.heuristics.fitting import as_planned
from fjsp_parallel.heuristics.opening import first_schedule
from fjsp_parallel.models.cpsat.run import run_cpsat
from fjsp_parallel.scheduling.disjunctive.timing import starts_of
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.state import Search
from fjsp_parallel.verification.strategies import (
    EQUIPMENT_RULES,
    FLOW_RULES,
    SHOP_RULES,
    TIME_RULES,
    TIMES,
    breakdowns,
    problems,
    schedules,
)

ROOT = Path(__file__).parent.parent
DATA = ROOT / "data"
CASES = ROOT / "tests" / "cases"
OBJECTIVES = st.sampled_from(["makespan", "tardiness"])
BRIEFLY = {"generations": 1, "genetic": GeneticSettings(2), "workers": 1}
HOSTILE = [
    "=1+1",
    "</script><b>",
    "@SUM(A1)",
    "[red]x[/red]",
    "$x^{$",
    "'=quoted",
    'a,"b";c',
    "<r>&</r>",
]


def public_instances(folder):
    path = ROOT.parent / "shared" / "instances" / folder
    if not path.exists():
        pytest.skip("the public instances are not beside this checkout")
    return path


def any_rules(always=(), **options):
    """Problems with any combination of the shop rules."""
    rules = st.sets(st.sampled_from(SHOP_RULES))
    return rules.flatmap(
        lambda chosen: problems(shop_rules={*chosen, *always, "zero-durations"}, **options)
    )


def any_time_rules(always=(), never=(), **options):
    """Problems with any combination of all rules, and most of them with several."""
    every = [rule for rule in (*SHOP_RULES, *TIME_RULES, "zero-durations") if rule not in never]
    chosen = st.tuples(*(st.sampled_from([rule, rule, None]) for rule in every))
    return st.tuples(chosen, st.sampled_from(["small", "small", "zeros"])).flatmap(
        lambda drawn: problems(
            shop_rules={*filter(None, drawn[0]), *always}, times=drawn[1], **options
        )
    )


def every_rule(always=(), **options):
    """The same, and most of them with staff, batches or both."""
    more = st.sampled_from([["staff", "batches"], ["staff"], ["batches"], []])
    return more.flatmap(lambda own: any_time_rules([*own, *always], **options))


def equipped(always=(), **options):
    """The same, with some of the rules on tools, crews and setups, and often all."""
    some = st.just(EQUIPMENT_RULES) | st.sets(st.sampled_from(EQUIPMENT_RULES), min_size=1)
    return some.flatmap(lambda own: every_rule([*own, "mounted", *always], **options))


def flowing(always=(), **options):
    """The same, with some of the rules on lots, longest waits and materials, and often all."""
    some = st.just(FLOW_RULES) | st.sets(st.sampled_from(FLOW_RULES), min_size=1)
    kinds = st.sampled_from([equipped, every_rule])
    return st.tuples(kinds, some).flatmap(lambda own: own[0]([*own[1], *always], **options))


@st.composite
def replans(draw, problem):
    """The arguments of one: after a breakdown, or at some moment of a plan that holds."""
    if "pins" not in problem.time_rules() and draw(st.booleans()):
        return draw(breakdowns(problem))
    old = draw(schedules(problem))
    return problem, old, draw(st.sampled_from(old.operations)).start + draw(st.integers(0, 2))


def solution_of(shop, schedule):
    option, end, *_ = as_planned(shop, schedule)
    for entry in schedule.operations:
        end[shop.task_of_step[entry.job, entry.step]] = shop.scale.ticks(entry.end)
    return Solution(option, end)


def any_times(always=(), **options):
    """The same, with any kind of numbers."""
    return st.sampled_from(TIMES).flatmap(lambda kind: any_rules(always, times=kind, **options))


def error_of(function, *arguments, **options):
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def bare_search(problem, objective="makespan", past=None, **settings):
    """A search with a first schedule but no bounds, so that a method must prove it all."""
    search = Search(build_shop(problem, past), Settings(objective, **settings))
    paths = longest_paths(search.shop)
    search.offer(first_schedule(search.shop, paths, search.evaluator.dates))
    return search, paths


def cpsat(search, paths):
    run_cpsat(search, paths, 1)


def schedule_of(shop, solution):
    return Schedule(shop.entries(solution, starts_of(shop.graph, solution)))


def keeps_the_rules(shop, solution):
    """An unbroken batch may find no time at all, and then ends beyond the horizon."""
    is_schedule = solution.end.max() <= shop.horizon
    return not is_schedule or validate(shop.problem, schedule_of(shop, solution)) == []


def hostile_problem():
    first, second, *others = HOSTILE
    jobs = [Job(name, [Operation({first: 2, second: 3}, family=name)], due=1) for name in others]
    return Problem(
        [Job(first, [second, {first: 4}]), Job(second, [second], after=others), *jobs],
        [Parallel(second, {second: 5})],
        name=second,
    )


def in_chart(page, expression):
    """Evaluates JavaScript in a page, with what the chart's modules export."""
    return page.evaluate(
        f"""async () => {{
        const names = {{}};
        for (const name of ["plan", "chart", "draw", "hours", "details"]) {{
            Object.assign(names, await import(`report/assets/chart/${{name}}.js`));
        }}
        const {{ bars, canvas, details, frame, pauses, plan, rows, ticks, workingSpans }} = names;
        return {expression}; }}"""
    )


def csv_files(folder, **texts):
    """One text is a file, and several are a folder. ` // ` ends a row."""
    for name, text in texts.items():
        (path := folder / f"{name}.csv").write_text(text.replace(" // ", "\n"), "utf-8")
    return folder if len(texts) > 1 else path


def questions_of(path, options=None):
    with pytest.raises(InputError) as caught:
        read_with(path, options or ReadOptions())
    return caught.value.faults


def with_first_choices(path, options=None):
    """The problem, and the answers that it took. They must all be asked for at once."""
    options = options or ReadOptions()
    try:
        return read_with(path, options), []
    except InputError as error:
        if not all(fault.choices for fault in error.faults):
            raise
        answers = [fault.choices[0].answer for fault in error.faults]
    return read_with(path, options.answered(answers)), [value for _, value in answers]


def steps_of(problem):
    return {job.name: [dict(own.options) for own in job.operations] for job in problem.jobs}
