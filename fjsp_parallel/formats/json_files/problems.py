"""The JSON format of problems."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any, get_args

from fjsp_parallel.formats.benchmarks.operation_graphs import graph_from_json, is_graph_json
from fjsp_parallel.formats.files.json_shape import (
    MOMENT,
    NUMBER,
    ByName,
    Choice,
    OneOrByName,
    Record,
    load,
)
from fjsp_parallel.formats.json_files.documents import (
    CLOCK,
    FORMATS,
    PREFERENCE_KEYS,
    clock_fields,
    dump,
    given,
    read_document,
)
from fjsp_parallel.problem.batching import BatchTime
from fjsp_parallel.problem.calendars import Calendar
from fjsp_parallel.problem.jobs import (
    Job,
    Operation,
    Parallel,
    Work,
    has_flow,
    has_materials,
    is_equipped,
)
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective, Provenance, WorkInProgress
from fjsp_parallel.problem.values.clock import Clock, dated
from fjsp_parallel.problem.values.times import Span

_TIMES, _WINDOWS, _HOURS = ByName(NUMBER), ByName([[MOMENT]]), ByName([[str]])
_OPTIONS = ByName(OneOrByName(NUMBER))
_WORK: dict[str, Any] = {
    "family": str,
    "unbroken": bool,
    "wait": NUMBER,
    "size": NUMBER,
    "attended": NUMBER,
}
_WORK |= {"tools": _TIMES, "crew": _TIMES, "setup": OneOrByName(NUMBER), "setup_for": str}
_WORK |= {"first_lot": OneOrByName(NUMBER), "last_lot": OneOrByName(NUMBER), "max_wait": NUMBER}
_OPERATION = Record(
    {},
    {
        "options": _OPTIONS,
        "parallel": str,
        "step": int,
        "after": [Record({"job": str, "step": int}, {})],
        "pin": Record({}, {"machine": str, "start": MOMENT}),
        "details": ByName(object),
        "uses": _TIMES,
        "makes": _TIMES,
        **_WORK,
    },
)
_JOB = Record(
    {"name": str, "operations": [_OPERATION]},
    {"after": [str], "release": MOMENT, "due": MOMENT, "weight": NUMBER, "details": ByName(object)}
    | {"max_early": NUMBER},
)
_PROBLEM = Record(
    {"jobs": [_JOB]},
    {
        "format": str,
        "name": str,
        "objective": Choice(get_args(Objective)),
        **PREFERENCE_KEYS,
        "clock": CLOCK,
        "calendars": ByName(Record({}, {"week": _HOURS, "except": _HOURS})),
        "machines": [str],
        "centres": ByName([str]),
        "shifts": ByName(str),
        "unlimited": [str],
        "batching": ByName(
            Record({"capacity": NUMBER}, {"time": Choice(get_args(BatchTime)), "load": NUMBER})
        ),
        "staff": ByName([str]),
        "parallel": [Record({"name": str, "options": _OPTIONS}, _WORK)],
        "downtime": _WINDOWS,
        "breaks": _WINDOWS,
        "setups": ByName(ByName(_TIMES)),
        "mounted": ByName(Record({}, {"family": str, "setup_for": str})),
        "tools": _TIMES,
        "crews": _TIMES,
        "setters": ByName([str]),
        "materials": _WINDOWS,
    },
)


def problem_from_json(
    text: str, name: str = "", earlier_jobs: frozenset[str] = frozenset()
) -> Problem:
    """Of the `earlier_jobs`, those that it lacks are closed, and nothing waits for them."""
    if is_graph_json(data := load(text)):
        return graph_from_json(data, name)
    data = read_document(data, "a problem", _PROBLEM)
    if closed := earlier_jobs - {job["name"] for job in data["jobs"]}:
        awaited = frozenset(_drop_links(data["jobs"], closed))
        _free_lone_members(data)
        data["provenance"] = Provenance(progress=WorkInProgress(awaited=awaited))
    jobs = [
        Job(**job | {"operations": [Operation(**item) for item in job["operations"]]})
        for job in data.pop("jobs")
    ]
    parallel = [Parallel(**group) for group in data.pop("parallel", ())]
    data.setdefault("name", name)
    return Problem(jobs, parallel, **data)


def _drop_links(jobs: list[dict[str, Any]], closed: frozenset[str]) -> Iterator[str]:
    for item in (own for job in jobs for own in (job, *job["operations"]) if "after" in own):
        names = [link if isinstance(link, str) else link["job"] for link in item["after"]]
        yield from closed.intersection(names)
        item["after"] = [
            link for link, n in zip(item["after"], names, strict=True) if n not in closed
        ]


def _free_lone_members(data: dict[str, Any]) -> None:
    """What is left of a parallel operation whose other jobs have closed."""
    members: dict[str, list[dict[str, Any]]] = {}
    for item in (item for job in data["jobs"] for item in job["operations"] if "parallel" in item):
        members.setdefault(item["parallel"], []).append(item)
    groups, data["parallel"] = data.get("parallel", ()), []
    for group in groups:
        if len(own := members.get(group["name"], [])) > 1:
            data["parallel"].append(group)
        elif own:
            del own[0]["parallel"], group["name"]
            own[0].update(group)


def problem_to_json(problem: Problem, with_labels: bool = False) -> str:
    """Version 1 has no room for centres and details, so only `with_labels` keeps them for sure."""
    clock, is_version_2 = problem.clock, with_labels or problem.needs_version_2()
    return dump(
        format=FORMATS["a problem"][max(is_version_2, problem.version() - 1)],
        name=problem.name,
        objective=problem.objective,
        **{key: getattr(problem, key) for key in PREFERENCE_KEYS},
        clock=clock_fields(clock),
        calendars={name: _calendar_fields(it) for name, it in problem.calendars.items()} or None,
        machines=problem.machines,
        centres=(is_version_2 and problem.centres) or None,
        shifts=problem.shifts or None,
        unlimited=problem.unlimited or None,
        batching={machine: asdict(own) for machine, own in problem.batching.items()} or None,
        staff=problem.staff or None,
        setters=problem.setters or None,
        tools=problem.tools or None,
        crews=problem.crews or None,
        materials={
            name: [(dated(clock, time), quantity) for time, quantity in receipts]
            for name, receipts in problem.materials.items()
        }
        or None,
        jobs=[_job_fields(job, clock, is_version_2) for job in problem.jobs],
        parallel=[
            given(name=group.name, options=group.options, **_work_fields(group))
            for group in problem.parallel
        ],
        downtime=_windows(problem.downtime, clock),
        breaks=_windows(problem.breaks, clock),
        setups=problem.setups or None,
        mounted=problem.mounted or None,
    )


def _calendar_fields(calendar: Calendar) -> dict[str, Any]:
    exceptions = {day.isoformat(): hours for day, hours in calendar.exceptions.items()}
    return given(**{"week": calendar.week, "except": exceptions or None})


def _windows(by_machine: Mapping[str, tuple[Span, ...]], clock: Clock | None) -> object:
    return {
        machine: [(dated(clock, start), dated(clock, end)) for start, end in windows]
        for machine, windows in by_machine.items()
    } or None


def _job_fields(job: Job, clock: Clock | None, with_details: bool) -> dict[str, Any]:
    return given(
        name=job.name,
        after=job.after or None,
        release=dated(clock, job.release or None),
        due=dated(clock, job.due, closing=True),
        weight=None if job.weight == 1 else job.weight,
        max_early=job.max_early,
        details=(with_details and job.details) or None,
        operations=[_operation_fields(item, clock, with_details) for item in job.operations],
    )


def _operation_fields(item: Operation, clock: Clock | None, with_details: bool) -> dict[str, Any]:
    """Built key by key, as most operations have only their options."""
    fields: dict[str, Any] = {} if item.step is None else {"step": item.step}
    if item.parallel is None:
        fields["options"] = dict(item.options.items())
    else:
        fields["parallel"] = item.parallel
    has_more = item.family or item.unbroken or item.wait or item.size != 1
    if has_more or item.attended is not None or is_equipped(item) or has_flow(item):
        fields |= _work_fields(item)
    if has_materials(item):
        fields |= given(uses=item.uses or None, makes=item.makes or None)
    if item.after:
        fields["after"] = [{"job": name, "step": step} for name, step in item.after]
    if item.pin:
        fields["pin"] = given(machine=item.pin.machine, start=dated(clock, item.pin.start))
    if with_details and item.details:
        fields["details"] = item.details
    return fields


def _work_fields(work: Work) -> dict[str, Any]:
    return given(
        family=work.family,
        unbroken=work.unbroken or None,
        wait=work.wait or None,
        size=None if work.size == 1 else work.size,
        attended=work.attended,
        tools=work.tools or None,
        crew=work.crew or None,
        setup=work.setup or None,
        setup_for=work.setup_for,
        first_lot=work.first_lot,
        last_lot=work.last_lot or None,
        max_wait=work.max_wait,
    )
