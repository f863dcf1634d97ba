"""The checks on the setups between families."""

from collections.abc import Iterator

from fjsp_parallel.errors import Fault, quote
from fjsp_parallel.problem.names import is_name
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.values.times import time_fault


def setup_faults(problem: Statement) -> Iterator[Fault]:
    for machine, mounted in problem.mounted.items():
        for key, name in mounted.items():
            if not is_name(name):
                cause = f"its {key} must be text and not blank, but is {quote(name)}"
                yield Fault(f"mounted on {quote(machine)}", cause, ("mounted", machine))
    for machine, table in problem.setups.items():
        if machine in problem.unlimited:
            cause = "an unlimited machine runs nothing in sequence, so it can have no setups"
            yield Fault(f"setups of {quote(machine)}", cause, ("setups", machine))
        for old, row in table.items():
            for new, time in row.items():
                named = is_name(old) and is_name(new)
                if (
                    fault := time_fault(time, bool(problem.clock))
                    if named
                    else "needs two family names"
                ):
                    place = f"setups of {quote(machine)}, {quote(old)} to {quote(new)}"
                    yield Fault(place, f"the time {fault}", ("setups", machine))
