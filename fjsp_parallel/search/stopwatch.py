"""The time that a run has used and has left."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from math import inf
from time import perf_counter


class Stopwatch:
    def __init__(self, limit: float | None, started: float | None = None) -> None:
        self.limit = inf if limit is None else limit
        self._started = perf_counter() if started is None else started
        self._paused_at: float | None = None
        self._lock = threading.Lock()
        self.within: Stopwatch | None = None  # which stands whenever this one does

    def elapsed(self) -> float:
        with self._lock:
            return (self._paused_at or perf_counter()) - self._started

    @property
    def is_paused(self) -> bool:
        return self._paused_at is not None

    def remaining(self) -> float:
        return max(0.0, self.limit - self.elapsed())

    def share_used(self) -> float:
        return min(1.0, self.elapsed() / self.limit) if self.limit else 1.0

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._paused_at = paused_at = perf_counter()
        try:
            with self.within.paused() if self.within else nullcontext():
                yield
        finally:
            with self._lock:
                self._started += perf_counter() - paused_at
                self._paused_at = None
