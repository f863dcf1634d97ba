"""The JSON format of schedules."""

from collections.abc import Iterator
from typing import Any, get_args

from fjsp_parallel.errors import Fault, InputError
from fjsp_parallel.formats.files.json_shape import NUMBER, Choice, Record, load
from fjsp_parallel.formats.json_files.documents import (
    CLOCK,
    FORMATS,
    PREFERENCE_KEYS,
    clock_fields,
    dump,
    given,
    read_document,
)
from fjsp_parallel.problem.values.clock import Clock, is_same_second, to_the_second
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.schedule.plan import SCHEDULE_OBJECTIVES, Schedule, ScheduledOperation, Status

# Other programs' schedules carry keys of their own, and no rule can hide in a misspelt one.
_ENTRY = Record(
    {"job": str, "step": int, "machine": str, "start": NUMBER, "end": NUMBER},
    {"parallel": str, "batch": str, "person": str, "actual": bool, "remaining": NUMBER}
    | {"family": object, "rest": NUMBER, "starts_at": object, "ends_at": object}
    | {
        "setup_start": NUMBER,
        "setup_end": NUMBER,
        "setter": str,
        "kept": bool,
        "setup_for": object,
        "wait_broken": bool,
    },
    ignores_others=True,
)
_CLAIMS: dict[str, Any] = {
    "status": Choice(get_args(Status)),
    "method": str,
    "objective": Choice(SCHEDULE_OBJECTIVES),
    "value": NUMBER,
    "lower_bound": NUMBER,
    **PREFERENCE_KEYS,
}
_SCHEDULE = Record(
    {"operations": [_ENTRY]},
    _CLAIMS
    | {"clock": CLOCK, "now": NUMBER, "frozen_until": NUMBER}
    | {"stock_counted": NUMBER, "stock_mark": str}
    | {"cut_short": [_ENTRY], "earlier": [_ENTRY]},
    ignores_others=True,
)


def schedule_from_json(text: str) -> Schedule:
    data = read_document(load(text), "a schedule", _SCHEDULE)
    clock = data["clock"] = Clock(**data["clock"]) if "clock" in data else None
    faults: list[Fault] = []
    for key in ("operations", "cut_short", "earlier"):
        entries = []
        for number, fields in enumerate(data.get(key, ())):
            dates = fields.pop("starts_at", None), fields.pop("ends_at", None)
            for record in ("family", "setup_for"):
                if not isinstance(fields.get(record), str):  # another program's, perhaps
                    fields[record] = None
            if "rest" in fields:
                fields |= {"actual": False, "remaining": None}
            entries.append(ScheduledOperation(**fields))
            if clock:
                faults += (
                    Fault(f"{key}[{number}]", c) for c in _mismatches(entries[-1], dates, clock)
                )
        data[key] = entries
    if faults:
        raise InputError(faults)
    return Schedule(**data)


def _mismatches(entry: ScheduledOperation, dates: tuple[Any, Any], clock: Clock) -> Iterator[str]:
    """After an edit by hand, nobody can tell which of the two was meant."""
    for key, time, text in zip(("start", "end"), (entry.start, entry.end), dates, strict=True):
        try:
            if text is not None and not is_same_second(clock, time, text):
                yield f"'{key}' and '{key}s_at' disagree; change both, or remove '{key}s_at'"
        except ValueError as error:
            yield f"'{key}s_at' {error}"


def schedule_to_json(schedule: Schedule, **figures: Time | None) -> str:
    clock = schedule.clock
    is_version_2 = clock or schedule.has_batches or schedule.has_people or schedule.has_facts
    is_version_2 = is_version_2 or any(entry.rest is not None for entry in schedule.operations)
    is_version_3 = schedule.has_setup_work or schedule.has_broken_waits or bool(schedule.stock_mark)
    is_version_3 = is_version_3 or schedule.objective == "late-jobs"
    return dump(
        format=FORMATS["a schedule"][2 if is_version_3 else bool(is_version_2)],
        **{key: getattr(schedule, key) for key in _CLAIMS},
        makespan=schedule.makespan,
        **figures,
        clock=clock_fields(clock),
        now=schedule.now,
        frozen_until=schedule.frozen_until,
        stock_counted=schedule.stock_counted,
        stock_mark=schedule.stock_mark,
        operations=[_entry_fields(entry, clock) for entry in schedule.operations],
        cut_short=[_entry_fields(entry, clock) for entry in schedule.cut_short] or None,
        earlier=[_entry_fields(entry, clock) for entry in schedule.earlier] or None,
    )


def _entry_fields(entry: ScheduledOperation, clock: Clock | None) -> dict[str, Any]:
    """To a reader that knows no `rest`, it is running work with a forecast."""
    return given(
        job=entry.job,
        step=entry.step,
        machine=entry.machine,
        person=entry.person,
        start=entry.start,
        end=entry.end,
        starts_at=clock and to_the_second(clock, entry.start),
        ends_at=clock and to_the_second(clock, entry.end),
        parallel=entry.parallel,
        batch=entry.batch,
        setup_start=entry.setup_start,
        setup_end=entry.setup_end,
        setter=entry.setter,
        kept=entry.kept or None,
        wait_broken=entry.wait_broken or None,
        family=entry.family,
        setup_for=entry.setup_for,
        actual=entry.actual or entry.rest is not None or None,
        remaining=entry.remaining if entry.rest is None else entry.rest,
        rest=entry.rest,
    )
