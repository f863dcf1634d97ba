"""Checks the arguments of public functions by their annotations, and takes NumPy's scalars."""

import inspect
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, wraps
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

import numpy as np

from fjsp_parallel.errors import InputError, quote, refuse

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_WORDS: dict[object, str] = {
    NoneType: "None",
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    str: "text",
    date: "a date",
    timedelta: "a timedelta",
    os.PathLike: "a path",
    Callable: "a function",
    Mapping: "a mapping",
    threading.Event: "a threading.Event",
}
_HINTS = {
    "Problem": "fjsp_parallel.read(path) makes one from a file",
    "Schedule": "fjsp_parallel.read_schedule(path) makes one from a file",
}


def native(value: Any) -> Any:
    """Python's own value for a scalar of NumPy."""
    if not isinstance(value, np.generic):
        return value
    if isinstance(value, np.datetime64 | np.timedelta64):
        return _native_time(value)
    # By its digits, so that a float32 of 0.1 is not 0.100000001.
    return float(str(value)) if isinstance(value, np.floating) else value.item()


def _native_time(value: np.datetime64 | np.timedelta64) -> date | timedelta:
    """NumPy itself gives a bare count for the units that Python lacks."""
    unit, is_date = np.datetime_data(value.dtype)[0], isinstance(value, np.datetime64)
    if unit in ("ns", "ps", "fs", "as"):
        if (rounded := value.astype(f"{value.dtype.char}8[us]")) != value and not np.isnat(value):
            raise InputError(f"{value} is finer than a microsecond; round it")
        value = rounded
    if not isinstance(own := value.item(), date | timedelta):
        raise InputError(f"{value!r} is no {'date' if is_date else 'fixed length of time'}")
    return own


def checked(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """An argument of a wrong type is an `InputError`. What a collection holds is not looked at."""
    parameters = cache(lambda: inspect.signature(function).parameters)

    def fitted(name: str, value: Any) -> Any:
        parameter = parameters().get(name)
        if parameter is None or parameter.kind is parameter.VAR_KEYWORD:
            return value
        is_left_out = value is None and (
            parameter.default is False or parameter.default in ((), {})
        )
        return parameter.default if is_left_out else of_type(name, value, parameter.annotation)

    @wraps(function)
    def with_checks(*given: Arguments.args, **named: Arguments.kwargs) -> Returned:
        first = [*map(fitted, parameters(), given), *given[len(parameters()) :]]
        call: Callable[..., Returned] = function
        return call(*first, **{name: fitted(name, value) for name, value in named.items()})

    return with_checks


def check_fields(record: Any) -> None:
    """The same for a frozen dataclass that has just been made."""
    for own in fields(record):
        object.__setattr__(record, own.name, of_type(own.name, getattr(record, own.name), own.type))


def of_type(name: str, value: Any, annotation: Any) -> Any:
    """The value as Python's own, if it has one of the annotation's types."""
    is_union = isinstance(annotation, UnionType)
    if type(value) is annotation or (is_union and type(value) in annotation.__args__):
        return value
    try:
        value = native(value)
    except InputError as error:
        raise error.within(name) from None
    kinds = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else [annotation]
    if any(_is_of(value, kind) for kind in kinds):
        return value
    names = [getattr(kind, "__name__", "") for kind in kinds]
    words = [_in_words(kind) for kind in kinds if not (kind is int and float in kinds)]
    hint = next((f"; {_HINTS[own]}" for own in names if own in _HINTS), "")
    found = quote(value) if isinstance(value, str | Real | None) else f"a {type(value).__name__}"
    raise refuse(name, f"must be {' or '.join(dict.fromkeys(words))}, not {found}{hint}")


def _is_of(value: Any, annotation: Any) -> bool:
    kind = get_origin(annotation) or annotation
    if kind in (Any, inspect.Parameter.empty) or not isinstance(kind, type):
        return kind is not Literal or isinstance(value, str)  # the function names the choices
    if kind is bool:
        return isinstance(value, int) and value in (0, 1)
    if kind in (int, float):
        numbers = Integral if kind is int else Real | Decimal
        return isinstance(value, numbers) and not isinstance(value, bool)
    if kind is threading.Event:
        return hasattr(value, "is_set")
    if getattr(kind, "_is_protocol", False):
        return all(hasattr(value, name) for name in vars(kind) if not name.startswith("_"))
    return isinstance(value, Iterable if _is_list(kind) else kind)


def _is_list(kind: type) -> bool:
    return issubclass(kind, Iterable) and not issubclass(kind, str | Mapping)


def _in_words(annotation: Any) -> str:
    if (kind := get_origin(annotation) or annotation) is Literal:
        return f"one of {', '.join(get_args(annotation))}"
    name = kind.__name__.replace("HasSchedule", "Result")
    return _WORDS.get(kind, "a list" if _is_list(kind) else f"a {name}")
