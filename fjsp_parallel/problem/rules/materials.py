"""The checks on materials: their receipts, who uses and makes them, and whether there is enough."""

from collections.abc import Container, Iterator
from hashlib import blake2s

from fjsp_parallel.errors import Fault, quote, suggestion
from fjsp_parallel.problem.jobs import Step, has_materials
from fjsp_parallel.problem.names import is_name, receipt_in_words, step_in_words
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.values.times import ExactTime, amount_fault, exact, plain, time_fault
from fjsp_parallel.problem.values.wording import some


def material_faults(problem: Statement) -> Iterator[Fault]:
    faults = [*_receipt_faults(problem), *_step_faults(problem)]
    # Whether a current stock is enough depends on what has started, so the graph checks that.
    yield from faults or (() if problem.provenance.stock_is_current else shortfalls(problem))


def stock_mark(problem: Statement) -> str:
    """It differs when the stock on hand does."""
    on_hand = {n: sum(exact(q) for t, q in own if t <= 0) for n, own in problem.materials.items()}
    listed = sorted((name, str(amount)) for name, amount in on_hand.items() if amount)
    return blake2s(ascii(listed).encode(), digest_size=6).hexdigest()


def _receipt_faults(problem: Statement) -> Iterator[Fault]:
    dated = problem.clock is not None
    for name, receipts in problem.materials.items():
        if not is_name(name):
            yield Fault("materials", f"a name must be text and not blank, but is {quote(name)}")
        for number, receipt in enumerate(receipts, 1):
            if len(receipt) != 2:
                cause = f"it must be a time and a quantity, not {quote(list(receipt))}"
            elif fault := time_fault(receipt[0], dated, signed=dated):
                cause = f"its time {fault}"
            elif fault := amount_fault(receipt[1]):
                cause = f"its quantity {fault}"
            else:
                continue
            yield Fault(receipt_in_words(name, number), cause, ("materials", name))


def _step_faults(problem: Statement) -> Iterator[Fault]:
    if not any(has_materials(item) for job in problem.jobs for item in job.operations):
        return
    for step, item in problem.operations():
        for verb, amounts in (("uses", item.uses), ("makes", item.makes)):
            for name, amount in amounts.items():
                if name not in problem.materials:
                    hint = suggestion(name, problem.materials) or "; list it under 'materials'"
                    cause = f"it {verb} the unknown material {quote(name)}{hint}"
                elif fault := amount_fault(amount):
                    cause = f"what it {verb} of {quote(name)} {fault}"
                else:
                    continue
                yield Fault(step_in_words(step), cause, ("step", *step))


def shortfalls(
    problem: Statement, have_used: Container[Step] = (), have_made: Container[Step] = ()
) -> Iterator[Fault]:
    """The stock already allows for what these steps use, and make."""
    supply = {name: sum(exact(n) for _, n in own) for name, own in problem.materials.items()}
    needs: dict[str, dict[str, ExactTime]] = {}
    for (job, step), item in problem.operations() if supply else ():
        for name, amount in () if (job, step) in have_made else item.makes.items():
            supply[name] += exact(amount)
        for name, amount in () if (job, step) in have_used else item.uses.items():
            by_job = needs.setdefault(name, {})
            by_job[job] = by_job.get(job, 0) + exact(amount)
    for name, by_job in needs.items():
        if (short := (needed := sum(by_job.values())) - supply[name]) > 0:
            jobs = some([f"{quote(job)} ({plain(amount)})" for job, amount in by_job.items()])
            cause = (
                f"its stock is {plain(short)} short: {plain(needed)} are needed, and all that is "
                f"on hand, on order and made is {plain(supply[name])}. It is needed by {jobs}"
            )
            yield Fault(f"material {quote(name)}", cause, ("materials", name))
