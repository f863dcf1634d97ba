"""CP-SAT as a feasibility oracle. It answers yes with a witness, no, or unknown."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from math import inf
from time import perf_counter
from typing import Literal

from fjsp_parallel.models.availability import why_no_ortools
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.clock import Moment, time_of
from fjsp_parallel.scheduling.disjunctive.timing import starts_of

if cause := why_no_ortools():
    raise ImportError(cause)

from ortools.sat.python import cp_model

from fjsp_parallel.bounds.paths import longest_paths
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.graph.facts import held_by_facts
from fjsp_parallel.graph.layout import Past
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.heuristics.opening import first_schedule
from fjsp_parallel.models.cpsat.constraints import add_constraints
from fjsp_parallel.models.cpsat.hint import add_hint
from fjsp_parallel.models.cpsat.solver import is_trusted, known_status, new_solver
from fjsp_parallel.models.cpsat.variables import Variables
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.schedule.plan import (
    MOUNTED,
    HasSchedule,
    Schedule,
    ScheduledOperation,
    as_schedule,
    mounted_entries,
)
from fjsp_parallel.search.settings import require_seconds, usable_cores
from fjsp_parallel.search.state import HaltedError
from fjsp_parallel.search.supervision import WAIT_SECONDS
from fjsp_parallel.verification.stand_ins import StandIns
from fjsp_parallel.verification.validator import require_valid


@dataclass(frozen=True)
class Verdict:
    """`witness` is a validated schedule when the answer is yes. Only yes is true."""

    answer: Literal["yes", "no", "unknown"]
    witness: Schedule | None = None

    def __bool__(self) -> bool:
        return self.answer == "yes"


@checked
def is_feasible(
    problem: Problem, schedule: Schedule | HasSchedule, time_limit: float = 60
) -> Verdict:
    """Whether a full schedule keeps every rule."""
    schedule = as_schedule(schedule, problem)
    if len(schedule.operations) != problem.operation_count:
        return Verdict("no")
    return can_complete(problem, schedule, time_limit)


@checked
def can_complete(
    problem: Problem,
    partial: Schedule | HasSchedule | Iterable[ScheduledOperation],
    time_limit: float = 60,
) -> Verdict:
    """Whether the other operations can be scheduled around these, and after any facts."""
    given = Schedule(list(partial)) if isinstance(partial, Iterable) else partial
    given = as_schedule(given, problem)
    if not (stand_ins := StandIns.of(problem, given.cut_short)):
        return Verdict("no")
    if (past := _past(problem, given)) is None:
        return Verdict("no")
    if not _come_first(problem, past) or _is_beyond_the_model(problem, given):
        return Verdict("unknown")
    entries = [*(entry for entry in given.operations if not entry.actual), *stand_ins.entries]
    moments = [
        time for e in entries for time in (e.start, e.end, e.setup_start or 0, e.setup_end or 0)
    ]
    facts = {entry.job for entry in stand_ins.entries}
    # Entries tell people apart, so each is a crew of one.
    crews = [(own,) for own in problem.people if problem.staff.get(own) or problem.setters.get(own)]
    shop = build_shop(stand_ins.extended, past, moments, facts, crews)
    verdict = _ask(shop, shop.horizon, entries, stand_ins, time_limit)
    latest = max((entry.start for entry in past.started.values()), default=-inf)
    has_plans_among_facts = any(entry.start < latest for entry in entries)
    return Verdict("unknown") if has_plans_among_facts and not verdict else verdict


def _past(problem: Problem, given: Schedule) -> Past | None:
    """None if the facts cannot be."""
    work, facts = problem.work_by_step(), [entry for entry in given.operations if entry.actual]
    facts.sort(key=lambda entry: (entry.start, entry.end))
    started = {(entry.job, entry.step): entry for entry in facts}
    if len(started) < len(facts) or any(
        s not in work or e.end < e.start for s, e in started.items()
    ):
        return None
    last = {
        e.machine: replace(
            e, family=work[e.job, e.step].family, setup_for=work[e.job, e.step].setup_for
        )
        for e in facts
    }
    for other in (*given.earlier, *mounted_entries(problem)):
        machine, end = other.machine, other.end
        later = (e for e in facts if e.machine == machine and (e.end > end or e.start >= end))
        if end >= last.get(machine, other).end and not any(later):
            last[machine] = other
    with_setups = problem.machines_with_setups()
    return Past(
        started=started,
        set_up_for={machine: entry.family for machine, entry in last.items()},
        busy_until=held_by_facts(problem, facts),
        earlier=given.earlier,
        set_up_since={m: entry.end for m, entry in last.items() if m in with_setups},
        labels={machine: entry.setup_for for machine, entry in last.items()},
    )


def _is_beyond_the_model(problem: Problem, given: Schedule) -> bool:
    """It knows no rest of a step, and no earlier work between two planned runs.

    With equipment or flow, it knows no past at all but what is mounted.
    """
    past = (*given.cut_short, *(e for e in given.operations if e.actual), *given.earlier)
    if problem.plant_rules() and any(entry.job != MOUNTED or entry.end for entry in past):
        return True
    if problem.flow_rules() and given.now:
        return True
    since = {e.machine: e.end for e in sorted(given.earlier, key=lambda entry: entry.end)}
    return any(
        e.rest is not None or (e.machine in problem.setups and e.start < since.get(e.machine, -inf))
        for e in given.operations
        if not e.actual
    )


def _come_first(problem: Problem, past: Past) -> bool:
    """In their jobs, and with their whole parallel operations, as the task graph needs."""
    routes = [[(job.name, step) in past.started for step in job.steps] for job in problem.jobs]
    groups = [{step in past.started for step in own} for _, own in problem.steps_by_work()]
    return all(own == sorted(own, reverse=True) for own in routes) and max(map(len, groups)) == 1


@checked
def can_finish_by(problem: Problem, deadline: Moment, time_limit: float = 60) -> Verdict:
    """Whether some schedule ends at `deadline` or before."""
    if (latest := time_of(deadline, problem.clock, "deadline", closing=True)) < 0:
        return Verdict("no")
    shop = build_shop(problem)
    return _ask(
        shop,
        min(shop.horizon, shop.scale.ticks(latest)),
        [],
        StandIns(problem, problem),
        time_limit,
    )


def _ask(
    shop: ShopGraph,
    horizon: int,
    fixed: list[ScheduledOperation],
    stand_ins: StandIns,
    time_limit: float,
) -> Verdict:
    require_seconds(time_limit)
    until = perf_counter() + time_limit
    try:
        v = Variables(shop, horizon, lambda _: perf_counter() < until)
        stand_ins.add_to(v)
        add_constraints(v)
        if not _fix(v, fixed):
            return Verdict("no")
        if not fixed:
            add_hint(v, first_schedule(shop, longest_paths(shop)))
    except HaltedError:
        return Verdict("unknown")
    solver = new_solver(v, usable_cores(), 0)
    solver.parameters.max_time_in_seconds = max(0.0, until - perf_counter())
    status = _solve_interruptibly(solver, v)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        # With every time given, CP-SAT only compares numbers, which it can at any size.
        is_whole = len(fixed) + len(shop.past.started) == shop.problem.operation_count
        is_sure = is_trusted(v) or (is_whole and not v.is_narrowed)
        return Verdict("no" if status == cp_model.INFEASIBLE and is_sure else "unknown")
    solution = v.solution(solver)
    own = shop.entries(solution, starts_of(shop.graph, solution))[
        : stand_ins.problem.operation_count
    ]
    witness = Schedule(own, method="cpsat", cut_short=stand_ins.attempts, clock=shop.problem.clock)
    witness = replace(witness, earlier=shop.past.earlier)
    require_valid(stand_ins.problem, witness)
    return Verdict("yes", witness)


def _fix(v: Variables, entries: list[ScheduledOperation]) -> bool:
    """False if the model has no way to state the entries."""
    shop = v.shop
    if len({(entry.job, entry.step) for entry in entries}) < len(entries):
        return False
    for entry in entries:
        task = shop.task_of_step.get((entry.job, entry.step))
        person = entry.person if shop.problem.staff else None
        if task is None or (option := shop.option_on(task, entry.machine, person)) is None:
            return False
        if min(entry.start, entry.end) < 0:
            return False
        v.model.add(v.chosen[option] == 1)
        v.model.add(v.start[task] == shop.scale.ticks(entry.start))
        v.model.add(v.end[task] == shop.scale.ticks(entry.end))
    return _fix_batches(v, entries) and _fix_setups(v, entries)


def _fix_setups(v: Variables, entries: list[ScheduledOperation]) -> bool:
    """One without times may lie anywhere, but then it can have no setter and no tools."""
    shop, stated = v.shop, dict[object, object]()
    for entry in entries:
        task, since, until = (
            shop.task_of_step[entry.job, entry.step],
            entry.setup_start,
            entry.setup_end,
        )
        own = entry.kept, since, until, entry.setter
        if any(
            stated.setdefault(run, own) != own for run in (task, entry.batch) if run is not None
        ):
            return False
        option = shop.option_on(task, entry.machine, entry.person if shop.problem.staff else None)
        if option not in v.setups.setters:
            if shop.equipment and (entry.kept or since != until):
                return False
            continue
        setup, setters = v.setups.of_task[task], v.setups.setters[option]
        v.model.add(setup.kept == entry.kept)
        if since is not None and until is not None and since != until:
            v.model.add(setup.lasts == 1)
            v.model.add(setup.start == shop.scale.ticks(since))
            v.model.add(setup.end == shop.scale.ticks(until))
            for crew, is_it in setters.items():
                v.model.add(is_it <= (entry.setter in shop.staff.crews[crew]))
        elif since is not None or setters or shop.tasks[task].work.tools:
            v.model.add(setup.lasts == 0)
    return True


def _fix_batches(v: Variables, entries: list[ScheduledOperation]) -> bool:
    """Entries share a batch if they name the same one, and only then."""
    names: dict[int, str | None] = {}
    first_in: dict[str | int, int] = {}
    at_once: dict[object, list[int]] = {}
    for entry in entries:
        task = v.shop.task_of_step[entry.job, entry.step]
        if names.setdefault(task, entry.batch) != entry.batch:
            return False
        if (batch := task if entry.batch is None else entry.batch) in first_in:
            v.model.add(v.leading_task(task) == v.leading_task(first_in[batch]))
            continue
        first_in[batch] = task
        if entry.machine in v.shop.problem.batching:
            others = at_once.setdefault((entry.machine, entry.start, entry.end), [])
            for other in others:
                v.model.add(v.leading_task(task) != v.leading_task(other))
            others.append(task)
    return True


def _solve_interruptibly(solver: cp_model.CpSolver, v: Variables) -> cp_model.CpSolverStatus:
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, v.model)
        try:
            while not wait([solving], WAIT_SECONDS).done:
                pass
            return known_status(solving.result(), v)
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], 0.01)
