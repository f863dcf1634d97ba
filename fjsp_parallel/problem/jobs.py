"""Jobs and their operations."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
from immutabledict import immutabledict

from fjsp_parallel.errors import InputError, quote
from fjsp_parallel.problem.values.arguments import native
from fjsp_parallel.problem.values.clock import Length, Moment
from fjsp_parallel.problem.values.freezing import (
    NOTHING,
    as_tuple,
    assign,
    frozen_by_machine,
    frozen_details,
    frozen_first_lot,
    frozen_needs,
    frozen_options,
    keywords,
)
from fjsp_parallel.problem.values.times import Time, plain

Step = tuple[str, int]  # a job's name and a step's number
# What people want to read beside the plan, such as the customer. No rule looks at it.
Details = Mapping[str, str | Time]
# By machine: a duration, or one for each of the people who may do the work there.
Options = Mapping[str, Time | Mapping[str, Time]]
ByMachine = Time | Mapping[str, Time]  # one for all machines, or one each
GivenOptions = Mapping[str, Length | Mapping[str, Length]]


@dataclass(frozen=True, slots=True, init=False)
class Pin:
    """Where an operation must run, when it must start, or both."""

    machine: str | None
    start: Time | None

    def __init__(self, machine: str | None = None, start: Moment | None = None) -> None:
        assign(self, machine=machine, start=plain(start))


@dataclass(frozen=True, slots=True, init=False)
class Operation:
    """One step of a job: its own machine `options`, or the name of a `parallel` operation.

    `step` is the user's number for it (10, 20, 30) where that is not its position. If `unbroken`
    it may not pause. What follows it must `wait` after its end. `after` holds (job, step) pairs.
    `size` is what it takes of a batch's capacity. A person is needed for the first `attended` of
    its working time, or else for all of it. It holds so many of its `tools` from the start of its
    `setup`, and of its `crew` from its own start. After a run with the same `setup_for`, it may
    skip its setup. What follows may start once its `first_lot` of working time is done, and it
    keeps its `last_lot` for when all of such a predecessor is there. Its job's next step starts
    within `max_wait` of its end. It `uses` materials at its start, and `makes` others by its end.
    """

    options: Options
    parallel: str | None
    family: str | None
    step: int | None
    unbroken: bool
    wait: Time
    after: tuple[Step, ...]
    pin: Pin | None
    details: Details = field(compare=False)
    size: Time
    attended: Time | None
    tools: Mapping[str, int]
    crew: Mapping[str, Time]
    setup: ByMachine
    setup_for: str | None
    first_lot: ByMachine | None
    last_lot: ByMachine
    max_wait: Time | None
    uses: Mapping[str, Time]
    makes: Mapping[str, Time]

    def __init__(
        self,
        options: GivenOptions = NOTHING,
        parallel: str | None = None,
        family: str | None = None,
        step: int | None = None,
        unbroken: bool = False,
        wait: Length = 0,
        after: Iterable[Step | Mapping[str, Any]] = (),
        pin: Pin | Mapping[str, Any] | None = None,
        details: Details = NOTHING,
        size: Time = 1,
        attended: Length | None = None,
        tools: Mapping[str, int] = NOTHING,
        crew: Mapping[str, Time] = NOTHING,
        setup: Length | Mapping[str, Length] = 0,
        setup_for: str | None = None,
        first_lot: Length | Mapping[str, Length] | None = None,
        last_lot: Length | Mapping[str, Length] = 0,
        max_wait: Length | None = None,
        uses: Mapping[str, Time] = NOTHING,
        makes: Mapping[str, Time] = NOTHING,
    ) -> None:
        if not (pin is None or isinstance(pin, Pin)):
            pin = Pin(**keywords(pin, "pin", ("machine", "start")))
        has_links = after is not None and (type(after) is not tuple or after)
        links = (
            tuple(dict.fromkeys(map(_step, as_tuple(after, "after", object)))) if has_links else ()
        )
        put = object.__setattr__  # `assign` without its keywords, as a shop has many operations
        put(self, "options", frozen_options(options))
        put(self, "parallel", parallel)
        put(self, "family", family)
        put(self, "step", step if step is None else plain(step))
        put(self, "unbroken", unbroken is not False and native(unbroken))
        put(self, "wait", plain(wait))
        put(self, "after", links)
        put(self, "pin", pin)
        put(self, "size", plain(size))
        put(self, "attended", None if attended is None else plain(attended))
        put(self, "details", details if details is NOTHING else frozen_details(details))
        put(self, "tools", tools if tools is NOTHING else frozen_needs(tools, "tools"))
        put(self, "crew", crew if crew is NOTHING else frozen_needs(crew, "crew"))
        put(self, "setup", setup if type(setup) is int else frozen_by_machine(setup, "setup"))
        put(self, "setup_for", setup_for)
        put(self, "first_lot", None if first_lot is None else frozen_first_lot(first_lot))
        is_whole = type(last_lot) is int
        put(self, "last_lot", last_lot if is_whole else frozen_by_machine(last_lot, "last_lot"))
        put(self, "max_wait", None if max_wait is None else plain(max_wait))
        put(self, "uses", uses if uses is NOTHING else frozen_needs(uses, "uses"))
        put(self, "makes", makes if makes is NOTHING else frozen_needs(makes, "makes"))


@dataclass(frozen=True, slots=True, init=False)
class Parallel:
    """Operations of several jobs that run as one, on one machine."""

    name: str
    options: Options
    family: str | None
    unbroken: bool
    wait: Time
    size: Time
    attended: Time | None
    tools: Mapping[str, int]
    crew: Mapping[str, Time]
    setup: ByMachine
    setup_for: str | None
    first_lot: ByMachine | None
    last_lot: ByMachine
    max_wait: Time | None

    def __init__(
        self,
        name: str,
        options: GivenOptions,
        family: str | None = None,
        unbroken: bool = False,
        wait: Length = 0,
        size: Time = 1,
        attended: Length | None = None,
        tools: Mapping[str, int] = NOTHING,
        crew: Mapping[str, Time] = NOTHING,
        setup: Length | Mapping[str, Length] = 0,
        setup_for: str | None = None,
        first_lot: Length | Mapping[str, Length] | None = None,
        last_lot: Length | Mapping[str, Length] = 0,
        max_wait: Length | None = None,
    ) -> None:
        assign(self, name=name, options=frozen_options(options), family=family)
        assign(self, unbroken=unbroken, wait=plain(wait), size=plain(size))
        assign(self, attended=plain(attended), setup_for=setup_for)
        assign(self, tools=frozen_needs(tools, "tools"), crew=frozen_needs(crew, "crew"))
        assign(self, setup=frozen_by_machine(setup, "setup"), max_wait=plain(max_wait))
        assign(self, first_lot=frozen_first_lot(first_lot))
        assign(self, last_lot=frozen_by_machine(last_lot, "last_lot"))


Work = Operation | Parallel


def setup_on(work: Work, machine: str) -> Time:
    return work.setup if isinstance(work.setup, int | float) else work.setup.get(machine, 0)


def first_lot_on(work: Work, machine: str) -> Time | None:
    lot = work.first_lot
    return lot if lot is None or isinstance(lot, int | float) else lot.get(machine)


def last_lot_on(work: Work, machine: str) -> Time:
    lot = work.last_lot
    return lot if isinstance(lot, int | float) else lot.get(machine, 0)


def has_flow(work: Work) -> bool:
    """Whether it speaks of lots or of a longest wait."""
    return work.first_lot is not None or work.max_wait is not None or work.last_lot != 0


def has_materials(operation: Operation) -> bool:
    return operation.uses is not NOTHING or operation.makes is not NOTHING


def is_equipped(work: Work) -> bool:
    """Whether it speaks of tools, a crew or a setup of its own."""
    may_hold = work.tools is not NOTHING or work.crew is not NOTHING  # quicker than their length
    holds = may_hold and bool(work.tools or work.crew)
    return holds or work.setup != 0 or work.setup_for is not None


def times_in(duration: Time | Mapping[str, Time]) -> Collection[Time]:
    """The one duration, or everyone's."""
    return (duration,) if isinstance(duration, int | float) else duration.values()


def all_times(work: Work) -> list[Time]:
    return [time for duration in work.options.values() for time in times_in(duration)]


def has_speeds(work: Work) -> bool:
    """Whether some duration is given by person."""
    return immutabledict in map(type, work.options.values())


def plain_options(work: Work) -> Mapping[str, Time]:
    """Each machine with the time that its quickest person takes."""
    if not has_speeds(work):
        return cast(Mapping[str, Time], work.options)
    return {machine: min(times_in(time)) for machine, time in work.options.items()}


@dataclass(frozen=True, slots=True, init=False)
class Job:
    """Operations that run in order, once all the jobs in `after` have finished.

    An operation may be given as a mapping of machines to durations, or as the name of a
    parallel operation. `details`, such as the customer, are only shown in the outputs.
    It ends at most `max_early` before it is due, where that makes nothing late.
    """

    name: str
    operations: tuple[Operation, ...]
    after: tuple[str, ...]
    release: Time
    due: Time | None
    weight: Time
    details: Details = field(compare=False)
    max_early: Time | None

    def __init__(
        self,
        name: str,
        operations: Iterable[Operation | GivenOptions | str],
        after: Iterable[str] = (),
        release: Moment = 0,
        due: Moment | None = None,
        weight: Time = 1,
        details: Details = NOTHING,
        max_early: Length | None = None,
    ) -> None:
        listed = as_tuple(operations, f"the operations of job {quote(name)}", object)
        waits_for = as_tuple([after] if isinstance(after, str) else after, "after", str)
        assign(
            self,
            name=name,
            operations=tuple(_operation(item, step) for step, item in enumerate(listed, 1)),
            after=tuple(dict.fromkeys(waits_for)),
            release=plain(release),
            due=plain(due),
            weight=plain(weight),
            max_early=plain(max_early),
            details=details if details is NOTHING else frozen_details(details),
        )

    @property
    def steps(self) -> tuple[int, ...]:
        """The number by which schedules refer to each operation."""
        numbered = enumerate(self.operations, 1)
        return tuple([position if item.step is None else item.step for position, item in numbered])


def _operation(item: Any, position: int) -> Operation:
    if isinstance(item, Operation):
        return (
            replace(item, step=None) if type(item.step) is int and item.step == position else item
        )
    return Operation(parallel=item) if isinstance(item, str) else Operation(item)


def _step(given: Any) -> Step:
    if isinstance(given, Mapping) and set(given) == {"job", "step"}:
        given = given["job"], given["step"]
    pair = tuple(map(plain, given)) if isinstance(given, tuple | list | np.ndarray) else ()
    if len(pair) != 2 or not isinstance(pair[0], str) or type(pair[1]) is not int:
        raise InputError(f"an operation's 'after' must list (job, step) pairs, not {quote(given)}")
    return pair[0], pair[1]
