"""The checks on what a problem says of its people."""

from collections.abc import Collection, Iterator, Mapping

from fjsp_parallel.errors import Fault, quote, suggestion
from fjsp_parallel.problem.jobs import Work, has_speeds
from fjsp_parallel.problem.names import step_in_words, unknown_machine
from fjsp_parallel.problem.statement import Statement


def staff_faults(problem: Statement) -> Iterator[Fault]:
    machines = set(problem.machines)
    for person, own in problem.staff.items():
        place, subject = f"person {quote(person)}", ("staff", person)
        if person in machines:
            yield Fault(place, "a machine has the same name; rename one of them", subject)
        for machine in own:
            if machine not in machines:
                yield Fault(place, unknown_machine(machine, machines), subject)
    if any(map(has_speeds, problem.work())):
        staffed = {machine for own in problem.staff.values() for machine in own}
        for work, steps in problem.steps_by_work():
            for cause in _speed_causes(work, problem.staff, staffed):
                yield Fault(step_in_words(steps[0]), cause, ("step", *steps[0]))


def _speed_causes(work: Work, people: Collection[str], staffed: Collection[str]) -> Iterator[str]:
    for machine, by_person in work.options.items():
        if not isinstance(by_person, Mapping):
            continue
        if not by_person:
            yield f"its durations on {quote(machine)} name nobody"
        elif unknown := [person for person in by_person if person not in people]:
            hint = suggestion(unknown[0], people) or "; list them under 'staff'"
            yield f"its durations on {quote(machine)} name the unknown {quote(unknown[0])}{hint}"
        elif machine not in staffed:
            yield f"its durations on {quote(machine)} name people, but nobody lists that machine"
