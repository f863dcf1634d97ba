"""Times the line after a move, as far as anything changes, and judges the move on the way."""

from math import inf

from fjsp_parallel.graph.tasks import NEVER, NOBODY
from fjsp_parallel.heuristics.annealers.energy import Energy
from fjsp_parallel.heuristics.staff.floor import Floor, next_run, occupy, set_times
from fjsp_parallel.heuristics.staff.lineup import (
    NOTED,
    UNTIMED,
    Lineup,
    StaffShop,
    note,
)
from fjsp_parallel.heuristics.staff.moves import Mover
from fjsp_parallel.heuristics.staff.slack import Slack
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Record
from fjsp_parallel.scheduling.disjunctive.real_time import after_work
from fjsp_parallel.scheduling.disjunctive.staff import crew_free, option_span
from fjsp_parallel.scheduling.disjunctive.timing import wait_after
from fjsp_parallel.scheduling.objective import tardiness_of

# A task that ends sooner may make up for a loss elsewhere of this many times as much.
_GAIN_REACH = 2


@inline
def judge(
    mover: Mover,
    floor: Floor,
    slack: Slack,
    energy: Energy,
    first: int,
    stop: int,
    allowance: float,
) -> tuple[float, int]:
    """The rise in energy, and the place that the timing reached.

    It gives up once a task is so far past its slack that no gain so far can make up for it.
    """
    shop, lineup, turns = mover.shop, mover.lineup, mover.lineup.turns
    rise, reach = _reassignments(shop, lineup, energy)
    rate = max(energy.excess_rate, energy.tardiness_rate * (len(energy.dates.due) > 0))
    place, gain, loss = first, 0, 0
    while place < stop or (place < len(turns) and slack.first_ready[place] <= reach):
        turn, unnoted = turns[place], stop
        if _is_held_up(shop, floor, turn):
            option, unnoted = _stand_in(shop, floor, turn), max(stop, place + 1)
            if place >= stop:
                note(lineup, place)
            rise += _load(shop, energy, option) - _load(shop, energy, turn.option)
            turn.option, turn.ready = option, UNTIMED
        run = next_run(shop, lineup, floor, place)
        occupy(shop, floor, turn.machine, turn.option, run.stint)
        for member in range(place, run.stop):
            turn = turns[member]
            if run.ready == turn.ready != UNTIMED:
                continue
            if member >= unnoted:
                note(lineup, member)
            old, new = turn.end, run.stint.end
            if new != old or turn.freed != run.stint.freed or member < unnoted:
                rise += _charge(shop, energy, turn.task, new) - _charge(
                    shop, energy, turn.task, old
                )
                reach = max(reach, _reach(shop, turn, max(old, new)))
                if slack.latest_end[turn.task] <= old:
                    gain = max(gain, old - new)
                if member >= stop:
                    loss = max(loss, new - max(old, slack.latest_end[turn.task]))
            set_times(lineup, member, run)
        place = run.stop
        if loss and rate * (loss - _GAIN_REACH * gain) > allowance - min(rise, 0.0):
            return inf, place
    return rise, place


@inline
def _reach(shop: StaffShop, turn: Record, end: int) -> int:
    """What is ready only after this time does not wait for the turn."""
    set_up = after_work(shop.rules.time, turn.machine, end, shop.longest_setup)
    return max(set_up, end + wait_after(shop.rules, turn.task))


@inline
def _is_held_up(shop: StaffShop, floor: Floor, turn: Record) -> bool:
    if turn.ready == UNTIMED:  # a batch keeps its crew
        return False
    return bool(crew_free(shop.staffing, floor.person_free, turn.option) > turn.start)


@inline
def _stand_in(shop: StaffShop, floor: Floor, turn: Record) -> int:
    """The option on its machine whose crew could have it done first. Its own wins a tie."""
    graph, best, least = shop.graph, turn.option, NEVER
    first, stop = option_span(graph, turn.task)
    for option in range(first, stop):
        if graph.option_machine[option] == turn.machine:
            free = max(turn.start, crew_free(shop.staffing, floor.person_free, option))
            end = 2 * (free + graph.option_duration[option]) + (option != turn.option)
            if end < least:
                best, least = option, end
    return int(best)


@inline
def _reassignments(shop: StaffShop, lineup: Lineup, energy: Energy) -> tuple[float, int]:
    """The energy of the load that the move adds, and its reach where the turns were before."""
    added, reach = 0.0, 0
    for entry in range(lineup.state[NOTED]):
        was = lineup.journal[entry]
        option = lineup.turns[lineup.place[was.task]].option
        reach = max(reach, was.start)  # a new order alone may leave other people free
        if option != was.option:
            added += _load(shop, energy, option) - _load(shop, energy, was.option)
            reach = max(reach, _reach(shop, was, was.end))
    return added, reach


@inline
def _load(shop: StaffShop, energy: Energy, option: int) -> float:
    graph, crew = shop.graph, shop.staffing.crew[option]
    duration = graph.option_duration[option]
    load = energy.load_rate[graph.option_machine[option]] * duration
    if crew != NOBODY:
        attended = min(shop.staffing.attended[option], duration)
        load += energy.load_rate[graph.machine_count + crew] * attended
    return float(load)


@inline
def _charge(shop: StaffShop, energy: Energy, task: int, end: int) -> float:
    charge = energy.tardiness_rate * tardiness_of(energy.dates, task, end)
    if shop.graph.successor_bounds[task] == shop.graph.successor_bounds[task + 1]:
        charge += energy.excess_rate * max(0, end - energy.aim)
    return charge
