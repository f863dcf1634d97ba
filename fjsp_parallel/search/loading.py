"""Gets a kernel ready for a search, which may mean waiting for the compiler."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from subprocess import Popen
from typing import Any

from fjsp_parallel.kernels.compiler import Arguments, Call, Kernel, Returned, start_compiling
from fjsp_parallel.search.state import HaltedError, Search

# Up to this many tasks, a kernel that is not compiled yet runs as plain Python instead.
SMALL_PROBLEM = 60
# Where no exact method will do its work, an annealer is worth the wait for the compiler sooner.
SMALL_TO_ANNEAL, _LEAST_SECONDS_TO_COMPILE = 20, 2.0
_log = logging.getLogger("fjsp_parallel")
_left_running: list[list[Popen[bytes]]] = []  # for each `compiling_beyond_searches` that is open


def load_kernel(
    search: Search, kernel: Kernel[Arguments, Returned], *arguments: Any
) -> Callable[Arguments, Returned]:
    """A kernel, ready for arguments like these. The clock stands while it is compiled."""
    compile_missing(search, [(kernel, arguments)])
    return kernel.load(arguments) if kernel.is_cached(arguments) else kernel.interpreted


def is_compiled(calls: Sequence[Call]) -> bool:
    return all(kernel.is_cached(arguments) for kernel, arguments in calls)


def is_worth_compiling(seconds: float) -> bool:
    """For a small shop, whose search has this much time. Many short searches add up."""
    return seconds >= _LEAST_SECONDS_TO_COMPILE or bool(_left_running)


def compile_missing(search: Search, calls: Sequence[Call], small: int = SMALL_PROBLEM) -> None:
    """On as many cores as the search may use. Kernels of one process share their parts."""
    if search.graph.task_count <= small or is_compiled(calls):
        return
    _announce_compiling()
    with search.watch.paused():
        _wait_for(search, [compiler for own in _left_running for compiler in own])
        missing = [call for call in calls if not is_compiled([call])]
        cores = min(search.settings.workers, len(missing))
        compilers = [start_compiling(missing[n::cores]) for n in range(cores)]
        if _left_running:
            _left_running[-1] += compilers
        try:
            _wait_for(search, compilers)
        finally:
            _end([] if _left_running else compilers)
        for kernel, arguments in missing:
            kernel.load(arguments)


@contextmanager
def compiling_beyond_searches() -> Iterator[None]:
    """Where searches are stopped all the time, each would else begin to compile anew."""
    _left_running.append([])
    try:
        yield
    finally:
        _end(_left_running.pop())


def _wait_for(search: Search, compilers: Sequence[Popen[bytes]]) -> None:
    while search.running and any(compiler.poll() is None for compiler in compilers):
        time.sleep(0.02)
    if not search.running:
        raise HaltedError


def _end(compilers: Sequence[Popen[bytes]]) -> None:
    for compiler in compilers:
        compiler.kill()
        compiler.wait()


@cache
def _announce_compiling() -> None:
    """Once in a process, however many kernels follow."""
    _log.warning("Compiling the search. This happens once, and the time limit waits.")
