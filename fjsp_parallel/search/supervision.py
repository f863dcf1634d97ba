"""Runs a method in its own thread, so that the caller's can keep time and hear Ctrl-C."""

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
# How long a method may take to stop before its best solution is taken without it.
_GRACE_SECONDS = 0.25


def supervise(
    search: Search,
    method: Callable[[], None],
    on_progress: Callback | None = None,
    stop: threading.Event | None = None,
    can_leave: Callable[[], bool] = lambda: True,
) -> bool:
    """True if the run was interrupted. Until `can_leave`, the method is waited for."""
    failures: list[BaseException] = []
    finished = threading.Event()

    def work() -> None:
        try:
            method()
        except HaltedError:
            pass
        except BaseException as failure:
            failures.append(failure)
        finally:
            finished.set()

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
        while not finished.wait(_POLL_SECONDS) and search.running and search.watch.remaining():
            if report() or (stop and stop.is_set()):
                interrupted = True
                break
    except KeyboardInterrupt:
        interrupted = True
    finally:
        _wind_down(search, finished, can_leave)
    if failures:
        raise failures[0]
    report()
    return interrupted


def _wind_down(search: Search, finished: threading.Event, can_leave: Callable[[], bool]) -> None:
    search.halt[0] = 1
    give_up = time.perf_counter() + _GRACE_SECONDS
    while not finished.is_set() and (not can_leave() or time.perf_counter() < give_up):
        try:
            # Over and over, since CP-SAT ignores a request made before its search has begun.
            for stopper in list(search.stoppers):
                stopper()
            finished.wait(_POLL_SECONDS)
        except KeyboardInterrupt:
            if not can_leave():
                raise
