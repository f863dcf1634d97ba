"""Runs a method in its own thread, so that the caller's can keep time and hear Ctrl-C."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np

from fjsp_parallel.graph.tasks import Solution
from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.search.state import HaltedError, Search

Callback = Callable[[Progress], object]
_POLL_SECONDS = 0.01
# On Windows, Ctrl-C cannot break a wait, so the main thread waits only this long at a time.
WAIT_SECONDS = 0.1
# How long a library may take to stop before the best solution is taken without it.
_GRACE_SECONDS = 0.25
_log = logging.getLogger("fjsp_parallel")
_may_leave = threading.Event()


@contextmanager
def leaving_threads() -> Iterator[None]:
    """For a process of our own. In another, a thread that is left would break a later fork."""
    _may_leave.set()
    try:
        yield
    finally:
        _may_leave.clear()


def supervise(
    search: Search,
    method: Callable[[], object],
    on_progress: Callable[[Progress, Solution], object] | None = None,
    stop: threading.Event | None = None,
    can_leave: Callable[[], bool] = lambda: True,
) -> bool:
    """True if the run was interrupted. It raises what any of the run's threads has raised.

    The method is waited for. If it `can_leave`, a further Ctrl-C gives up on it, and so does
    a process that is `leaving_threads`, when it is held up in a library.
    """
    finished, was_left = threading.Event(), threading.Event()

    def work() -> None:
        try:
            method()
        except HaltedError:
            pass
        except BaseException as failure:
            search.fail(failure)
        finally:
            finished.set()
        if was_left.is_set() and search.failures:
            _log.error("The search failed after its run had ended: %r", search.failures[0])

    news = search.news = deque[tuple[Progress, Solution]]() if on_progress else None

    def report() -> bool:
        points = [news.popleft() for _ in range(len(news))] if news else []
        answers = [on_progress(*point) for point in points] if on_progress else []
        # Not any true value: a callback may well return what it happened to call last.
        return any(answer is True or answer is np.True_ for answer in answers)

    interrupted, thread = False, threading.Thread(target=work, name="fjsp-search")
    try:
        thread.start()
        while not (finished.wait(_POLL_SECONDS) or search.halt[0]) and search.watch.remaining():
            if report() or (stop and stop.is_set()):
                interrupted = True
                break
    except KeyboardInterrupt:
        interrupted = True
    finally:
        if _wind_down(search, finished, can_leave):
            thread.join()
        elif not search.failures:
            was_left.set()
    if search.failures:
        raise search.failures[0]
    with suppress(KeyboardInterrupt):  # the run is over, and its plan must not be lost
        report()
    return interrupted


def _wind_down(search: Search, finished: threading.Event, can_leave: Callable[[], bool]) -> bool:
    """True if the method has ended. A further Ctrl-C gives up on it."""
    search.halt[0] = 1
    give_up = time.perf_counter() + _GRACE_SECONDS
    while not finished.is_set():
        if (
            _may_leave.is_set()
            and search.library_calls
            and time.perf_counter() > give_up
            and can_leave()
        ):
            return False
        try:
            # Over and over, since CP-SAT ignores a request made before its search has begun.
            for stopper in list(search.stoppers):
                stopper()
            finished.wait(_POLL_SECONDS)
        except KeyboardInterrupt:
            if not can_leave():
                raise
            return False
    return True
