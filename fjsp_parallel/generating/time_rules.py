"""Adds shifts and the other rules of time to a random shop, which keeps a schedule."""

from dataclasses import replace
from random import Random
from typing import Any

from fjsp_parallel.errors import require_whole
from fjsp_parallel.generating.staff import with_staff
from fjsp_parallel.problem.calendars import DAYS, Calendar
from fjsp_parallel.problem.jobs import Operation, Pin
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.placing import Placing
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.limits import MOST_OPERATIONS

_CLOCK = Clock("2027-01-04T06:00")
_CALENDARS = {
    "Days": Calendar(
        dict.fromkeys(DAYS[:5], (("07:00", "12:00"), ("12:30", "15:30"))), {"2027-01-12": []}
    ),
    "Two shifts": Calendar(dict.fromkeys(DAYS[:5], (("06:00", "22:00"),))),
    "Lates": Calendar(dict.fromkeys(DAYS[:5], (("14:00", "02:00"),))),
}
_ELAPSED_PER_WORKED = 3  # roughly, with these calendars
_PIN_STRIDE, _PIN_PATIENCE = 60, 30_000


class TimeDraft:
    def __init__(self, shop: Problem, random: Random, span: int) -> None:
        self.shop, self.random, self.span = shop, random, span
        self.jobs, self.fields = list(shop.jobs), dict[str, Any]()
        self.routes = [list(job.operations) for job in shop.jobs]
        self.own = [
            (job, step)
            for job, route in enumerate(self.routes)
            for step, operation in enumerate(route)
            if not operation.parallel
        ]

    def add_hours(self, shifts: bool, breaks: int, unlimited: int) -> None:
        machines, random = self.shop.machines, self.random
        require_whole("breaks", breaks, 0, MOST_OPERATIONS // len(machines))
        require_whole("unlimited", unlimited, 0, len(machines))
        inside = machines[: len(machines) - unlimited]
        if shifts:
            self.span *= _ELAPSED_PER_WORKED
            chosen = {name: random.choices(list(_CALENDARS), (3, 3, 1))[0] for name in inside}
            self.fields |= {"clock": _CLOCK, "calendars": _CALENDARS, "shifts": chosen}
            self.jobs = [replace(j, due=j.due and j.due * _ELAPSED_PER_WORKED) for j in self.jobs]
        starts = {name: [random.randint(0, self.span) for _ in range(breaks)] for name in machines}
        self.fields |= {
            "breaks": {
                name: [(s, s + random.randint(10, 60)) for s in sorted(own)]
                for name, own in starts.items()
            },
            "unlimited": machines[len(inside) :],
            "setups": {name: table for name, table in self.shop.setups.items() if name in inside},
        }

    def add_to_operations(
        self, unbroken: int, waits: int, links: int, levels: list[list[int]]
    ) -> None:
        for place in self._drawn("unbroken", unbroken, self.own):
            self._change(place, unbroken=True)
        for place in self._drawn("waits", waits, self.own):
            self._change(place, wait=self.random.choice((30, 120, 480)))
        # A link leads to a later step within one level of jobs, so no cycle arises.
        peers = {job: level for level in levels for job in level}
        later = [(job, step) for job, step in self.own if step and len(peers[job]) > 1]
        for job, step in self._drawn("links", links, later):
            other = next(other for other in self.random.sample(peers[job], 2) if other != job)
            self._change((job, step), after=[(self.jobs[other].name, self.random.randint(1, step))])

    def with_pins(self, pins: int, staff: int) -> Problem:
        """The first pin of an operation that waits for nothing fixes its start.

        That holds once for each machine and its people.
        """
        if staff:
            self.shop, self.fields = with_staff(self._problem(), self.random, staff), {}
            self.routes = [list(job.operations) for job in self.shop.jobs]
        placing, timed = Placing(unpinned := self._problem()), set[object]()
        for job, step in self._drawn("pins", pins, self.own):
            operation = self.routes[job][step]
            pin = Pin(self.random.choice(list(operation.options)))
            needs = {pin.machine, *placing.staff.crews_on.get(pin.machine or "", ())}
            if not (step or self.jobs[job].after or needs & timed):
                timed |= needs
                pin = self._with_start(placing, operation, pin, int(self.jobs[job].release))
            self._change((job, step), pin=pin)
        return self._problem() if pins else unpinned

    def _with_start(self, placing: Placing, operation: Operation, pin: Pin, release: int) -> Pin:
        start = release + self.random.randint(0, self.span // 4)
        for time in range(start, start + self.span + _PIN_PATIENCE, _PIN_STRIDE):
            if placing.options(operation, Pin(pin.machine, time)):
                return Pin(pin.machine, time)
        return pin

    def _drawn(self, name: str, count: int, places: list[tuple[int, int]]) -> list[tuple[int, int]]:
        require_whole(name, count, 0, len(places))
        return self.random.sample(places, count)

    def _change(self, place: tuple[int, int], **fields: Any) -> None:
        job, step = place
        self.routes[job][step] = replace(self.routes[job][step], **fields)

    def _problem(self) -> Problem:
        jobs = [
            replace(j, operations=tuple(route))
            for j, route in zip(self.jobs, self.routes, strict=True)
        ]
        return replace(self.shop, jobs=tuple(jobs), **self.fields)
