"""Runs `rpega-tabu` within a search, on as many threads as it has workers."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor

from fjsp_parallel.bounds.paths import Paths
from fjsp_parallel.bounds.relaxation import Relaxation
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.heuristics.batches.cooling import batch_call
from fjsp_parallel.heuristics.batches.stages import BatchStages
from fjsp_parallel.heuristics.beam.opening import open_with_beams
from fjsp_parallel.heuristics.opening import balance_and_dispatch
from fjsp_parallel.heuristics.staff.cooling import staff_call
from fjsp_parallel.heuristics.staff.stages import StaffStages
from fjsp_parallel.heuristics.tabu.memetic import Memetic
from fjsp_parallel.heuristics.tabu.walker import walk_call
from fjsp_parallel.heuristics.tabu.windows import MOST_TASKS_TO_WALK_WHOLE, Windows
from fjsp_parallel.heuristics.tardiness.stages import Stages, move_calls
from fjsp_parallel.kernels.compiler import Call
from fjsp_parallel.search.loading import is_compiled
from fjsp_parallel.search.phase import Phase
from fjsp_parallel.search.state import Search

# This near to the bound the machines' total loads decide, and no window can see them.
_NARROW_GAP = 0.01


def run_rpega_tabu(search: Search, paths: Paths) -> None:
    improve(search, paths, balance_and_dispatch(search, paths))


def annealer_call(shop: ShopGraph) -> Call | None:
    """Shops with staff or batches have a kernel of their own."""
    return staff_call(shop) if shop.staffing else batch_call(shop) if shop.batching else None


def is_ready(search: Search) -> bool:
    """Whether the search would run compiled without waiting for that."""
    if call := annealer_call(search.shop):
        return is_compiled([call])
    return is_compiled(
        move_calls(search.shop) if search.evaluator.has_dates else [walk_call(search.graph)]
    )


def improve(
    search: Search,
    paths: Paths,
    relaxation: Relaxation,
    between_generations: Callable[[Executor], None] = lambda _: None,
) -> None:
    """The callback may give the threads other work."""
    if search.running:
        with ThreadPoolExecutor(search.settings.workers) as pool:
            for _ in _generations(search, paths, relaxation, pool):
                between_generations(pool)


def _generations(
    search: Search, paths: Paths, relaxation: Relaxation, pool: Executor
) -> Iterator[None]:
    if search.shop.staffing:
        yield from StaffStages(search, paths, relaxation, _generations).generations(pool)
        return
    if search.shop.batching:
        yield from BatchStages(search, paths, relaxation).generations(pool)
        return
    if search.evaluator.has_dates:
        yield from Stages(search, paths, relaxation).generations(pool)
        return
    if search.graph.task_count > MOST_TASKS_TO_WALK_WHOLE and search.makespan_gap > _NARROW_GAP:
        open_with_beams(search, paths, relaxation, pool)
        for _ in Windows(search, relaxation, Phase(search)).generations(pool):
            if search.makespan_gap <= _NARROW_GAP:
                break
            yield
        else:
            return
    yield from Memetic(search, relaxation, Phase(search)).generations(pool)
