"""The checks on tools, crews, setters, and the setups that operations have of their own."""

from collections.abc import Iterator, Mapping

from fjsp_parallel.errors import Fault, quote, suggestion
from fjsp_parallel.problem.jobs import ByMachine, Work, is_equipped
from fjsp_parallel.problem.names import is_name, step_in_words, unknown_machine
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.values.times import Time, amount_fault, time_fault


def equipment_faults(problem: Statement) -> Iterator[Fault]:
    if faults := [*_name_faults(problem), *_count_faults(problem)]:
        yield from faults
    elif any(map(is_equipped, problem.work())):
        for work, steps in problem.steps_by_work():
            for cause in _work_causes(problem, work) if is_equipped(work) else ():
                yield Fault(step_in_words(steps[0]), cause, ("step", *steps[0]))


def _name_faults(problem: Statement) -> Iterator[Fault]:
    """Shifts and downtime go by the name alone."""
    kinds = dict.fromkeys(problem.machines, "machine") | dict.fromkeys(problem.staff, "person")
    for key, kind in (("setters", "person"), ("tools", "tool"), ("crews", "crew")):
        for name in getattr(problem, key):
            if not is_name(name):
                yield Fault(key, f"a name must be text and not blank, but is {quote(name)}")
            elif (other := kinds.setdefault(name, kind)) != kind:
                cause = f"a {other} has the same name; rename one of them"
                yield Fault(f"{kind} {quote(name)}", cause, (key, name))
    for person, own in problem.setters.items():
        for machine in own:
            if kinds.get(machine) != "machine":
                cause = unknown_machine(machine, problem.machines)
                yield Fault(f"setter {quote(person)}", cause, ("setters", person))


def _count_faults(problem: Statement) -> Iterator[Fault]:
    for name, count in problem.tools.items():
        if fault := _whole_fault(count):
            yield Fault(f"tool {quote(name)}", f"its number {fault}", ("tools", name))
    for name, heads in problem.crews.items():
        if fault := amount_fault(heads):
            yield Fault(f"crew {quote(name)}", f"its headcount {fault}", ("crews", name))


def _work_causes(problem: Statement, work: Work) -> Iterator[str]:
    yield from _need_causes("tool", work.tools, problem.tools)
    yield from _need_causes("crew", work.crew, problem.crews)
    if work.setup_for is not None and not is_name(work.setup_for):
        yield f"its setup_for must be text and not blank, but is {quote(work.setup_for)}"
    yield from by_machine_causes(problem, "setup", work.setup)


def by_machine_causes(problem: Statement, key: str, times: ByMachine) -> Iterator[str]:
    for machine, time in times.items() if isinstance(times, Mapping) else [(None, times)]:
        if machine is not None and machine not in problem.machines:
            yield f"its {key} names the {unknown_machine(machine, problem.machines)}"
        elif fault := time_fault(time, bool(problem.clock)):
            yield f"its {key}{f' on {quote(machine)}' if machine else ''} {fault}"


def _need_causes(kind: str, needs: Mapping[str, Time], stock: Mapping[str, Time]) -> Iterator[str]:
    for name, count in needs.items():
        if name not in stock:
            hint = suggestion(name, stock) or f"; list it under '{kind}s'"
            yield f"unknown {kind} {quote(name)}{hint}"
        elif fault := (_whole_fault if kind == "tool" else amount_fault)(count):
            yield f"what it needs of the {kind} {quote(name)} {fault}"
        elif count > stock[name]:
            there = "is" if stock[name] == 1 else "are"
            yield f"it needs {count} of the {kind} {quote(name)}, but there {there} {stock[name]}"


def _whole_fault(count: object) -> str | None:
    return amount_fault(count) or (
        None if isinstance(count, int) else f"must be whole, not {count}"
    )
