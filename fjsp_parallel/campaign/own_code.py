"""The user's functions in a campaign: telling when they have changed, and sending them along."""

import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from hashlib import sha256
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from fjsp_parallel.solving.functions import is_users

_lock = threading.Lock()  # the modules that go by value are listed for the whole process


def pickled(value: object) -> bytes:
    """With the user's own modules by value, as another machine has none of them."""
    with _lock:
        listed = cloudpickle.list_registry_pickle_by_value()
        modules = [
            module
            for name, module in list(sys.modules.items())
            if _file_of(module) and name == module.__name__ and name not in listed
        ]
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            with suppress(Exception):  # such a module may hold what cannot travel, such as a file
                return bytes(cloudpickle.dumps(value))
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
    return bytes(cloudpickle.dumps(value))


def digest_of(value: object) -> str:
    """Of its code, and of the user's functions and values that it reaches."""
    return sha256("\0".join(_contents(value, {})).encode(errors="replace")).hexdigest()[:12]


def _file_of(module: object) -> Path | None:
    """If it is one of the user's."""
    file = vars(module).get("__file__") if type(module) is ModuleType else None
    return Path(file) if isinstance(file, str) and file.endswith(".py") and is_users(file) else None


def _is_users_class(kind: type) -> bool:
    return kind.__module__ == "__main__" or bool(_file_of(sys.modules.get(kind.__module__)))


def _contents(value: Any, seen: dict[int, object]) -> Iterator[str]:
    if isinstance(value, str | bytes | int | float | complex | range | np.generic | None):
        yield repr(value)
    elif id(value) not in seen:
        seen[id(value)] = value
        yield type(value).__name__
        for part in _parts(value):
            yield from _contents(part, seen)


def _parts(value: Any) -> list[Any]:
    value = (
        getattr(value, "py_func", value) if type(value).__module__.startswith("numba") else value
    )
    if isinstance(value, FunctionType) and is_users(value.__code__.co_filename):
        cells = []
        for cell in value.__closure__ or ():
            with suppress(ValueError):  # not yet filled
                cells.append(cell.cell_contents)
        used = [
            value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__
        ]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, used]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, ModuleType):
        return [
            file.read_bytes() if (file := _file_of(value)) and file.exists() else value.__name__
        ]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if hasattr(value, "__wrapped__"):
        return [value.__wrapped__]
    if isinstance(value, type):
        is_own = _is_users_class(value)
        members = vars(value).items() if is_own else ()
        own = [
            it for name, it in members if not name.startswith("_") or isinstance(it, FunctionType)
        ]
        return [value.__name__, own, *(value.__bases__ if is_own else ())]
    if isinstance(value, Mapping):
        return [part for item in value.items() for part in item]
    if isinstance(value, set | frozenset):
        return sorted(map(digest_of, value))
    if isinstance(value, np.ndarray):
        return [value.tolist()]
    return list(value) if isinstance(value, list | tuple) else _state_of(value)


def _state_of(value: Any) -> list[Any]:
    if name := getattr(value, "__qualname__", None):
        return [name]
    slots = [getattr(value, name, None) for name in getattr(type(value), "__slots__", ())]
    is_own = _is_users_class(type(value))
    is_ours = type(value).__module__.startswith("fjsp_parallel.")
    return [type(value), slots, getattr(value, "__dict__", None)] if is_own or is_ours else []


def _names(code: CodeType) -> list[str]:
    inner = (name for own in code.co_consts if isinstance(own, CodeType) for name in _names(own))
    return [*code.co_names, *inner]
