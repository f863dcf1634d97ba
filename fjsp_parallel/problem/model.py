"""A shop as the user states it: immutable, in the user's names and units."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from immutabledict import immutabledict

from fjsp_parallel.errors import InputError, quote
from fjsp_parallel.problem.consistency import check_problem
from fjsp_parallel.problem.times import Time, plain

_NOTHING: Mapping[str, Any] = immutabledict()


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of a job: its own machine `options`, or the name of a `parallel` operation.

    `step` is the user's number for it (10, 20, 30) where that is not its position.
    """

    options: Mapping[str, Time] = _NOTHING
    parallel: str | None = None
    family: str | None = None
    step: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", _frozen_times(self.options, "options"))


@dataclass(frozen=True, slots=True)
class Parallel:
    """Operations of several jobs that run as one, on one machine."""

    name: str
    options: Mapping[str, Time]
    family: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", _frozen_times(self.options, "options"))


@dataclass(frozen=True, slots=True, init=False)
class Job:
    """Operations that run in order, once all the jobs in `after` have finished.

    An operation may be given as a mapping of machines to durations, or as the name of a
    parallel operation.
    """

    name: str
    operations: tuple[Operation, ...]
    after: tuple[str, ...]
    release: Time
    due: Time | None
    weight: Time

    def __init__(
        self,
        name: str,
        operations: Iterable[Operation | Mapping[str, Time] | str],
        after: Iterable[str] = (),
        release: Time = 0,
        due: Time | None = None,
        weight: Time = 1,
    ) -> None:
        listed = _listed(operations, f"the operations of job {quote(name)}", object)
        waits_for = _listed([after] if isinstance(after, str) else after, "after", str)
        _assign(
            self,
            name=name,
            operations=tuple(_operation(item, step) for step, item in enumerate(listed, 1)),
            after=tuple(dict.fromkeys(waits_for)),
            release=plain(release),
            due=plain(due),
            weight=plain(weight),
        )

    @property
    def steps(self) -> tuple[int, ...]:
        """The number by which schedules refer to each operation."""
        return tuple(
            position if operation.step is None else operation.step
            for position, operation in enumerate(self.operations, 1)
        )


@dataclass(frozen=True, slots=True, init=False, repr=False)
class Problem:
    """A flexible job shop with parallel operations and job precedences.

    Building one checks it, and raises `InputError` with everything that is wrong.
    Without `machines`, they are those that the operations name.
    """

    jobs: tuple[Job, ...]
    parallel: tuple[Parallel, ...]
    machines: tuple[str, ...]
    name: str
    downtime: Mapping[str, tuple[tuple[Time, Time], ...]]
    setups: Mapping[str, Mapping[str, Mapping[str, Time]]]

    def __init__(
        self,
        jobs: Iterable[Job],
        parallel: Iterable[Parallel] = (),
        *,
        machines: Iterable[str] | None = None,
        name: str = "",
        downtime: Mapping[str, Iterable[Sequence[Time]]] = _NOTHING,
        setups: Mapping[str, Mapping[str, Mapping[str, Time]]] = _NOTHING,
    ) -> None:
        _assign(self, jobs=_listed(jobs, "jobs", Job), name=name)
        _assign(self, parallel=_listed(parallel, "parallel", Parallel))
        if machines is None:
            machines = list({machine: 0 for work in self.work() for machine in work.options})
        _assign(
            self,
            machines=_listed(machines, "machines", object),
            downtime=_frozen_downtime(downtime),
            setups=_frozen_setups(setups),
        )
        check_problem(self)

    @property
    def operation_count(self) -> int:
        return sum(len(job.operations) for job in self.jobs)

    def work(self) -> list[Operation | Parallel]:
        """Everything that takes a machine: each parallel operation once, and all the others."""
        own = [item for job in self.jobs for item in job.operations if item.parallel is None]
        return [*own, *self.parallel]

    def work_by_step(self) -> dict[tuple[str, int], Operation | Parallel]:
        """What holds the options and the family of each (job, step)."""
        shared = {group.name: group for group in self.parallel}
        return {
            (job.name, step): item if item.parallel is None else shared[item.parallel]
            for job in self.jobs
            for step, item in zip(job.steps, job.operations, strict=True)
        }

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.jobs)} jobs, "
            f"{self.operation_count} operations, {len(self.machines)} machines>"
        )


def _assign(frozen: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)


def _listed(items: Any, what: str, kind: type) -> tuple[Any, ...]:
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, not {quote(items)}")
    listed = tuple(items)
    for item in listed:
        if not isinstance(item, kind):
            raise InputError(f"each item of {what} must be a {kind.__name__}, not {quote(item)}")
    return listed


def _items(mapping: Any, what: str) -> Iterable[tuple[Any, Any]]:
    if not isinstance(mapping, dict | Mapping):
        raise InputError(f"{what} must be a mapping by name, not {quote(mapping)}")
    return mapping.items()


def _operation(item: Any, position: int) -> Operation:
    if isinstance(item, Operation):
        return replace(item, step=None) if item.step == position else item
    return Operation(parallel=item) if isinstance(item, str) else Operation(item)


def _frozen_times(times: Any, what: str) -> Mapping[str, Time]:
    return immutabledict({name: plain(time) for name, time in _items(times, what)})


def _frozen_downtime(downtime: Any) -> Mapping[str, tuple[tuple[Time, ...], ...]]:
    frozen = {
        machine: tuple(
            tuple(map(plain, _listed(window, "a downtime window", object)))
            for window in _listed(windows, "downtime", object)
        )
        for machine, windows in _items(downtime, "downtime")
    }
    return immutabledict({machine: windows for machine, windows in frozen.items() if windows})


def _frozen_setups(setups: Any) -> Mapping[str, Mapping[str, Mapping[str, Time]]]:
    frozen = {
        machine: immutabledict(
            {old: _frozen_times(row, "setups") for old, row in _items(table, "setups") if row != {}}
        )
        for machine, table in _items(setups, "setups")
    }
    return immutabledict({machine: table for machine, table in frozen.items() if table})
