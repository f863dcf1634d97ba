"""Runs one piece of source either as plain Python or compiled by Numba.

A `Kernel` is a function that Python calls. Whatever functions of this package it reaches are
compiled with it. They must allocate nothing.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from functools import cached_property
from importlib.resources import files
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar, cast

from fjsp_parallel.kernels.cache import Entry, cache_root
from fjsp_parallel.kernels.contents import contents_of, reached_from, type_contents
from fjsp_parallel.kernels.records import as_objects

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_inlined: set[Callable[..., Any]] = set()
_cold: set[Callable[..., Any]] = set()
_lock = threading.RLock()


def inline(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Marks a function of an innermost loop, where a call would cost more than its body."""
    _inlined.add(function)
    return function


def cold(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Marks a function that most shops never call, so that it does not slow the loop around it."""
    _cold.add(function)
    return function


class Kernel(Generic[Arguments, Returned]):
    """A function that can be compiled once per machine and then runs without the GIL."""

    def __init__(self, function: Callable[Arguments, Returned], title: str) -> None:
        self.function, self.title = function, title

        def interpreted(*arguments: Any) -> Any:
            with as_objects(arguments) as plain:
                return cast(Any, function)(*plain)

        self.interpreted = cast(Callable[Arguments, Returned], interpreted)
        self._loaded: dict[str, Callable[Arguments, Returned]] = {}  # by signature

    def is_loaded(self, arguments: tuple[Any, ...]) -> bool:
        return _signature(arguments) in self._loaded

    def is_cached(self, arguments: tuple[Any, ...]) -> bool:
        signature = _signature(arguments)
        return signature in self._loaded or self._entry(signature).read() is not None

    def load(self, arguments: tuple[Any, ...]) -> Callable[Arguments, Returned]:
        """The compiled function for arguments like these, compiling it here if need be."""
        from fjsp_parallel.kernels import linking

        if linking.is_switched_off():
            return self.interpreted
        signature = _signature(arguments)
        with _lock:
            if signature in self._loaded:
                return self._loaded[signature]
            if code := (entry := self._entry(signature)).read():
                compiled = linking.load_compiled(code)
            else:
                for helper in self._reached[1:]:
                    linking.register_helper(helper, helper in _inlined, helper in _cold)
                compiled, code = linking.compile_kernel(self.function, arguments)
                entry.write(code)
            self._loaded[signature] = compiled
            return compiled

    @cached_property
    def size(self) -> int:
        """Of its bytecode and its helpers', which says roughly how long compiling takes."""
        return sum(len(function.__code__.co_code) for function in self._reached)

    @cached_property
    def _reached(self) -> list[FunctionType]:
        return reached_from(self.function)

    @cached_property
    def _contents(self) -> object:
        helpers = [(contents_of(own), own in _inlined, own in _cold) for own in self._reached]
        # Of the files that steer Numba, the text counts.
        folder = files(__package__)
        return helpers, [(folder / name).read_text("utf-8") for name in ("linking.py", "tuples.py")]

    def _entry(self, signature: str) -> Entry:
        return Entry(self.function.__name__, (self._contents, signature))


def kernel_of(
    title: str,
) -> Callable[[Callable[Arguments, Returned]], Kernel[Arguments, Returned]]:
    """The title names its engine to a user who waits for the compiler."""
    return lambda function: Kernel(function, title)


# A kernel, and arguments like those that it will get.
Call = tuple[Kernel[..., Any], tuple[Any, ...]]


def distinct(calls: Sequence[Call]) -> list[Call]:
    """One for each compiled version."""
    return list({(call[0], _signature(call[1])): call for call in calls}.values())


def start_compiling(calls: Sequence[Call]) -> subprocess.Popen[bytes]:
    """Fills the cache from a child process, which unlike a thread can be stopped."""
    orders = [(k.function.__module__, k.function.__name__, _emptied(a)) for k, a in calls]
    with tempfile.TemporaryFile() as file:
        pickle.dump(orders, file)
        file.seek(0)
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "fjsp_parallel.kernels"],
            stdin=file,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the parent, which then ends it
            env=os.environ
            | {"FJSP_CACHE_DIR": str(cache_root()), "PYTHONPATH": os.pathsep.join(sys.path)},
        )


def _signature(value: Any) -> str:
    """All that Numba's type of a value depends on."""
    if isinstance(value, tuple):
        return f"{type_contents(type(value))}({', '.join(map(_signature, value))})"
    if getattr(value, "ndim", 0):
        return f"{value.dtype} in {value.ndim}"
    return type(value).__name__


def _emptied(value: Any) -> Any:
    """A value of the same type for Numba, without the data."""
    if isinstance(value, tuple):
        parts = [_emptied(part) for part in value]
        return type(value)(*parts) if hasattr(value, "_fields") else tuple(parts)
    if getattr(value, "ndim", 0):
        return value[(slice(0, 0),) * value.ndim].copy()
    return None if value is None else type(value)()
