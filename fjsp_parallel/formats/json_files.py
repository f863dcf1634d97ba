"""The JSON formats of problems and schedules."""

import json
from typing import Any, get_args

from fjsp_parallel.errors import InputError, quote, refuse
from fjsp_parallel.formats.json_shape import NUMBER, ByName, Choice, Record, load, shape_faults
from fjsp_parallel.problem.jobs import Job, Operation, Parallel
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation, Status

PROBLEM_FORMAT = "fjsp-parallel/1"
SCHEDULE_FORMAT = "fjsp-parallel-schedule/1"

_TIMES = ByName(NUMBER)
_OPERATION = Record({}, {"options": _TIMES, "parallel": str, "family": str, "step": int})
_JOB = Record(
    {"name": str, "operations": [_OPERATION]},
    {"after": [str], "release": NUMBER, "due": NUMBER, "weight": NUMBER},
)
_PROBLEM = Record(
    {"jobs": [_JOB]},
    {
        "format": str,
        "name": str,
        "machines": [str],
        "parallel": [Record({"name": str, "options": _TIMES}, {"family": str})],
        "downtime": ByName([[NUMBER]]),
        "setups": ByName(ByName(_TIMES)),
    },
)
# Other programs' schedules carry keys of their own, and no rule can hide in a misspelt one.
_ENTRY = Record(
    {"job": str, "step": int, "machine": str, "start": NUMBER, "end": NUMBER},
    {"parallel": str},
    ignores_others=True,
)
_CLAIMS: dict[str, Any] = {
    "status": Choice(get_args(Status)),
    "method": str,
    "objective": Choice(get_args(Objective)),
    "value": NUMBER,
    "lower_bound": NUMBER,
}
_SCHEDULE = Record({"operations": [_ENTRY]}, _CLAIMS | {"cut_short": [_ENTRY]}, ignores_others=True)


def problem_from_json(text: str, name: str = "") -> Problem:
    data = _document(text, PROBLEM_FORMAT, _PROBLEM)
    jobs = [
        Job(**job | {"operations": [Operation(**item) for item in job["operations"]]})
        for job in data.pop("jobs")
    ]
    parallel = [Parallel(**group) for group in data.pop("parallel", ())]
    data.setdefault("name", name)
    return Problem(jobs, parallel, **data)


def schedule_from_json(text: str) -> Schedule:
    data = _document(text, SCHEDULE_FORMAT, _SCHEDULE)
    for key in ("operations", "cut_short"):
        data[key] = [ScheduledOperation(**entry) for entry in data.get(key, ())]
    return Schedule(**data)


def _document(text: str, expected: str, shape: Record) -> dict[str, Any]:
    data = load(text)
    found = data.get("format", expected) if isinstance(data, dict) else expected
    if found != expected:
        kinds = {PROBLEM_FORMAT: "a problem", SCHEDULE_FORMAT: "a schedule"}
        if isinstance(found, str) and found in kinds:
            raise InputError(
                f"this file holds {kinds[found]}, but {kinds[expected]} is needed here"
            )
        raise refuse("format", f"{quote(found)} is not known; this version reads {quote(expected)}")
    if faults := shape_faults(data, shape):
        raise InputError(faults)
    return {key: value for key, value in data.items() if key != "format"}


def problem_to_json(problem: Problem) -> str:
    return _dump(
        format=PROBLEM_FORMAT,
        name=problem.name,
        machines=problem.machines,
        jobs=[_job_fields(job) for job in problem.jobs],
        parallel=[
            _given(name=group.name, options=group.options, family=group.family)
            for group in problem.parallel
        ],
        downtime=problem.downtime or None,
        setups=problem.setups or None,
    )


def _job_fields(job: Job) -> dict[str, Any]:
    return _given(
        name=job.name,
        after=job.after or None,
        release=job.release or None,
        due=job.due,
        weight=None if job.weight == 1 else job.weight,
        operations=[
            _given(
                step=item.step,
                options=item.options or None,
                parallel=item.parallel,
                family=item.family,
            )
            for item in job.operations
        ],
    )


def schedule_to_json(schedule: Schedule) -> str:
    return _dump(
        format=SCHEDULE_FORMAT,
        **{key: getattr(schedule, key) for key in _CLAIMS},
        makespan=schedule.makespan,
        operations=list(map(_entry_fields, schedule.operations)),
        cut_short=list(map(_entry_fields, schedule.cut_short)) or None,
    )


def _entry_fields(e: ScheduledOperation) -> dict[str, Any]:
    return _given(
        job=e.job, step=e.step, machine=e.machine, start=e.start, end=e.end, parallel=e.parallel
    )


def _given(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def _dump(**fields: Any) -> str:
    """One line for each item of a list, so that files are short and compare well."""
    encode = json.JSONEncoder(ensure_ascii=False, default=dict).encode
    lines = []
    for key, value in _given(**fields).items():
        if isinstance(value, list) and value:
            items = ",\n".join(f"  {encode(item)}" for item in value)
            lines.append(f' "{key}": [\n{items}\n ]')
        else:
            lines.append(f' "{key}": {encode(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"
