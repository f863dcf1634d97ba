"""Chains: steps of one job that longest waits link, and how each could run in an empty shop."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fjsp_parallel.graph.shop_graph import ShopGraph, once_per_shop
from fjsp_parallel.graph.tasks import NEVER
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.availability import after_work
from fjsp_parallel.scheduling.flow import first_lot_done
from fjsp_parallel.scheduling.instance import listed_instance, option_numbers
from fjsp_parallel.scheduling.partial_schedule import Timing
from fjsp_parallel.scheduling.resources import after_setup
from fjsp_parallel.scheduling.timing import earliest_timing, ready_to_leave

_MOST_STEPS, _MOST_TIMINGS = 200, 20_000


class LoneRun(NamedTuple):
    """The earliest. Its start is NEVER if there is none, and 0 if the search for one gave up."""

    start: int
    options: tuple[int, ...] = ()


_NONE, _UNKNOWN = LoneRun(NEVER), LoneRun(0)


@once_per_shop
def lone_runs(shop: ShopGraph) -> dict[tuple[int, ...], LoneRun]:
    return {chain: lone_run(shop, chain, True) for chain in _chains(shop)}


def _chains(shop: ShopGraph) -> Iterator[tuple[int, ...]]:
    """A task that must follow started work in time is one by itself."""
    if (flow := shop.flow) is None:
        return
    for tasks in shop.job_tasks:
        first = 0
        for stop, task in enumerate(tasks, 1):
            if stop == len(tasks) or flow.max_wait[task] == NEVER:
                if stop - first > 1 or flow.latest_start[task] != NEVER:
                    yield tuple(tasks[first:stop])
                first = stop


def lone_run(shop: ShopGraph, chain: Sequence[int], with_setups: bool) -> LoneRun:
    """No task is in a batch. Without the setups between its own steps, no schedule does better."""
    if len(chain) > _MOST_STEPS:
        return _UNKNOWN
    search = _Search(shop, chain, with_setups)
    first = min(search.earliest(0, number, 0) for number in search.options_at(0))
    return first if search.timings <= _MOST_TIMINGS else _UNKNOWN


class _Search:
    """A step is put off until the rest of the chain can follow it in time."""

    def __init__(self, shop: ShopGraph, chain: Sequence[int], with_setups: bool) -> None:
        assert shop.staffing is not None
        assert shop.equipment is not None
        self.instance, self.equipment = listed_instance(shop), shop.equipment
        self.chain, self.with_setups, self.timings = chain, with_setups, 0
        self.known: dict[int, list[tuple[int, LoneRun]]] = {}  # by option, and from when
        opening = (self._opens(n) for place in range(len(chain)) for n in self.options_at(place))
        self.settled = max(shop.staffing.settled, *opening)

    def options_at(self, place: int) -> range:
        return option_numbers(self.instance.tasks[self.chain[place]])

    def _opens(self, number: int) -> int:
        instance, option = self.instance, self.instance.options[number]
        opens = instance.machines[option.machine].opens, instance.unit_opens[option.first_unit]
        return int(max(instance.tasks[option.task].release, *opens))

    def earliest(self, place: int, number: int, ready: int) -> LoneRun:
        """Of the chain from this place on."""
        known, ready = self.known.setdefault(number, []), max(ready, self._opens(number))
        for since, run in known[-8:]:
            if since <= ready <= run.start:
                return run
        known.append((ready, self._put_off(place, number, ready)))
        return known[-1][1]

    def _put_off(self, place: int, number: int, ready: int) -> LoneRun:
        instance, option = self.instance, self.instance.options[number]
        most = instance.flow.tasks[option.task].max_wait
        until = max(ready, self.settled) + instance.availability.calendars.week
        while ready <= until and self.timings <= _MOST_TIMINGS:
            self.timings += 1
            if (timing := earliest_timing(instance, option, ready, option)).end >= instance.overrun:
                break
            if place + 1 == len(self.chain):
                return LoneRun(timing.start, (number,))
            rest = min(
                self.earliest(place + 1, own, self._ready(option, timing, instance.options[own]))
                for own in self.options_at(place + 1)
            )
            if rest.start <= timing.end + most:
                return LoneRun(timing.start, (number, *rest.options))
            if rest.start == NEVER:
                break
            ready = ready_to_leave(instance, option, option, 0, rest.start - most)
        return _NONE

    def _ready(self, earlier: Record, timing: Timing, option: Record) -> int:
        instance, equipment = self.instance, self.equipment
        wait, need = instance.tasks[earlier.task].wait, instance.equipment.needs[option.need]
        times = [
            first_lot_done(instance, earlier, timing) + wait,
            ready_to_leave(instance, option, option, need.last_lot, timing.end + wait),
        ]
        if option.first_unit == earlier.first_unit == option.stop_unit - 1:
            times.append(timing.freed)
        if option.machine == earlier.machine:
            set_up = after_setup(instance, timing.end, earlier.setup_row, option)
            return max(*times, set_up if self.with_setups else timing.end)
        held = equipment.holdings[earlier.task]
        for renewable, amount in equipment.holdings[option.task].items():
            if option.duration and amount + held.get(renewable, 0) > equipment.capacity[renewable]:
                setup = need.setup * (self.with_setups and renewable < equipment.tool_count)
                times.append(after_work(instance.availability, option.hours, timing.end, setup))
        return max(times)
