"""Turns the dates and lengths of time in a problem into numbers on its clock."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, TypeVar

from immutabledict import immutabledict

from fjsp_parallel.errors import Fault, InputError, quote
from fjsp_parallel.problem.jobs import Job, Operation, Parallel, has_flow, has_speeds
from fjsp_parallel.problem.names import receipt_in_words
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.freezing import frozen_receipts, frozen_setups, frozen_windows

Work = TypeVar("Work", Operation, Parallel)
_FURTHER_LENGTHS = ("setup", "first_lot", "last_lot", "max_wait")


def in_numbers(problem: Statement, clock: Clock) -> dict[str, Any]:
    """The fields that hold times, anew."""
    reader = _Reader(clock)
    setups = {
        machine: {old: reader.lengths(row) for old, row in table.items()}
        for machine, table in problem.setups.items()
    }
    fields = {
        "jobs": tuple(map(reader.job, problem.jobs)),
        "parallel": tuple(map(reader.work, problem.parallel)),
        "downtime": reader.windows(problem.downtime, "downtime"),
        "breaks": reader.windows(problem.breaks, "breaks"),
        "setups": frozen_setups(setups),
        "just_in_time": reader.length(problem.just_in_time),
        "materials": frozen_receipts(
            {name: reader.receipts(name, own) for name, own in problem.materials.items()}
        ),
        "batching": immutabledict(
            {m: replace(own, load=reader.length(own.load)) for m, own in problem.batching.items()}
        ),
    }
    if reader.faults:
        raise InputError(reader.faults)
    return fields


class _Reader:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.faults: list[Fault] = []

    def moment(self, value: Any, place: str, what: str, closing: bool = False) -> Any:
        try:
            return (
                self.clock.time(value, closing)
                if isinstance(value, date | str)
                else self.length(value)
            )
        except ValueError as error:
            self.faults.append(Fault(place, f"{what} {error}"))

    def length(self, value: Any) -> Any:
        return self.clock.length(value) if isinstance(value, timedelta) else value

    def lengths(self, by_name: Mapping[str, Any]) -> dict[str, Any]:
        return {
            name: self.lengths(value) if isinstance(value, Mapping) else self.length(value)
            for name, value in by_name.items()
        }

    def work(self, work: Work) -> Work:
        times = work.wait, work.attended, *work.options.values()
        if work.setup != 0 or has_flow(work):
            stated = {key: getattr(work, key) for key in _FURTHER_LENGTHS}
            if (lengths := self.lengths(stated)) != stated:
                work = replace(work, **lengths)
        if not (has_speeds(work) or any(isinstance(time, timedelta) for time in times)):
            return work
        wait, attended = self.length(work.wait), self.length(work.attended)
        return replace(work, options=self.lengths(work.options), wait=wait, attended=attended)

    def job(self, job: Job) -> Job:
        place, operations = f"job {quote(job.name)}", []
        for step, operation in zip(job.steps, map(self.work, job.operations), strict=True):
            if pin := operation.pin:
                start = self.moment(pin.start, f"{place}, step {step}", "the pin's start")
                operation = replace(operation, pin=replace(pin, start=start))
            operations.append(operation)
        return replace(
            job,
            operations=tuple(operations),
            release=self.moment(job.release, place, "release"),
            due=self.moment(job.due, place, "due", closing=True),
            max_early=self.length(job.max_early),
        )

    def receipts(self, material: str, receipts: Any) -> list[Any]:
        return [
            [self.moment(own[0], receipt_in_words(material, number), "its time"), *own[1:]]
            if own
            else own
            for number, own in enumerate(receipts, 1)
        ]

    def windows(self, by_machine: Mapping[str, Any], what: str) -> Any:
        def window(machine: str, number: int, ends: Any) -> list[Any]:
            place = f"{what} of {quote(machine)}, window {number}"
            return [self.moment(end, place, "a time", closing=n > 0) for n, end in enumerate(ends)]

        return frozen_windows(
            {
                machine: [window(machine, *numbered) for numbered in enumerate(windows, 1)]
                for machine, windows in by_machine.items()
            },
            what,
        )
