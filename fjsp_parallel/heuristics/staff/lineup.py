"""A solution as a line of turns. Each task in turn takes its machine and a person of its crew.

No person is named, so whoever is free steps in. Neighbours with one label run as a batch.
"""

from typing import NamedTuple

import numpy as np

from fjsp_parallel.graph.batch_rules import no_batches
from fjsp_parallel.graph.rules import no_rules
from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.staff_rules import no_staff
from fjsp_parallel.graph.tasks import BatchRules, Ints, Rules, Solution, Staffing, TaskGraph, ints
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Records, record_type
from fjsp_parallel.scheduling.activity_list import runs_in_order

UNTIMED = -1
# `ready` is what the times were worked out from, so that they need not be again.
TURN = record_type("label ready start freed end duration person task option machine", "")
# The entries of `Lineup.state`.
CURSOR, LABELS, NOTED = range(3)


class StaffShop(NamedTuple):
    graph: TaskGraph
    rules: Rules
    batching: BatchRules
    staffing: Staffing
    longest_setup: int


class Lineup(NamedTuple):
    turns: Records
    place: Ints  # per task
    end: Ints
    state: Ints
    # The turns that the move at hand has changed, as they were, and their places.
    journal: Records
    journal_place: Ints


def staff_shop(shop: ShopGraph) -> StaffShop:
    """Any shop can be seen as one, with rules, batches and staff that bind nothing."""
    rules = shop.graph.rules or no_rules(shop.graph)
    graph = shop.graph._replace(rules=rules)
    batching, staffing = shop.batching or no_batches(graph), shop.staffing or no_staff(graph, rules)
    return StaffShop(graph, rules, batching, staffing, int(rules.setup_table.max()))


def empty_lineup(count: int) -> Lineup:
    place, end = np.zeros((2, count), np.int64)
    journal = np.zeros(2 * count, TURN), np.zeros(2 * count, np.int64)
    return Lineup(np.zeros(count, TURN), place, end, ints([0, count, 0]), *journal)


def lineup_of(shop: ShopGraph, solution: Solution) -> Lineup:
    """The kernel times it."""
    lineup, runs = empty_lineup(shop.graph.task_count), runs_in_order(shop, solution)
    turns, tasks = lineup.turns, ints([task for run in runs for task in run])
    turns["task"], turns["option"], turns["ready"] = tasks, solution.option[tasks], UNTIMED
    turns["machine"] = shop.graph.option_machine[turns["option"]]
    turns["label"] = [run[0] for run in runs for _ in run]
    lineup.place[tasks] = np.arange(len(tasks))
    return lineup


@inline
def new_label(lineup: Lineup) -> int:
    lineup.state[LABELS] += 1
    return int(lineup.state[LABELS])


@inline
def run_end(lineup: Lineup, place: int) -> int:
    """The place after those that share this one's label."""
    turns, stop = lineup.turns, place + 1
    while stop < len(turns) and turns[stop].label == turns[place].label:
        stop += 1
    return stop


@inline
def note(lineup: Lineup, place: int) -> None:
    """Before a turn is changed."""
    entry = lineup.state[NOTED]
    lineup.journal[entry], lineup.journal_place[entry] = lineup.turns[place], place
    lineup.state[NOTED] = entry + 1


@inline
def take_back(lineup: Lineup) -> None:
    for entry in range(lineup.state[NOTED] - 1, -1, -1):
        turn, place = lineup.journal[entry], lineup.journal_place[entry]
        lineup.turns[place] = turn
        lineup.place[turn.task], lineup.end[turn.task] = place, turn.end
    lineup.state[NOTED] = 0


def sort_by_start(lineup: Lineup) -> None:
    """No run then starts later, and some may start sooner. They are nearly in order already."""
    turns, held = lineup.turns, lineup.journal
    for place in range(1, len(turns)):
        held[0], goal = turns[place], place
        key = held[0].start, held[0].freed, held[0].end
        while goal and key < (turns[goal - 1].start, turns[goal - 1].freed, turns[goal - 1].end):
            turns[goal] = turns[goal - 1]
            goal -= 1
        turns[goal] = held[0]
    for place in range(len(turns)):
        lineup.place[turns[place].task] = place
