"""A stretch of a run that one engine has to itself."""

from collections.abc import Iterator
from itertools import count
from math import ceil

from fjsp_parallel.search.state import Search

# What a generation stands for, where work is sized in seconds.
_SECONDS_PER_GENERATION = 0.1


class Phase:
    """A share of the time that is left, or of the generations, so that such a run repeats."""

    def __init__(self, search: Search, share: float = 1.0) -> None:
        self._search, self._begun = search, search.watch.elapsed()
        self.generations = search.settings.generations
        self.seconds = share * search.watch.remaining()
        if self.generations is not None:
            self.generations = ceil(share * self.generations)
            self.seconds = self.generations * _SECONDS_PER_GENERATION

    def part(self, seconds: float) -> "Phase":
        """The next so many seconds of it."""
        part = Phase(self._search)
        part.seconds = seconds
        if self.generations is not None:
            part.generations = ceil(seconds / _SECONDS_PER_GENERATION)
        return part

    def remaining(self) -> float:
        """In seconds, which stand still where generations count."""
        if self.generations is not None:
            return self.seconds
        return max(0.0, self._begun + self.seconds - self._search.watch.elapsed())

    def rounds(self, seconds: float = _SECONDS_PER_GENERATION) -> Iterator[float]:
        """How far it is through before each round. Where generations count, one takes so long."""
        for number in count():
            done = number * seconds / _SECONDS_PER_GENERATION
            if (through := self.through(done)) >= 1:
                return
            yield through

    def through(self, generation: float) -> float:
        """From 0 to 1, which it also is once the search has ended."""
        if not (self._search.running and self.seconds):
            return 1.0
        if self.generations is not None:
            return generation / self.generations
        return min(1.0, (self._search.watch.elapsed() - self._begun) / self.seconds)
