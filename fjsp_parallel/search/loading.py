"""Gets a kernel ready for a search, which may mean waiting for the compiler."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from subprocess import Popen
from typing import Any

from fjsp_parallel.kernels.compiler import (
    Arguments,
    Call,
    Kernel,
    Returned,
    distinct,
    start_compiling,
)
from fjsp_parallel.search.state import HaltedError, Search

# Up to this many tasks, plain Python and CP-SAT go first, as they often spare the compiler.
SMALL_PROBLEM = 60
# Under a time limit, a small shop waits for it only beyond these tasks and from these seconds.
TINY_PROBLEM, _LEAST_SECONDS_TO_COMPILE = 20, 2.0
_log = logging.getLogger("fjsp_parallel")
_left_running: list[list[Popen[bytes]]] = []  # for each `compiling_beyond_searches` that is open


def load_kernel(
    search: Search, kernel: Kernel[Arguments, Returned], *arguments: Any
) -> Callable[Arguments, Returned]:
    """A kernel, ready for arguments like these. The clock stands while it is compiled."""
    if search.interprets:  # the result is the same either way, where work is counted
        is_at_hand = search.budget is search.work and kernel.is_loaded(arguments)
        return kernel.load(arguments) if is_at_hand else kernel.interpreted
    compile_missing(search, [(kernel, arguments)])
    with search.in_a_library():
        return kernel.load(arguments)


def load_kernels(search: Search, calls: Sequence[Call]) -> None:
    """Ahead of a phase so short that the loading would tell."""
    for kernel, arguments in calls:
        load_kernel(search, kernel, *arguments)


def is_compiled(calls: Sequence[Call]) -> bool:
    return all(kernel.is_cached(arguments) for kernel, arguments in calls)


def can_run_compiled(search: Search, calls: Sequence[Call]) -> bool:
    """Where work is counted it always can, as the cache must not choose what runs."""
    tasks = search.graph.task_count
    # Many short searches add up.
    is_long = search.watch.limit >= _LEAST_SECONDS_TO_COMPILE or bool(_left_running)
    is_worth_it = tasks > (TINY_PROBLEM if is_long else SMALL_PROBLEM)
    return search.is_counted or is_worth_it or is_compiled(calls)


def compile_missing(search: Search, calls: Sequence[Call]) -> None:
    """On as many cores as the search may use."""
    if search.interprets or is_compiled(calls):
        return
    with search.watch.paused():
        _wait_for(search, [compiler for own in _left_running for compiler in own], calls)
        if not (missing := _missing(calls)):
            return
        _log.warning(f"Compiling {_titles(missing)}. This happens once, and the limit waits.")
        compilers = list(map(start_compiling, _shared_out(missing, search.settings.workers)))
        if _left_running:
            _left_running[-1] += compilers
        try:
            _wait_for(search, compilers, missing)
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


def _shared_out(calls: Sequence[Call], cores: int) -> list[list[Call]]:
    """The time to compile a kernel grows faster than its size."""
    shares: list[list[Call]] = [[] for _ in range(min(cores, len(calls)))]
    for call in sorted(calls, key=lambda call: -call[0].size):
        min(shares, key=lambda own: sum(kernel.size**2 for kernel, _ in own)).append(call)
    return shares


def _wait_for(search: Search, compilers: Sequence[Popen[bytes]], calls: Sequence[Call]) -> None:
    """Says what is left whenever one of them ends."""
    waiting = [compiler for compiler in compilers if compiler.poll() is None]
    while waiting and not search.halt[0]:
        time.sleep(0.02)
        before, waiting = waiting, [compiler for compiler in waiting if compiler.poll() is None]
        if waiting and waiting != before and (left := _missing(calls)):
            _log.info(f"Still waiting for {_titles(left)}.")
    if search.halt[0]:
        raise HaltedError


def _missing(calls: Sequence[Call]) -> list[Call]:
    return distinct([call for call in calls if not is_compiled([call])])


def _titles(calls: Sequence[Call]) -> str:
    titles = list(dict.fromkeys(kernel.title for kernel, _ in calls))
    return " and ".join(filter(None, [", ".join(titles[:-1]), *titles[-1:]]))


def _end(compilers: Sequence[Popen[bytes]]) -> None:
    for compiler in compilers:
        compiler.kill()
        compiler.wait()
