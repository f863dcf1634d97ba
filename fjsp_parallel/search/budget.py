"""What a run may use up: time on the clock, or counted work. Both are in seconds."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from time import perf_counter

# What an ordinary core does in a second. Cores differ by nearly a factor of two around it.
WORK_PER_EFFORT = 2.0

# Is told of work, in seconds on a slow core.
Spend = Callable[[float], None]


def uncounted(_: float) -> None:
    """For work outside a search."""


class Budget(ABC):
    def __init__(self, limit: float | None) -> None:
        self.limit = inf if limit is None else limit

    @abstractmethod
    def used(self) -> float: ...

    def remaining(self) -> float:
        return max(0.0, self.limit - self.used())

    def share_used(self) -> float:
        return min(1.0, self.used() / self.limit) if self.limit else 1.0

    def part(self, seconds: float) -> "Part":
        return Part(self, seconds)


class Part(Budget):
    """The next so many seconds of another."""

    def __init__(self, whole: Budget, seconds: float) -> None:
        super().__init__(seconds)
        self._whole, self._begun = whole, whole.used()

    def used(self) -> float:
        return self._whole.used() - self._begun


class Stopwatch(Budget):
    def __init__(self, limit: float | None, started: float | None = None) -> None:
        super().__init__(limit)
        self._started = perf_counter() if started is None else started
        self._paused_at: float | None = None
        self._lock = threading.Lock()

    def used(self) -> float:
        with self._lock:
            return (self._paused_at or perf_counter()) - self._started

    @property
    def is_paused(self) -> bool:
        return self._paused_at is not None

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._paused_at = paused_at = perf_counter()
        try:
            yield
        finally:
            with self._lock:
                self._started += perf_counter() - paused_at
                self._paused_at = None


class WorkCount(Budget):
    """Engines count what they do, at the seconds that it takes on a slow core."""

    def __init__(self, limit: float | None) -> None:
        super().__init__(limit)
        self._used = 0.0
        self._piece = threading.local()

    def used(self) -> float:
        return self._used + float(getattr(self._piece, "used", 0.0))

    def add(self, seconds: float) -> None:
        if hasattr(self._piece, "used"):
            self._piece.used += seconds
        else:
            self._used += seconds

    @contextmanager
    def apart(self) -> Iterator[None]:
        """Meanwhile only this thread sees what it adds, and at the end that is dropped."""
        self._piece.used = 0.0
        try:
            yield
        finally:
            del self._piece.used
