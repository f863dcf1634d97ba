"""Runs a method in its own thread, so that the caller's can keep time and hear Ctrl-C."""

import logging
import threading
import time
from collections.abc import Callable

import numpy as np

from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.search.state import HaltedError, Search

Callback = Callable[[Progress], object]
_POLL_SECONDS = 0.01
# On Windows, Ctrl-C cannot break a wait, so the main thread waits only this long at a time.
WAIT_SECONDS = 0.1
# How long a library may take to stop before the best solution is taken without it.
_GRACE_SECONDS = 0.25
_log = logging.getLogger("fjsp_parallel")


def supervise(
    search: Search,
    method: Callable[[], object],
    on_progress: Callback | None = None,
    stop: threading.Event | None = None,
    can_leave: Callable[[], bool] = lambda: True,
) -> bool:
    """True if the run was interrupted. It raises what any of the run's threads has raised.

    The method is waited for, unless it is held up in a library and `can_leave`.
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

    reported = 0

    def report() -> bool:
        nonlocal reported
        news = search.history[reported:]
        reported += len(news)
        # Not any true value: a callback may well return what it happened to call last.
        answers = [on_progress(progress) for progress in news] if on_progress else []
        return any(answer is True or answer is np.True_ for answer in answers)

    interrupted = False
    try:
        threading.Thread(target=work, name="fjsp-search").start()
        while not (finished.wait(_POLL_SECONDS) or search.halt[0]) and search.watch.remaining():
            if report() or (stop and stop.is_set()):
                interrupted = True
                break
    except KeyboardInterrupt:
        interrupted = True
    finally:
        if not _wind_down(search, finished, can_leave) and not search.failures:
            was_left.set()
    if search.failures:
        raise search.failures[0]
    report()
    return interrupted


def _wind_down(search: Search, finished: threading.Event, can_leave: Callable[[], bool]) -> bool:
    """True if the method has ended. A further Ctrl-C gives up on it."""
    search.halt[0] = 1
    give_up = time.perf_counter() + _GRACE_SECONDS
    while not finished.is_set():
        if search.library_calls and time.perf_counter() > give_up and can_leave():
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
