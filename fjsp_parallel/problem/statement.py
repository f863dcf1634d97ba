"""Everything that a problem states, before anything has checked it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from fjsp_parallel.errors import Choice
from fjsp_parallel.problem.batching import Batching
from fjsp_parallel.problem.calendars import Calendar
from fjsp_parallel.problem.jobs import (
    Job,
    Operation,
    Parallel,
    Step,
    Work,
    has_flow,
    is_equipped,
    setup_on,
)
from fjsp_parallel.problem.overtime import Overtime
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.times import Span, Time

Objective = Literal["makespan", "tardiness", "late-jobs"]
Prefer = Literal["finish", "lean", "setups", "flow"]
# Problems, settings and schedules all have these.
PREFERENCES = "prefer", "within", "just_in_time"
Receipt = tuple[Time, Time]  # when, and how much


def preference_of(prefer: Prefer | None, within: Time | None) -> Prefer:
    """Nothing is given up for an earlier finish, so `within` alone means lean."""
    return "lean" if within and prefer in (None, "finish") else prefer or "finish"


@dataclass(frozen=True)
class WorkInProgress:
    """What a table said of work that is done or begun. The problem has only what is left."""

    # Jobs, and steps of other jobs.
    finished: frozenset[str | Step] = frozenset()
    closed_jobs: frozenset[str] = frozenset()  # whatever their status
    awaited: frozenset[str] = frozenset()  # gone, and still named under `after`
    begun: frozenset[Step] = frozenset()  # some of their pieces are done
    under_way: frozenset[Step] = frozenset()  # but nothing says how far
    tells_steps: bool = False  # then all other steps have not started


@dataclass(frozen=True)
class SourceRows:
    """A table from its header on. Each row below has its steps, and the machines that it offers."""

    name: str
    rows: Sequence[Sequence[Any]]
    steps: Sequence[Sequence[tuple[Step, frozenset[str]]]]


class Enquiry(NamedTuple):
    """For an order that might be taken `now`."""

    name: str
    part: str
    quantity: Time
    now: Time


@dataclass(frozen=True)
class Provenance:
    """How a problem was read from tables, in words, and where its start came from."""

    lines: tuple[str, ...] = ()
    start: str = ""
    progress_sheet: str | None = None  # which was left unread
    cautions: tuple[str, ...] = ()  # what a plan does not keep, though the file may ask for it
    # Lines that state an assumption, with the answers that would change it.
    other_readings: tuple[tuple[str, tuple[Choice, ...]], ...] = ()
    progress: WorkInProgress = WorkInProgress()
    # The routing's setup, which is part of a step's durations unless the step is begun.
    setups: Mapping[Step, Time] = field(default_factory=dict, compare=False)
    mounted_is_current: bool = False  # as in an export, and not as at time 0
    stock_is_current: bool = False  # likewise. Started work may then have had its material.
    deliveries: Mapping[tuple[str, Time], str] = field(default_factory=dict, compare=False)  # names
    source: SourceRows | None = field(default=None, compare=False)  # if it was asked for
    overtime: tuple[Overtime, ...] = ()  # that is optional, and so in no calendar
    # Reads the tables again with one more order. None unless they have routings for parts.
    with_order: Callable[[Enquiry], "Statement"] | None = field(default=None, compare=False)
    for_order: Mapping[str, Receipt] = field(default_factory=dict, compare=False)  # that one's own


@dataclass(frozen=True, slots=True, init=False, repr=False)
class Statement:
    jobs: tuple[Job, ...]
    parallel: tuple[Parallel, ...]
    machines: tuple[str, ...]
    name: str
    downtime: Mapping[str, tuple[Span, ...]]
    setups: Mapping[str, Mapping[str, Mapping[str, Time]]]
    clock: Clock | None
    calendars: Mapping[str, Calendar]
    shifts: Mapping[str, str]
    breaks: Mapping[str, tuple[Span, ...]]
    unlimited: tuple[str, ...]
    batching: Mapping[str, Batching]
    staff: Mapping[str, tuple[str, ...]]
    objective: Objective | None
    centres: Mapping[str, tuple[str, ...]] = field(compare=False)
    provenance: Provenance = field(compare=False)
    mounted: Mapping[str, Mapping[str, str]]
    tools: Mapping[str, int]
    crews: Mapping[str, Time]
    setters: Mapping[str, tuple[str, ...]]
    materials: Mapping[str, tuple[Receipt, ...]]
    prefer: Prefer | None
    within: Time | None
    just_in_time: Time | None

    @property
    def people(self) -> tuple[str, ...]:
        """The staff, and then those who only set up."""
        return tuple({**self.staff, **self.setters})

    @property
    def operation_count(self) -> int:
        return sum(len(job.operations) for job in self.jobs)

    def work(self) -> list[Work]:
        """Everything that takes a machine: each parallel operation once, and all the others."""
        own = [item for job in self.jobs for item in job.operations if item.parallel is None]
        return [*own, *self.parallel]

    def work_by_step(self) -> dict[Step, Work]:
        """What holds the options and the family of each (job, step)."""
        shared = {group.name: group for group in self.parallel}
        return {
            (job.name, step): item if item.parallel is None else shared[item.parallel]
            for job in self.jobs
            for step, item in zip(job.steps, job.operations, strict=True)
        }

    def steps_by_work(self) -> list[tuple[Work, list[Step]]]:
        """Everything that takes a machine, with the steps that it does."""
        members: dict[object, tuple[Work, list[Step]]] = {}
        for step, work in self.work_by_step().items():
            key = work.name if isinstance(work, Parallel) else step
            members.setdefault(key, (work, []))[1].append(step)
        return list(members.values())

    def operations(self) -> Iterator[tuple[Step, Operation]]:
        for job in self.jobs:
            for step, operation in zip(job.steps, job.operations, strict=True):
                yield (job.name, step), operation

    def time_rules(self) -> list[str]:
        """By name, the rules of time that are in use."""
        own = [operation for job in self.jobs for operation in job.operations]
        work = self.work()
        used = {
            "shifts": self.shifts,
            "breaks": self.breaks,
            "unlimited machines": self.unlimited,
            "unbroken operations": any(item.unbroken for item in work),
            "waits": any(item.wait for item in work),
            "precedences between operations": any(operation.after for operation in own),
            "pins": any(operation.pin for operation in own),
        }
        return [rule for rule, is_used in used.items() if is_used]

    def speaks_of_batches(self) -> bool:
        return bool(self.batching) or any(item.size != 1 for item in self.work())

    def speaks_of_staff(self) -> bool:
        return bool(self.staff) or any(item.attended is not None for item in self.work())

    def equipment_rules(self) -> list[str]:
        """By name, those that are in use."""
        work = list(filter(is_equipped, self.work()))
        used = {
            "tools": self.tools,
            "crews": self.crews,
            "setters": self.setters,
            "setups of operations": any(item.setup or item.setup_for for item in work),
        }
        return [rule for rule, is_used in used.items() if is_used]

    def flow_rules(self) -> list[str]:
        """By name, those that are in use."""
        work = list(filter(has_flow, self.work()))
        used = {
            "overlapping steps": any(item.first_lot is not None or item.last_lot for item in work),
            "longest waits": any(item.max_wait is not None for item in work),
            "materials": self.materials,
        }
        return [rule for rule, is_used in used.items() if is_used]

    def plant_rules(self) -> list[str]:
        """Those of version 3 that only the decoder and CP-SAT know."""
        return self.equipment_rules() + self.flow_rules()

    def machines_with_setups(self) -> list[str]:
        """With changeovers, or with work that has a setup or a label of its own there."""
        equipped = filter(is_equipped, self.work())
        own = {m for work in equipped for m in work.options if work.setup_for or setup_on(work, m)}
        return [machine for machine in self.machines if machine in own or machine in self.setups]

    def mounted_families(self) -> dict[str, str]:
        return {machine: own["family"] for machine, own in self.mounted.items() if "family" in own}

    def mounted_labels(self) -> dict[str, str]:
        return {m: own["setup_for"] for m, own in self.mounted.items() if "setup_for" in own}

    def has_earliest_ends(self) -> bool:
        return any(job.max_early is not None for job in self.jobs)

    def has_preferences(self) -> bool:
        return any(getattr(self, name) is not None for name in PREFERENCES)

    def version(self) -> int:
        """The lowest of the file format that can hold it."""
        has_aims = (
            self.objective == "late-jobs" or self.has_preferences() or self.has_earliest_ends()
        )
        if self.mounted or self.plant_rules() or has_aims:
            return 3
        has_rules = self.time_rules() or self.speaks_of_batches() or self.speaks_of_staff()
        return 2 if self.clock or self.objective or has_rules else 1

    def needs_version_2(self) -> bool:
        return self.version() > 1
