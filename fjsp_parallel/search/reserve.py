"""A share of a run's budget that its method leaves for the work that follows."""

from math import isinf

from fjsp_parallel.search.state import Search

_WORK_WITHOUT_LIMIT = 10.0  # of which the share is taken


class Reserve:
    """It shortens the run at once. Work that is `on_top` comes in addition to the effort."""

    def __init__(self, search: Search, share: float, on_top: bool = False) -> None:
        self._search, watch, work = search, search.watch, search.work
        self._time = 0.0 if isinf(watch.limit) else share * watch.limit
        self._work = share * (_WORK_WITHOUT_LIMIT if isinf(work.limit) else work.limit)
        watch.limit -= self._time
        work.limit -= 0.0 if on_top else self._work

    @property
    def seconds(self) -> float:
        """Of the budget."""
        return self._work if self._search.is_counted else self._time

    def new_search(self) -> Search:
        """It has the reserve and all that the run left. It holds no bound, so no proof ends it."""
        search, work = self._search, self._search.work
        search.watch.limit += self._time
        work.limit = max(work.used(), 0 if isinf(work.limit) else work.limit) + self._work
        second = search.sharing_its_budget(search.shop)
        second.interprets, second.terms = False, len(second.cost)  # nor does a tardiness of 0
        return second
