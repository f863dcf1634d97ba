"""Checks that every machine that a rule or a work centre names is there."""

from collections.abc import Iterator

from fjsp_parallel.errors import Fault, quote
from fjsp_parallel.problem.names import is_name, unknown_machine
from fjsp_parallel.problem.statement import Statement

_FOR_PEOPLE_TOO = ("downtime", "breaks", "shifts")


def machine_faults(problem: Statement) -> Iterator[Fault]:
    machines = set(problem.machines)
    for what in ("downtime", "breaks", "setups", "shifts", "unlimited", "batching", "mounted"):
        people = dict.fromkeys([*problem.people, *problem.crews] if what in _FOR_PEOPLE_TOO else ())
        people |= dict.fromkeys(problem.tools if what == "downtime" else ())
        for name in getattr(problem, what):
            if name not in machines and name not in people:
                cause = unknown_machine(name, [*machines, *people], or_person=bool(people))
                if name in problem.tools:
                    cause = f"{quote(name)} is a tool, which can only have downtime"
                yield Fault(what, cause, (what, name))
    for centre, own in problem.centres.items():
        if not is_name(centre):
            yield Fault("centres", f"a name must be text and not blank, but is {quote(centre)}")
        for machine in set(own) - machines:
            yield Fault(f"centre {quote(centre)}", unknown_machine(machine, machines))
