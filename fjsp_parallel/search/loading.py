"""Gets a kernel ready for a search, which may mean waiting for the compiler."""

import logging
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any

from fjsp_parallel.kernels.compiler import Arguments, Kernel, Returned
from fjsp_parallel.search.state import HaltedError, Search

# Up to this many tasks, a kernel that is not compiled yet runs as plain Python instead.
SMALL_PROBLEM = 60
# A kernel, and arguments like those that it will get.
Call = tuple[Kernel[..., Any], tuple[Any, ...]]
_log = logging.getLogger("fjsp_parallel")


def load_kernel(
    search: Search, kernel: Kernel[Arguments, Returned], *arguments: Any
) -> Callable[Arguments, Returned]:
    """A kernel, ready for arguments like these. The clock stands while it is compiled."""
    compile_missing(search, [(kernel, arguments)])
    return kernel.load(arguments) if kernel.is_cached(arguments) else kernel.interpreted


def is_compiled(calls: Sequence[Call]) -> bool:
    return all(kernel.is_cached(arguments) for kernel, arguments in calls)


def compile_missing(search: Search, calls: Sequence[Call]) -> None:
    """Several at once, on as many cores as the search may use."""
    missing = [
        (kernel, arguments) for kernel, arguments in calls if not kernel.is_cached(arguments)
    ]
    if not missing or search.graph.task_count <= SMALL_PROBLEM:
        return
    _announce_compiling()
    with search.watch.paused(), ThreadPoolExecutor(search.settings.workers) as pool:
        list(pool.map(partial(_compile, search), missing))


def _compile(search: Search, call: Call) -> None:
    kernel, arguments = call
    if not search.running:
        raise HaltedError
    if kernel.is_cached(arguments):  # by now, for an earlier call of the same kind
        return
    with kernel.start_compiling(arguments) as compiler:
        while compiler.poll() is None:
            if not search.running:
                compiler.kill()
                raise HaltedError
            time.sleep(0.02)
    kernel.load(arguments)


@cache
def _announce_compiling() -> None:
    """Once in a process, however many kernels follow."""
    _log.warning("Compiling the search. This happens once, and the time limit waits.")
