"""The threads of a run. Where work is counted, nothing depends on which of them is faster."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from heapq import heapreplace
from typing import Any, NamedTuple, Self, TypeVar

from fjsp_parallel.search.state import HaltedError, Search

Result = TypeVar("Result")


class Step(NamedTuple):
    """Of background work. It is to take at most these seconds."""

    run: Callable[[], object]
    seconds: float


# Given the search to work in, it decides on each step after the one before.
Background = Callable[[Search], Iterator[Step]]


class _Running(NamedTuple):
    """A step on a copy of the search, which is exchanged with it at the count that is `due`."""

    copy: Search
    steps: Iterator[Step]
    future: Future[None]
    due: float


class Workers:
    """An exception in any of them halts the search, and is raised by its supervisor."""

    def __init__(self, search: Search) -> None:
        self.search, self._lanes = search, search.settings.lanes
        self._threads = ThreadPoolExecutor(search.settings.workers, "fjsp-worker")
        self._background: list[_Running] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, failure: BaseException | None, __: object) -> None:
        if failure and not isinstance(failure, HaltedError | GeneratorExit):
            self.search.fail(failure)
        self._threads.shutdown()
        for running in self._background:
            self.search.exchange_with(running.copy)
        if self.search.failures and not failure:
            raise self.search.failures[0]

    def map(self, function: Callable[..., Result], *columns: Iterable[Any]) -> list[Result]:
        """Pieces of work side by side. Where work is counted, they must not change the search."""
        self._exchange_when_due()
        work, rows = self.search.work, list(zip(*columns, strict=True))
        begun, seconds = work.used(), [0.0] * len(rows)

        def piece(number: int) -> Result:
            with work.apart(), self._reporting():
                try:
                    return function(*rows[number])
                finally:
                    seconds[number] = work.used() - begun

        futures = [self._threads.submit(piece, number) for number in range(len(rows))]
        wait(futures)
        ends = [0.0] * (self._lanes - len(self._background))
        for own in seconds:
            heapreplace(ends, ends[0] + own)
        work.add(max(ends))
        return [future.result() for future in futures]

    def start(self, background: Background) -> None:
        """It takes a thread from the pieces. By the clock, it works in the search itself."""
        search = self.search
        if search.is_counted:
            self._take_step(copy := search.copy(), background(copy))
        else:
            self._threads.submit(self._run, background(search))

    def _take_step(self, copy: Search, steps: Iterator[Step]) -> None:
        work = self.search.work
        copy.work.add(work.used() - copy.work.used())
        copy.work.limit = work.limit
        if self.search.running and (step := next(steps, None)):
            due = copy.work.limit = min(work.limit, work.used() + step.seconds)
            future = self._threads.submit(self._run, [step])
            self._background.append(_Running(copy, steps, future, due))

    def _run(self, steps: Iterable[Step]) -> None:
        with self._reporting():
            for step in steps:
                with suppress(HaltedError):
                    step.run()

    def _exchange_when_due(self) -> None:
        """Or sooner, if background work has all the threads."""
        search, work = self.search, self.search.work
        while self._background:
            first = min(self._background, key=lambda running: running.due)
            if first.due > work.used() and len(self._background) < self._lanes:
                return
            first.future.result()
            self._background.remove(first)
            work.add(max(0.0, first.due - work.used()))
            # Once the step had ended, its thread was free for the pieces.
            work.add(-max(0.0, work.used() - first.copy.work.used()) / self._lanes)
            search.exchange_with(first.copy)
            self._take_step(first.copy, first.steps)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except HaltedError:
            raise
        except BaseException as failure:
            self.search.fail(failure)
            raise
