"""A problem with one more order, and with whatever must be made or bought for it."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from typing import Any, NamedTuple

from fjsp_parallel.errors import InputError, quote, refuse, suggestion
from fjsp_parallel.problem.changing import changed_steps
from fjsp_parallel.problem.jobs import Job, Operation, Parallel, Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.names import is_name
from fjsp_parallel.problem.statement import Enquiry, Receipt, Statement
from fjsp_parallel.problem.values.times import Time, amount_fault, exact, plain
from fjsp_parallel.problem.values.wording import Wording, some

_OF_WORK = [own.name for own in fields(Parallel) if own.name != "name"]


class NewOrder(NamedTuple):
    """Its `jobs` are in the `problem`: its components, each before its user, and then itself."""

    problem: Problem
    jobs: tuple[Job, ...]
    remarks: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.jobs[-1].name


def new_order(
    problem: Problem,
    name: str,
    part: str | None,
    quantity: Time | None,
    like: str | None,
    now: Time,
) -> NewOrder:
    if not is_name(name):
        raise refuse("name", f"must be text and not blank, but is {quote(name)}")
    if any(job.name == name for job in problem.jobs):
        raise refuse("name", f"the problem already has a job {quote(name)}; give another name")
    if like is not None and part is None and quantity is None:
        return _like(problem, name, like, now)
    if like is not None or part is None or quantity is None:
        raise InputError("give either a part and a quantity, or a job that the order is like")
    if fault := amount_fault(quantity := plain(quantity)) or (not quantity and "must be above 0"):
        raise refuse("quantity", fault)
    return _of_part(problem, Enquiry(name, part, quantity, now))


def _like(problem: Problem, name: str, like: str, now: Time) -> NewOrder:
    jobs, work = {job.name: job for job in problem.jobs}, problem.work_by_step()
    if (model := jobs.get(like)) is None:
        raise refuse("like", f"the problem has no job {quote(like)}{suggestion(like, jobs)}")

    def copied(step: int, item: Operation) -> Operation:
        own = {key: getattr(work[like, step], key) for key in _OF_WORK}
        return replace(item, **own, parallel=None, after=(), pin=None)

    details = {key: model.details[key] for key in ("part", "quantity") if key in model.details}
    operations = map(copied, model.steps, model.operations)
    job = Job(name, operations, release=now, weight=model.weight, details=details)
    bought = _with_the_last_deliveries(problem, job, now)
    materials = {**problem.materials}
    materials |= {name: (*materials[name], receipt) for name, receipt in bought.items()}
    remarks = (*_what_a_copy_lacks(problem, model), *_on_buying(problem, bought, now))
    try:
        fuller = replace(problem, jobs=(*problem.jobs, job), materials=materials)
        return NewOrder(fuller, (job,), remarks)
    except InputError as error:
        raise error.within(f"with a job like {quote(like)}") from None


def _with_the_last_deliveries(problem: Problem, job: Job, now: Time) -> dict[str, Receipt]:
    """What it is short of. Without a lead time, the last delivery is the best guide to one."""
    steps, bought = [item for own in (*problem.jobs, job) for item in own.operations], {}
    for name in dict.fromkeys(name for item in job.operations for name in item.uses):
        receipts = problem.materials[name]
        net = sum(exact(own.uses.get(name, 0)) - exact(own.makes.get(name, 0)) for own in steps)
        used = sum(exact(own.uses.get(name, 0)) for own in job.operations)
        short = min(used, net - sum(exact(amount) for _, amount in receipts))
        if short > 0 and (last := max((time for time, _ in receipts), default=now)) > now:
            bought[name] = last, plain(short)
    return bought


def _what_a_copy_lacks(problem: Problem, model: Job) -> Iterator[str]:
    progress = problem.provenance.progress
    steps = (own for own in (*progress.finished, *progress.begun) if isinstance(own, tuple))
    hint = " With --part it is planned whole." * bool(problem.provenance.with_order)
    if any(job == model.name for job, _ in steps):
        yield f"{model.name} is partly done, and only what it has left is copied.{hint}"
    if model.after:
        yield f"{model.name} waits for {some(model.after)}; the copy does not.{hint}"


def _of_part(problem: Problem, enquiry: Enquiry) -> NewOrder:
    if (read_again := problem.provenance.with_order) is None:
        alike = [job.name for job in problem.jobs if str(job.details.get("part")) == enquiry.part]
        hint = f", such as {quote(alike[-1])}" if alike else ""
        raise refuse(
            "part",
            f"this problem has no routing for {quote(enquiry.part)} with times per piece; "
            f"use the workbook that has, or name a job that the order is like{hint}",
        )
    try:
        fuller = read_again(enquiry)
    except InputError as error:
        if any(fault.place == "part" for fault in error.faults):
            raise
        raise error.within(f"with an order for {enquiry.quantity} {enquiry.part}") from None
    first = [job.name for job in fuller.jobs].index(enquiry.name)
    # The reader lists each component after its user, and after those made for other orders.
    made = [job for job in fuller.jobs[first + 1 :] if job.name.endswith(f" for {enquiry.name}")]
    jobs = tuple(replace(job, release=enquiry.now) for job in (*made[::-1], fuller.jobs[first]))
    problem = _with_what_it_needs(problem, fuller)
    remarks = tuple(_remarks(fuller, made, enquiry.now))
    return NewOrder(replace(problem, jobs=(*problem.jobs, *jobs)), jobs, remarks)


def _with_what_it_needs(problem: Problem, fuller: Statement) -> Problem:
    """The problem may have been changed since it was read, so nothing of it is replaced."""
    read, materials = fuller.provenance, {**fuller.materials, **problem.materials}
    for name, receipt in read.for_order.items():
        materials[name] += (receipt,) * (name in problem.materials)
    provenance = replace(
        problem.provenance,
        with_order=read.with_order,
        deliveries={**read.deliveries, **problem.provenance.deliveries},
        stock_is_current=problem.provenance.stock_is_current or read.stock_is_current,
    )
    new, operations = materials.keys() - problem.materials.keys(), dict(fuller.operations())
    setups = _merged(fuller.setups, problem.setups)
    problem = replace(problem, materials=materials, setups=setups, provenance=provenance)
    known = dict(problem.operations())

    def made(step: Step) -> dict[str, Any]:
        makes = operations[step].makes if step in operations else {}
        more = {name: makes[name] for name in new & makes.keys()}
        return {"makes": {**known[step].makes, **more}} if more else {}

    return changed_steps(problem, made) if new else problem


def _merged(under: Any, over: Any) -> Any:
    if not (isinstance(under, Mapping) and isinstance(over, Mapping)):
        return under if over is None else over
    return {key: _merged(under.get(key), over.get(key)) for key in {**under, **over}}


def _remarks(fuller: Statement, made: list[Job], now: Time) -> Iterator[str]:
    if made:
        orders = [f"{job.details['quantity']} {job.details['part']}" for job in made]
        yield f"Made for it, as the stock is short: {some(orders)}."
    yield from _on_buying(fuller, fuller.provenance.for_order, now)


def _on_buying(problem: Statement, for_order: Mapping[str, Receipt], now: Time) -> Iterator[str]:
    words, receipts = Wording(problem.clock), for_order.items()
    if bought := [f"{n} {name}, for {words.moment(t)}" for name, (t, n) in receipts if t > now]:
        yield f"To be ordered at once, or no date holds: {some(bought, separator='; ')}."
    if assumed := [f"{n} {name}" for name, (t, n) in receipts if t <= now]:
        yield f"Short, but taken to be there: {some(assumed)}."
