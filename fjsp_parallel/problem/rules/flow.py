"""The checks on lots and longest waits. Whether the hours allow a wait is found on the graph."""

from collections.abc import Iterator, Mapping

from fjsp_parallel.errors import Fault, quote
from fjsp_parallel.problem.jobs import Work, first_lot_on, has_flow
from fjsp_parallel.problem.names import step_in_words
from fjsp_parallel.problem.rules.equipment import by_machine_causes
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.values.times import Time, time_fault
from fjsp_parallel.problem.values.wording import Wording


def first_lot_of(problem: Statement, work: Work, machine: str) -> Time | None:
    """A batch is done all at once."""
    return None if machine in problem.batching else first_lot_on(work, machine)


def flow_faults(problem: Statement) -> Iterator[Fault]:
    if not any(map(has_flow, problem.work())):
        return
    last_steps = {(job.name, job.steps[-1]) for job in problem.jobs}
    for work, steps in problem.steps_by_work():
        if has_flow(work):
            causes = list(_value_causes(problem, work))
            if not (causes or last_steps.issuperset(steps)):
                causes += _wait_causes(problem, work)
            yield from (Fault(step_in_words(steps[0]), own, ("step", *steps[0])) for own in causes)


def _value_causes(problem: Statement, work: Work) -> Iterator[str]:
    yield from by_machine_causes(problem, "last_lot", work.last_lot)
    if work.max_wait is not None and (fault := time_fault(work.max_wait, bool(problem.clock))):
        yield f"its max_wait {fault}"
    if (lot := work.first_lot) is not None:
        yield from by_machine_causes(problem, "first_lot", lot)
        named = lot if isinstance(lot, Mapping) else work.options
        batching = [machine for machine in named if machine in problem.batching]
        if batching and (named is lot or len(batching) == len(named)):
            yield f"it has a first_lot, but on {quote(batching[0])} a batch is done all at once"


def _wait_causes(problem: Statement, work: Work) -> Iterator[str]:
    if work.max_wait is not None and work.max_wait < work.wait and work.first_lot is None:
        least, most = map(Wording(problem.clock).length, (work.wait, work.max_wait))
        yield f"the next step must wait {least} after it, but its longest wait is {most}"
