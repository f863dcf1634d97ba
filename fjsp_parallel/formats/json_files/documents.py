"""What the JSON files of problems and of schedules share."""

import json
from datetime import date
from typing import Any, get_args

from fjsp_parallel.errors import InputError, quote, refuse
from fjsp_parallel.formats.files.json_shape import NUMBER, Choice, Record, shape_faults
from fjsp_parallel.problem.statement import Prefer
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.dates import iso

PREFERENCE_KEYS = {"prefer": Choice(get_args(Prefer)), "within": NUMBER, "just_in_time": NUMBER}
# By version, from 1. A file is written in the lowest that can hold it.
FORMATS = {
    "a problem": ("fjsp-parallel/1", "fjsp-parallel/2", "fjsp-parallel/3"),
    "a schedule": (
        "fjsp-parallel-schedule/1",
        "fjsp-parallel-schedule/2",
        "fjsp-parallel-schedule/3",
    ),
}
CLOCK = Record({"start": str, "unit": str}, {})


def read_document(data: Any, kind: str, shape: Record) -> dict[str, Any]:
    known = FORMATS[kind]
    found = data.get("format", known[0]) if isinstance(data, dict) else known[0]
    if found not in known:
        for other, formats in FORMATS.items():
            if found in formats:
                raise InputError(f"this file holds {other}, but {kind} is needed here")
        readable = f"{quote(known[0])} to {quote(known[-1])}"
        raise refuse("format", f"{quote(found)} is not known; this version reads {readable}")
    if faults := shape_faults(data, shape):
        raise InputError(faults)
    return {key: value for key, value in data.items() if key != "format"}


def clock_fields(clock: Clock | None) -> dict[str, Any] | None:
    return {"start": clock.start, "unit": clock.unit} if clock else None


def given(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def dump(**fields: Any) -> str:
    """One line for each item of a list, so that files are short and compare well."""
    encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, default=_encodable).encode
    lines = []
    for key, value in given(**fields).items():
        if isinstance(value, list) and value:
            items = ",\n".join(f"  {encode(item)}" for item in value)
            lines.append(f' "{key}": [\n{items}\n ]')
        else:
            lines.append(f' "{key}": {encode(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _encodable(value: Any) -> object:
    return iso(value) if isinstance(value, date) else dict(value)
