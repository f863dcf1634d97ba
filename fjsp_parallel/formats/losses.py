"""What a problem lost on its way through a file, found by comparing it with what reads back."""

from collections.abc import Callable

from fjsp_parallel.problem.jobs import (
    first_lot_on,
    has_speeds,
    last_lot_on,
    plain_options,
    setup_on,
)
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import PREFERENCES

_ASPECTS: dict[str, Callable[[Problem], object]] = {
    "job names": lambda p: [job.name for job in p.jobs],
    "machine names": lambda p: set(p.machines),
    "step numbers": lambda p: [job.steps for job in p.jobs],
    "durations": lambda p: [
        sorted(plain_options(work).values()) for work in p.work_by_step().values()
    ],
    "parallel operations": lambda p: [[item.parallel for item in job.operations] for job in p.jobs],
    "job precedences": lambda p: [job.after for job in p.jobs],
    "release times": lambda p: [job.release for job in p.jobs],
    "due dates": lambda p: [job.due for job in p.jobs],
    "weights": lambda p: [job.weight for job in p.jobs],
    "families": lambda p: [work.family for work in p.work_by_step().values()],
    "downtime": lambda p: p.downtime,
    "setups": lambda p: p.setups,
    "what is mounted": lambda p: (p.mounted_families(), p.mounted_labels()),
    "tools": lambda p: (p.tools, [work.tools for work in p.work_by_step().values()]),
    "crews": lambda p: (p.crews, [work.crew for work in p.work_by_step().values()]),
    "setters": lambda p: {person: set(own) for person, own in p.setters.items()},
    "setups of operations": lambda p: [
        (
            work.setup_for,
            (work.setup and {m: t for m in work.options if (t := setup_on(work, m))}) or 0,
        )
        for work in p.work_by_step().values()
    ],
    "overlapping steps": lambda p: [
        {
            m: own
            for m in work.options
            if (own := (first_lot_on(work, m), last_lot_on(work, m))) != (None, 0)
        }
        for work in p.work_by_step().values()
    ],
    "longest waits": lambda p: [work.max_wait for work in p.work_by_step().values()],
    "materials": lambda p: (
        {name: sorted(receipts) for name, receipts in p.materials.items()},
        [(item.uses, item.makes) for _, item in p.operations()],
    ),
    "the clock": lambda p: p.clock,
    "calendars": lambda p: (p.calendars, p.shifts),
    "breaks": lambda p: p.breaks,
    "unlimited machines": lambda p: set(p.unlimited),
    "unbroken operations": lambda p: [work.unbroken for work in p.work_by_step().values()],
    "waits": lambda p: [work.wait for work in p.work_by_step().values()],
    "precedences between operations": lambda p: [item.after for _, item in p.operations()],
    "pins": lambda p: [item.pin for _, item in p.operations()],
    "batching": lambda p: p.batching,
    "sizes": lambda p: [work.size for work in p.work_by_step().values()],
    "staff": lambda p: {person: set(own) for person, own in p.staff.items()},
    "durations by person": lambda p: [
        w.options for w in p.work_by_step().values() if has_speeds(w)
    ],
    "attended times": lambda p: [work.attended for work in p.work_by_step().values()],
    "the objective": lambda p: p.objective,
    "the preferences": lambda p: [getattr(p, name) for name in PREFERENCES],
    "how early jobs may end": lambda p: [job.max_early for job in p.jobs],
}


def losses(original: Problem, read_back: Problem) -> list[str]:
    lost = [name for name, aspect in _ASPECTS.items() if aspect(original) != aspect(read_back)]
    options = [[work.options for work in p.work_by_step().values()] for p in (original, read_back)]
    return lost or (["which machine has which name"] if options[0] != options[1] else [])
