"""Gets a kernel ready for a search, which may mean waiting for the compiler."""

import logging
import time
from collections.abc import Callable
from functools import cache
from typing import Any

from fjsp_parallel.kernels.compiler import Arguments, Kernel, Returned
from fjsp_parallel.search.state import HaltedError, Search

# Up to this many tasks, a kernel that is not compiled yet runs as plain Python instead.
SMALL_PROBLEM = 60
_log = logging.getLogger("fjsp_parallel")


def load_kernel(
    search: Search, kernel: Kernel[Arguments, Returned], *arguments: Any
) -> Callable[Arguments, Returned]:
    """A kernel, ready for arguments like these. The clock stands while it is compiled."""
    if kernel.is_cached(arguments):
        return kernel.load(arguments)
    if search.graph.task_count <= SMALL_PROBLEM:
        return kernel.interpreted
    if not search.running:
        raise HaltedError
    _announce_compiling()
    with search.watch.paused():
        with kernel.start_compiling(arguments) as compiler:
            while compiler.poll() is None:
                if not search.running:
                    compiler.kill()
                    raise HaltedError
                time.sleep(0.02)
        return kernel.load(arguments)


@cache
def _announce_compiling() -> None:
    """Once in a process, however many kernels follow."""
    _log.warning("Compiling the search. This happens once, and the time limit waits.")
