"""An earlier schedule that is still valid, as a solution.

With setters, the decoder cannot always come back to a plan from its times alone, and would then
move work for nothing, or miss pins that the plan keeps.
"""

from collections.abc import Container

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import NOBODY, Attendance, Batches, Setups, Solution, ints
from fjsp_parallel.heuristics.fitting import UNPLANNED, Planned
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.scheduling.instance import instance_of
from fjsp_parallel.solving.schedules import is_valid
from fjsp_parallel.verification.runs import Run, Sequences
from fjsp_parallel.verification.validator import validate


def unchanged_solution(
    shop: ShopGraph, schedule: Schedule, planned: Planned, known: Container[bytes]
) -> Solution | None:
    """None too if its ends are `known` already."""
    if planned.turn is None or (planned.option == UNPLANNED).any():
        return None
    ends = {(e.job, e.step): shop.scale.ticks(e.end) for e in schedule.operations}
    end = ints([ends[task.members[0]] for task in shop.tasks])
    if end.tobytes() in known or end.max() > shop.horizon or not _is_in_time(shop, planned):
        return None
    if validate(shop.problem, schedule):
        return None
    sequences, ticks = Sequences(shop.problem, schedule), shop.scale.ticks
    run_of = {
        (e.job, e.step): run
        for runs in sequences.by_machine.values()
        for run in runs
        for e in run.entries * (not run.is_cut_short)
    }
    runs, labels = [run_of[task.members[0]] for task in shop.tasks], dict[int, int]()
    label = ints([labels.setdefault(id(run), task) for task, run in enumerate(runs)])
    batches = Batches(label, ints([ticks(sequences.length(run) or 0) for run in runs]))
    freed = [ticks(sequences.attendance(run).until if run.person else run.start) for run in runs]
    setups = ints([_setup_of(shop, run) for run in runs]).T.copy()
    solution = Solution(
        planned.option.copy(),
        end,
        batches if shop.batching else None,
        Attendance(planned.start.copy(), ints(freed)),
        Setups(setups[0], setups[1], setups[2], setups[3], ints([r for _, r in planned.turn])),
    )
    return solution if is_valid(shop, solution, planned.person) else None


def _is_in_time(shop: ShopGraph, planned: Planned) -> bool:
    """The validator knows neither of now nor of a freeze."""
    pins = zip((task.pinned_start for task in shop.tasks), planned.start.tolist(), strict=True)
    are_kept = all(pin is None or shop.scale.ticks(pin) == start for pin, start in pins)
    return are_kept and bool((planned.start >= instance_of(shop).tasks["release"]).all())


def _setup_of(shop: ShopGraph, run: Run) -> tuple[int, int, int, int]:
    """One that was begun before now is earlier work, and the run keeps it."""
    assert shop.equipment is not None
    entry, start = run.entries[0], shop.scale.ticks(run.start)
    since, until = map(shop.scale.ticks, run.setup_span or (run.start, run.start))
    if since < shop.equipment.since:
        return start, start, NOBODY, int(run.own_setup > 0)
    return since, until, shop.staff.crew_of.get(entry.setter or "", NOBODY), int(entry.kept)
