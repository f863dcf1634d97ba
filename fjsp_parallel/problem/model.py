"""A shop as the user states it: immutable, in the user's names and units."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from immutabledict import immutabledict

from fjsp_parallel.errors import InputError, quote
from fjsp_parallel.problem.batching import Batching, as_batching
from fjsp_parallel.problem.calendars import Calendar
from fjsp_parallel.problem.consistency import check_problem
from fjsp_parallel.problem.jobs import Job, Parallel
from fjsp_parallel.problem.numbering import in_numbers
from fjsp_parallel.problem.statement import Objective, Prefer, Provenance, Statement
from fjsp_parallel.problem.values.arguments import of_type
from fjsp_parallel.problem.values.clock import Clock, Length, Moment
from fjsp_parallel.problem.values.freezing import (
    NOTHING,
    as_tuple,
    assign,
    frozen_lists,
    frozen_receipts,
    frozen_setups,
    frozen_times,
    frozen_windows,
    items_of,
    keywords,
)
from fjsp_parallel.problem.values.times import Time, plain

_NOT_READ = Provenance()


@dataclass(frozen=True, slots=True, init=False, repr=False)
class Problem(Statement):
    """A flexible job shop with parallel operations and job precedences.

    Building one checks it, and raises `InputError` with everything that is wrong.
    Without `machines`, they are those that the operations name. With a `clock`, dates and
    `timedelta`s may stand for times, and are kept as numbers in its unit from its start.
    `staff` gives each person the machines that they can run.
    `mounted` gives machines the `family` and the `setup_for` that they have at time 0.
    `tools` and `crews` say how many there are, and `setters` who sets up which machines.
    `materials` gives each its receipts, as (time, quantity). Stock on hand is one at time 0.
    `prefer`, `within` and `just_in_time` are as for `solve`, where that is not given them.
    `centres` group machines for the outputs; no rule looks at them.
    """

    def __init__(
        self,
        jobs: Iterable[Job],
        parallel: Iterable[Parallel] = (),
        *,
        machines: Iterable[str] | None = None,
        name: str = "",
        downtime: Mapping[str, Iterable[Sequence[Moment]]] = NOTHING,
        setups: Mapping[str, Mapping[str, Mapping[str, Length]]] = NOTHING,
        clock: Clock | Mapping[str, Any] | None = None,
        calendars: Mapping[str, Calendar | Mapping[str, Any]] = NOTHING,
        shifts: Mapping[str, str] = NOTHING,
        breaks: Mapping[str, Iterable[Sequence[Moment]]] = NOTHING,
        unlimited: Iterable[str] = (),
        batching: Mapping[str, Batching | Mapping[str, Any]] = NOTHING,
        staff: Mapping[str, Iterable[str]] = NOTHING,
        objective: Objective | None = None,
        centres: Mapping[str, Iterable[str]] = NOTHING,
        provenance: Provenance = _NOT_READ,
        mounted: Mapping[str, Mapping[str, str]] = NOTHING,
        tools: Mapping[str, int] = NOTHING,
        crews: Mapping[str, Time] = NOTHING,
        setters: Mapping[str, Iterable[str]] = NOTHING,
        materials: Mapping[str, Iterable[Sequence[Moment]]] = NOTHING,
        prefer: Prefer | None = None,
        within: Time | None = None,
        just_in_time: Length | None = None,
    ) -> None:
        assign(self, prefer=prefer, within=plain(within), just_in_time=plain(just_in_time))
        assign(self, jobs=as_tuple(jobs, "jobs", Job), name=name)
        assign(self, parallel=as_tuple(parallel, "parallel", Parallel))
        if machines is None:
            machines = list({machine: 0 for work in self.work() for machine in work.options})
        assign(
            self,
            machines=as_tuple(machines, "machines", object),
            downtime=frozen_windows(downtime, "downtime"),
            setups=frozen_setups(setups),
            clock=_clock(clock),
            calendars=immutabledict(
                {key: _calendar(key, it) for key, it in items_of(calendars, "calendars")}
            ),
            shifts=immutabledict(items_of(shifts, "shifts")),
            breaks=frozen_windows(breaks, "breaks"),
            unlimited=tuple(dict.fromkeys(as_tuple(unlimited, "unlimited", str))),
            batching=immutabledict(
                {key: as_batching(key, it) for key, it in items_of(batching, "batching")}
            ),
            staff=frozen_lists(staff, "staff", "a person's machines"),
            tools=frozen_times(tools, "tools"),
            crews=frozen_times(crews, "crews"),
            setters=frozen_lists(setters, "setters", "a setter's machines"),
            materials=frozen_receipts(materials),
            objective=objective,
            centres=frozen_lists(centres, "centres", "a centre"),
            provenance=of_type("provenance", provenance, Provenance),
            mounted=immutabledict(
                {
                    machine: immutabledict(
                        keywords(own, f"mounted on {quote(machine)}", ("family", "setup_for"))
                    )
                    for machine, own in items_of(mounted, "mounted")
                }
            ),
        )
        if self.clock:
            assign(self, **in_numbers(self, self.clock))
        check_problem(self)

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.jobs)} jobs, "
            f"{self.operation_count} operations, {len(self.machines)} machines>"
        )


def _clock(given: Any) -> Clock | None:
    if given is None or isinstance(given, Clock):
        return given
    parts = keywords(given, "clock", ("start", "unit"))
    return Clock(parts.get("start", ""), parts.get("unit", "minutes"))


def _calendar(name: object, given: Any) -> Calendar:
    if isinstance(given, Calendar):
        return given
    try:
        parts = keywords(given, "key", ("week", "except"))
        return Calendar(parts.get("week", NOTHING), parts.get("except", NOTHING))
    except InputError as error:
        raise error.within(f"calendar {quote(name)}") from None
