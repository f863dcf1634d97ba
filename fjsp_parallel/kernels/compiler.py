"""Runs one piece of source either as plain Python or compiled by Numba.

A `Kernel` is a function that Python calls. Whatever functions of this package it reaches are
compiled with it. They allocate nothing, so Numba's reference counting is switched off, which
is what makes passing tuples of arrays free.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar, cast

from fjsp_parallel.kernels.cache import Entry, cache_root
from fjsp_parallel.kernels.records import as_objects

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_inlined: set[Callable[..., Any]] = set()
_registered: set[Callable[..., Any]] = set()
_lock = threading.RLock()


def inline(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Marks a function of an innermost loop, where a call would cost more than its body."""
    _inlined.add(function)
    return function


class Kernel(Generic[Arguments, Returned]):
    """A function that can be compiled once per machine and then runs without the GIL."""

    def __init__(self, function: Callable[Arguments, Returned]) -> None:
        self.function = function

        def interpreted(*arguments: Any) -> Any:
            with as_objects(arguments) as plain:
                return cast(Any, function)(*plain)

        self.interpreted = cast(Callable[Arguments, Returned], interpreted)
        self._loaded: dict[str, Callable[Arguments, Returned]] = {}  # by signature

    def is_cached(self, arguments: tuple[Any, ...]) -> bool:
        signature = _signature(arguments)
        return signature in self._loaded or self._entry(signature).is_intact()

    def load(self, arguments: tuple[Any, ...]) -> Callable[Arguments, Returned]:
        """The compiled function for arguments like these, compiling it here if need be."""
        import numba

        if numba.config.DISABLE_JIT:
            return self.interpreted
        signature = _signature(arguments)
        with _lock:
            if signature not in self._loaded:
                entry, types = self._entry(signature), tuple(map(numba.typeof, arguments))
                if not (was_intact := entry.is_intact()):
                    entry.clear()
                try:
                    self._loaded[signature] = self._dispatcher(entry.folder).compile(types)
                    if not was_intact:
                        entry.seal()
                except (OSError, EOFError, RuntimeError, pickle.UnpicklingError):
                    # The cache is full, read-only, or damaged and not ours to clear.
                    self._loaded[signature] = self._dispatcher(None).compile(types)
            return self._loaded[signature]

    def _dispatcher(self, folder: Path | None) -> Any:
        import numba
        from numba.extending import register_jitable

        for helper in _reached_from(self.function)[1:]:
            if helper not in _registered:
                _registered.add(helper)
                register_jitable(forceinline=helper in _inlined, **_OPTIONS)(helper)
        users_setting = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder or "")
        try:
            jit = numba.njit(cache=bool(folder), nogil=True, no_cfunc_wrapper=True, **_OPTIONS)
            return jit(self.function)
        finally:
            numba.config.CACHE_DIR = users_setting

    def _entry(self, signature: str) -> Entry:
        sources = {__file__, *(f.__code__.co_filename for f in _reached_from(self.function))}
        return Entry(self.function.__name__, sources, signature)


# A kernel, and arguments like those that it will get.
Call = tuple[Kernel[..., Any], tuple[Any, ...]]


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


def _signature(arguments: tuple[Any, ...]) -> str:
    return repr(_emptied(arguments))


def _emptied(value: Any) -> Any:
    """A value of the same type for Numba, without the data."""
    if isinstance(value, tuple):
        parts = [_emptied(part) for part in value]
        return type(value)(*parts) if hasattr(value, "_fields") else tuple(parts)
    if getattr(value, "ndim", 0):
        return value[(slice(0, 0),) * value.ndim].copy()
    return None if value is None else type(value)()


def _reached_from(entry: Any) -> list[Any]:
    reached = [entry]
    for function in reached:
        for name in function.__code__.co_names:
            callee = function.__globals__.get(name)
            if isinstance(callee, FunctionType) and callee not in reached:
                reached.append(callee)
    return reached
