"""Runs one piece of source either as plain Python or compiled by Numba.

A `Kernel` is a function that Python calls. Whatever functions of this package it reaches are
compiled with it. They allocate nothing, so Numba's reference counting is switched off, which
is what makes passing tuples of arrays free.
"""

import atexit
import os
import pickle
import platform
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

from platformdirs import user_cache_path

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
        self.interpreted = function
        self._dispatcher: Any = None

    def is_cached(self, arguments: tuple[Any, ...]) -> bool:
        return self._marker(arguments).exists()

    def load(self, arguments: tuple[Any, ...]) -> Callable[Arguments, Returned]:
        """The compiled function for arguments like these, compiling it here if need be."""
        import numba

        if numba.config.DISABLE_JIT:
            return self.interpreted
        with _lock:
            if self._dispatcher is None:
                self._dispatcher = self._new_dispatcher()
            compiled: Callable[Arguments, Returned] = self._dispatcher.compile(
                tuple(map(numba.typeof, arguments))
            )
            with suppress(OSError):
                self._marker(arguments).touch()
        return compiled

    def start_compiling(self, arguments: tuple[Any, ...]) -> subprocess.Popen[bytes]:
        """Fills the cache from a child process, which unlike a thread can be stopped."""
        function = self.interpreted
        with tempfile.TemporaryFile() as order:
            pickle.dump((function.__module__, function.__name__, _emptied(arguments)), order)
            order.seek(0)
            return subprocess.Popen(
                [sys.executable, "-P", "-m", "fjsp_parallel.kernels"],
                stdin=order,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C is for the parent, which then ends it
                env=os.environ
                | {"FJSP_CACHE_DIR": str(_cache_root()), "PYTHONPATH": os.pathsep.join(sys.path)},
            )

    def _new_dispatcher(self) -> Any:
        import numba
        from numba.extending import register_jitable

        for helper in _reached_from(self.interpreted)[1:]:
            if helper not in _registered:
                _registered.add(helper)
                register_jitable(forceinline=helper in _inlined, **_OPTIONS)(helper)
        users_setting = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(_cache_folder(self.interpreted))
        try:
            jit = numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)
            return jit(self.interpreted)
        finally:
            numba.config.CACHE_DIR = users_setting

    def _marker(self, arguments: tuple[Any, ...]) -> Path:
        return _cache_folder(self.interpreted) / _digest(_emptied(arguments))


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


def _digest(value: object) -> str:
    return sha256(repr(value).encode()).hexdigest()[:16]


@cache
def _cache_folder(entry: Any) -> Path:
    """Named after every file that goes into the kernel, as Numba itself watches only one."""
    files = {__file__, *(function.__code__.co_filename for function in _reached_from(entry))}
    stamps = [(name, os.stat(name).st_mtime_ns, os.stat(name).st_size) for name in sorted(files)]
    setting = (version("numba"), sys.version, platform.machine(), os.getenv("NUMBA_BOUNDSCHECK"))
    return _cache_root() / f"{entry.__name__}-{_digest((stamps, setting))}"


@cache
def _cache_root() -> Path:
    """The first place that can be written to. The installation is never one of them."""
    named = [os.getenv("FJSP_CACHE_DIR"), os.getenv("NUMBA_CACHE_DIR")]
    for folder in [*map(Path, filter(None, named)), user_cache_path("fjsp-parallel")]:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder.resolve()
    private = tempfile.mkdtemp(prefix="fjsp-parallel-")
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    return Path(private)
