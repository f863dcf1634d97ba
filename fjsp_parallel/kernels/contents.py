"""What goes into a kernel's machine code, apart from where and when its files were written."""

from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def reached_from(entry: Any) -> list[FunctionType]:
    """The function first, and then all that it calls."""
    reached = [entry]
    for function in reached:
        for _, callee in _globals_of(function):
            if isinstance(callee, FunctionType) and callee not in reached:
                reached.append(callee)
    return reached


def contents_of(function: FunctionType) -> object:
    """Numba takes the values of a function's globals for constants."""
    used = [(name, _described(value)) for name, value in _globals_of(function)]
    return _described(function), _described(function.__code__), used


def type_contents(kind: type) -> str:
    """Compiled code finds a named tuple's class by its name, and its fields by their places."""
    fields = getattr(kind, "_fields", ""), getattr(kind, "_field_defaults", "")
    return f"{kind.__module__}.{kind.__qualname__}{fields}"


def _globals_of(function: FunctionType) -> Iterator[tuple[str, Any]]:
    codes = [function.__code__]
    for code in codes:
        codes += [own for own in code.co_consts if isinstance(own, CodeType)]
        for name in filter(function.__globals__.__contains__, code.co_names):
            yield name, function.__globals__[name]


def _described(value: Any) -> object:
    if isinstance(value, CodeType):
        names = value.co_argcount, value.co_names, value.co_varnames
        return value.co_code, names, _described(value.co_consts)
    if isinstance(value, FunctionType):
        return value.__module__, value.__qualname__, value.__defaults__
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, type):
        return type_contents(value)
    if isinstance(value, tuple):
        return type_contents(type(value)), list(map(_described, value))
    if isinstance(value, np.ndarray):
        return value.dtype, value.tolist()
    return repr(value)
