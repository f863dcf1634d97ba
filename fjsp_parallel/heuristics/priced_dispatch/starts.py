"""Makes as many first schedules by priced dispatching as a share of the time allows."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from fjsp_parallel.graph.shop_graph import ShopGraph, has_links
from fjsp_parallel.graph.tasks import DueDates, Floats, Ints, TaskGraph
from fjsp_parallel.heuristics.priced_dispatch.dispatcher import (
    FIRST_WEIGHTS,
    Allowances,
    Dispatcher,
    StartSize,
    dispatch_calls,
)
from fjsp_parallel.heuristics.priced_dispatch.relaxation import find_prices
from fjsp_parallel.heuristics.priced_dispatch.simulation import simulate
from fjsp_parallel.kernels.compiler import Kernel
from fjsp_parallel.kernels.records import Records
from fjsp_parallel.scheduling.activity_list import has_misses, solution_of
from fjsp_parallel.scheduling.objective import NO_DATES
from fjsp_parallel.search.loading import SMALL_PROBLEM, load_kernel
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search
from fjsp_parallel.search.workers import Workers

# Starts are sized by these.
_SECONDS_PER_PRICED_CELL, _SECONDS_PER_SIMULATED_OPTION = 16e-9, 0.65e-6
_SIMULATING_SECONDS = 1.6e-6, 0.4e-6  # as they are counted: per task, and per option
# Entries are tasks times cells, and bound the memory.
_LEAST_CELLS, _MOST_CELLS, _MOST_ENTRIES, _ROUNDS_PER_CELL = 32, 200, 2_000_000, 0.6
_MOST_SIMULATIONS, _MOST_WAVES = 150, 32
# Shares of the phase: the most for one start's prices, and for its simulations.
_PRICING_SHARE, _SIMULATING_SHARE = 0.08, 0.1
# All starts get the least share up to this many tasks per second of the phase.
_LEAST_SHARE, _MOST_SHARE, _TASKS_PER_SECOND = 0.35, 0.8, 100
_LEAST_SHARE_WITH_WAITS = 0.2
_FEW_MACHINES = 25
# The prices reach this far beyond the time by which nearly all of the best schedule is done.
_HORIZON, _NEARLY_ALL = 1.4, 0.98
# Each start draws its own allowances, with this deviation of their logarithms.
_SPREAD, _MOST_ALLOWANCE = 0.3, 0.7
# After each wave their centre moves this far towards those of the best start.
_PULL = 0.6


class Goal(NamedTuple):
    """The search's shop, perhaps with later releases, and the dates to plan it for."""

    shop: ShopGraph
    dates: DueDates
    late_weight: Ints = NO_DATES.weight


def start_size(graph: TaskGraph, seconds: float) -> StartSize | None:
    """Of one start. None for a shop that is too small to need any, or too large for the time."""
    tasks, per_simulation = (
        graph.task_count,
        len(graph.option_machine) * _SECONDS_PER_SIMULATED_OPTION,
    )
    affordable = sqrt(
        _PRICING_SHARE * seconds / (tasks * _SECONDS_PER_PRICED_CELL * _ROUNDS_PER_CELL)
    )
    cells = int(min(_MOST_CELLS, max(_LEAST_CELLS, _MOST_ENTRIES // tasks), affordable))
    if cells < _LEAST_CELLS or tasks <= SMALL_PROBLEM:
        return None
    simulations = int(min(_MOST_SIMULATIONS, _SIMULATING_SHARE * seconds / per_simulation))
    return StartSize(cells, int(_ROUNDS_PER_CELL * cells), simulations)


def dispatched(
    search: Search, pool: Workers, phase: Phase, size: StartSize, model: Records
) -> Iterator[Records]:
    """In waves of one per lane, each drawn around the best so far. The search gets them all."""
    shop, lanes, evaluator = search.shop, search.settings.lanes, search.evaluator
    dispatcher = _dispatcher(
        search, size, model, Goal(shop, evaluator.dates, evaluator.late_weight)
    )
    seconds = _share_for_starts(shop, phase.limit) * phase.limit
    waves = int(np.clip(round(seconds / _seconds_of(size, shop.graph)), 1, _MOST_WAVES))
    centre = np.log(_first_allowances(shop))
    best, weights, least, last_wave = Allowances(), FIRST_WEIGHTS, None, 0.0

    def has_time() -> bool:
        return phase.remaining() > (1 - _MOST_SHARE) * phase.limit

    for wave in range(waves):
        left = phase.remaining()
        if not (search.running and search.lessens_tardiness):
            return
        if wave and left - last_wave / 2 < phase.limit - seconds:
            return
        drawn = _drawn_around(centre, lanes, search.random)
        dispatch = partial(dispatcher.dispatch, weights=weights, go_on=has_time)
        for allowances, (found, tuned) in zip(
            drawn, pool.map(dispatch, drawn, search.random.spawn(lanes)), strict=True
        ):
            if not has_misses(found):
                search.offer(solution_of(shop, found))
            cost = dispatcher.tardiness_of(found), found["end"].max()
            if least is None or cost < least:
                least, best, weights = cost, allowances, tuned
            yield found
        centre += _PULL * (np.log(best) - centre)
        last_wave = left - phase.remaining()


def dispatched_for(
    search: Search, pool: Workers, size: StartSize, model: Records, goals: Sequence[Goal]
) -> list[Records]:
    """One list for each goal, by the rule as it is before any tuning."""
    size, allowances = size._replace(simulations=0), _first_allowances(search.shop)
    dispatchers = [_dispatcher(search, size, model, goal) for goal in goals]

    def dispatch(dispatcher: Dispatcher, random: Generator) -> Records:
        return dispatcher.dispatch(allowances, random, FIRST_WEIGHTS, lambda: False)[0]

    return pool.map(dispatch, dispatchers, search.random.spawn(len(goals)))


def _share_for_starts(shop: ShopGraph, seconds: float) -> float:
    """Annealing gains little where it has little time per task. Prices do not see longest waits."""
    least = _LEAST_SHARE_WITH_WAITS if has_links(shop) else _LEAST_SHARE
    share = _LEAST_SHARE * sqrt(shop.graph.task_count / seconds / _TASKS_PER_SECOND)
    return min(_MOST_SHARE, max(least, share))


def _first_allowances(shop: ShopGraph) -> Allowances:
    """The machines of a large shop stand in for each other, and so are idle less."""
    usual = Allowances()
    return usual._replace(
        idle=usual.idle * min(1, _FEW_MACHINES / len(shop.problem.machines)) ** 0.5
    )


def _drawn_around(centre: Floats, count: int, random: Generator) -> list[Allowances]:
    """In pairs on opposite sides of these logarithms."""
    steps = _SPREAD * random.normal(size=(count, len(centre)))
    steps[1::2] = -steps[: count - 1 : 2]
    return [Allowances(*own) for own in np.exp(centre + steps).clip(max=_MOST_ALLOWANCE).tolist()]


def _seconds_of(size: StartSize, graph: TaskGraph) -> float:
    pricing = graph.task_count * size.cells * size.rounds * _SECONDS_PER_PRICED_CELL
    return pricing + size.simulations * len(graph.option_machine) * _SECONDS_PER_SIMULATED_OPTION


def _dispatcher(search: Search, size: StartSize, model: Records, goal: Goal) -> Dispatcher:
    shop = goal.shop
    loaded: dict[Kernel[..., Any], Callable[..., Any]] = {
        kernel: load_kernel(search, kernel, *arguments)
        for kernel, arguments in dispatch_calls(shop)
    }
    seconds: dict[Kernel[..., Any], float] = {
        find_prices: _seconds_of(size._replace(simulations=0), shop.graph),
        simulate: float(
            np.dot(_SIMULATING_SECONDS, (len(shop.tasks), len(shop.graph.option_machine)))
        ),
    }

    def run(kernel: Kernel[..., Any], *arguments: Any) -> None:
        loaded[kernel](*arguments)
        search.spend(seconds.get(kernel, 0.0))

    since = int(shop.graph.rules.release.min()) if shop.graph.rules else 0
    end = model["end"][model["end"] <= shop.horizon]
    reach = _HORIZON * (np.quantile(end, _NEARLY_ALL) - since) if len(end) else shop.horizon
    return Dispatcher(
        shop,
        model,
        since + int(reach),
        size,
        run,
        search.halt,
        goal.dates,
        goal.late_weight,
    )
