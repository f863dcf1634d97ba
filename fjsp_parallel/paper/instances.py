"""The paper's instances and published figures: Table 1, and POJPM1 to 10 from Tables 3 and 4."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from fjsp_parallel.errors import refuse
from fjsp_parallel.formats.reading import read
from fjsp_parallel.problem.jobs import Job, Operation, Parallel
from fjsp_parallel.problem.model import Problem

FATTAHI_SOURCE = "https://github.com/SchedulingLab/fjsp-instances"


def table_1() -> Problem:
    return Problem(
        [
            Job("J1", [{"M1": 3, "M4": 5}, {"M2": 2, "M3": 4}], after=["J2"]),
            Job("J2", [{"M3": 4, "M4": 2}, "P1", {"M1": 2, "M3": 1}, "P2"]),
            Job("J3", [{"M2": 5, "M4": 7}, {"M1": 6, "M4": 9}, "P1", {"M3": 5, "M4": 6}]),
            Job("J4", [{"M1": 6, "M2": 5, "M3": 7}, "P2", {"M2": 2, "M4": 4}]),
            Job("J5", [{"M1": 3, "M3": 5}, {"M2": 5, "M3": 8}]),
            Job("J6", [{"M1": 2, "M2": 4}, {"M2": 1, "M4": 3}]),
        ],
        [Parallel("P1", {"M1": 8, "M3": 12}), Parallel("P2", {"M2": 15, "M4": 12})],
        machines=["M1", "M2", "M3", "M4"],
        name="table1",
    )


class Pojpm(NamedTuple):
    """Job 1 waits for job 2; with a second parallel operation, it also waits for job 3."""

    base: str
    o22_o33: Mapping[str, int]
    o21_o31: Mapping[str, int] | None
    published_makespan: int
    published_exact_ms: int
    published_rpega_ms: int


_FIRST, _LATER = {"M1": 22, "M2": 21, "M4": 24}, {"M1": 14, "M3": 13}
POJPM = (
    Pojpm("sfjs10", _FIRST, None, 67, 14064, 4408),
    Pojpm("sfjs10", _FIRST, _FIRST, 75, 6018, 3617),
    Pojpm("mfjs1", _LATER, None, 43, 19189, 4492),
    Pojpm("mfjs1", _LATER, {"M2": 21, "M3": 20, "M4": 22}, 46, 6140, 3974),
    Pojpm("mfjs2", _LATER, None, 43, 30451, 4767),
    Pojpm("mfjs2", _LATER, {"M2": 21, "M3": 20, "M4": 22}, 46, 9193, 4079),
    Pojpm("mfjs3", _LATER, None, 48, 42659, 5036),
    Pojpm("mfjs3", _LATER, {"M4": 22}, 48, 10390, 3675),
    Pojpm("mfjs4", _LATER, None, 48, 343193, 5282),
    Pojpm("mfjs4", _LATER, {"M4": 22}, 48, 93655, 4233),
)


def pojpm_problems(fattahi: Path) -> list[Problem]:
    files = {
        re.sub(r"(?<=fjs)0+", "", file.stem.lower()): file
        for file in sorted(fattahi.rglob("*"))
        if file.is_file()
    }
    if missing := sorted({case.base for case in POJPM} - set(files)):
        raise refuse(str(fattahi), f"{', '.join(missing)} not found; they are at {FATTAHI_SOURCE}")
    return [
        _coupled(files[case.base], case, f"POJPM{number}") for number, case in enumerate(POJPM, 1)
    ]


def _coupled(file: Path, case: Pojpm, name: str) -> Problem:
    base = read(file)
    routes = [list(job.operations) for job in base.jobs]
    if len(routes) < 3 or min(map(len, routes)) < 3:
        raise refuse(str(file), f"this is too small to be {case.base}")
    groups: list[Parallel] = []
    for options, in_job_2, in_job_3 in ((case.o21_o31, 0, 0), (case.o22_o33, 1, 2)):
        if options:
            groups.append(Parallel(f"P{len(groups) + 1}", options))
            routes[1][in_job_2] = routes[2][in_job_3] = Operation(parallel=groups[-1].name)
    jobs = [Job(job.name, route) for job, route in zip(base.jobs, routes, strict=True)]
    jobs[0] = replace(jobs[0], after=tuple(job.name for job in jobs[1 : 1 + len(groups)]))
    return Problem(jobs, groups, machines=base.machines, name=name)
