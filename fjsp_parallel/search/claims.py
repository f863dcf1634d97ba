"""The lower bounds of a run, by who claims them, so that a false one can be withdrawn."""

import logging

from fjsp_parallel.scheduling.objective import Cost

OWN_BOUNDS = "the lower bounds"
_NOTHING = Cost(0, 0, 0)
_log = logging.getLogger("fjsp_parallel")


class Claims:
    """The bound on a term holds among the schedules that are best in the terms before it."""

    def __init__(self) -> None:
        self.bound = _NOTHING
        self._by_source: dict[str, Cost] = {}
        self._distrusted: set[str] = set()

    def add(self, source: str, claim: Cost) -> None:
        if source not in self._distrusted:
            self._by_source[source] = _strongest(claim, self._by_source.get(source, _NOTHING))
            self.bound = _strongest(claim, self.bound)

    def items(self) -> list[tuple[str, Cost]]:
        return list(self._by_source.items())

    def withdraw_against(self, cost: Cost) -> bool:
        """True if a schedule of this cost refutes the bound.

        Engines build on earlier claims, so all theirs go before our own arithmetic is doubted.
        """
        refuted = cost < self.bound
        while cost < self.bound:
            sources = [name for name in self._by_source if name != OWN_BOUNDS] or [OWN_BOUNDS]
            _log.warning(
                "A schedule contradicts what %s claimed, so the claim is withdrawn. "
                "The schedule stands; please report this.",
                " and ".join(sources),
            )
            self._distrusted.update(sources)
            for name in sources:
                del self._by_source[name]
            self.bound = self._by_source.get(OWN_BOUNDS, _NOTHING)
        return refuted


def _strongest(one: Cost, other: Cost) -> Cost:
    return Cost(*map(max, one, other))
