"""A stretch of a run that one engine has to itself."""

from collections.abc import Iterator

from fjsp_parallel.search.budget import Part
from fjsp_parallel.search.state import Search


class Phase(Part):
    """A share of the budget that is left, from now on."""

    def __init__(self, search: Search, share: float = 1.0) -> None:
        super().__init__(search.budget, share * search.budget.remaining())
        self._search = search

    def part(self, seconds: float) -> "Phase":
        part = Phase(self._search)
        part.limit = seconds
        return part

    @property
    def is_over(self) -> bool:
        return not (self._search.running and self.remaining())

    def rounds(self) -> Iterator[float]:
        """How far it is through before each round, from 0 to 1."""
        while not self.is_over:
            yield self.share_used()
