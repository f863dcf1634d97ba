"""Parses JSON and holds it against an expected shape, listing every place that departs.

Schema libraries stop at the first fault or take the last of two equal keys without a word.
"""

import json
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from fjsp_parallel.errors import MOST_FAULTS_SHOWN, Fault, InputError, quote, refuse, suggestion
from fjsp_parallel.problem.values.limits import MOST_JSON_DEPTH

NUMBER = float
MOMENT = float | str
_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_KINDS: dict[object, str] = {
    bool: "true or false",
    MOMENT: "a number or a date",
    str: "text",
    int: "a whole number",
    float: "a number",
    list: "a list",
    dict: "an object",
}


@dataclass(frozen=True)
class Record:
    required: dict[str, Any]
    optional: dict[str, Any]
    ignores_others: bool = False


@dataclass(frozen=True)
class ByName:
    item: Any


@dataclass(frozen=True)
class OneOrByName(ByName):
    """A single item will do as well."""


@dataclass(frozen=True)
class Choice:
    values: tuple[str, ...]


class _Repeated(dict[str, Any]):
    """An object in which some keys came twice."""

    twice: list[str]


def load(text: str) -> Any:
    outside_strings = np.frombuffer(_STRING.sub("", text).encode(errors="replace"), np.uint8)
    brackets = outside_strings[np.isin(outside_strings, list(b"[]{}"))]
    depth = np.cumsum(
        np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1)), dtype=np.int32
    )
    if depth.max(initial=0) > MOST_JSON_DEPTH:
        raise InputError(f"the JSON is nested deeper than the limit of {MOST_JSON_DEPTH} levels")
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file ends too early; is it truncated?" if cut_short else error.msg
        raise refuse(
            f"line {error.lineno}, column {error.colno}", f"not valid JSON: {cause}"
        ) from None
    except ValueError:
        raise InputError("a number in the JSON has thousands of digits") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) == len(pairs):
        return found
    repeated = _Repeated(found)
    repeated.twice = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
    return repeated


def shape_faults(data: Any, shape: Record) -> list[Fault]:
    """Also drops optional keys that are null, and turns a whole 3.0 into 3."""
    faults: list[Fault] = []
    _check(data, shape, (), faults)
    return faults


def _check(value: Any, shape: Any, path: tuple[Any, ...], faults: list[Fault]) -> None:
    kind = type(value)
    if kind is shape or (kind is int and shape is NUMBER) or len(faults) > MOST_FAULTS_SHOWN:
        return
    if shape is object or (shape is MOMENT and kind in (int, float, str)):
        return
    if type(shape) is OneOrByName and not isinstance(value, dict):
        return _check(value, shape.item, path, faults)
    if isinstance(value, _Repeated):
        faults += [
            Fault(_place(path), f"the key {quote(key)} is given twice") for key in value.twice
        ]
    if isinstance(shape, Record) and isinstance(value, dict):
        _check_record(value, shape, path, faults)
    elif isinstance(shape, ByName) and isinstance(value, dict):
        for key, item in value.items():
            _check(item, shape.item, (*path, key), faults)
    elif isinstance(shape, list) and kind is list:
        for index, item in enumerate(value):
            _check(item, shape[0], (*path, index), faults)
    elif not (isinstance(shape, Choice) and value in shape.values):
        faults.append(Fault(_place(path), f"must be {_expected(shape)}, not {_found(value)}"))


def _check_record(
    value: dict[str, Any], shape: Record, path: tuple[Any, ...], faults: list[Fault]
) -> None:
    for key, item in list(value.items()):
        wanted = shape.required.get(key) or shape.optional.get(key)
        if wanted is None and shape.ignores_others:
            del value[key]
        elif wanted is None:
            known = [*shape.required, *shape.optional]
            hint = suggestion(key, known) or f"; the keys here are {', '.join(known)}"
            faults.append(Fault(_place(path), f"unknown key {quote(key)}{hint}"))
        elif item is None and key in shape.optional:
            del value[key]
        elif wanted is int and type(item) is float and item.is_integer():
            value[key] = int(item)
        else:
            _check(item, wanted, (*path, key), faults)
    faults += [
        Fault(_place(path), f"'{key}' is missing") for key in shape.required if key not in value
    ]


def _found(value: Any) -> str:
    if isinstance(value, list | dict):
        return _KINDS[list if isinstance(value, list) else dict]
    return quote(value) if isinstance(value, str) else json.dumps(value)[:40]


def _expected(shape: Any) -> str:
    if isinstance(shape, Choice):
        return " or ".join(map(quote, shape.values))
    return _KINDS[
        list if isinstance(shape, list) else dict if isinstance(shape, Record | ByName) else shape
    ]


def _place(path: tuple[Any, ...]) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path)[1:]
