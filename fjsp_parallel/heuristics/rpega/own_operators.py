"""Breeds with the user's crossover or mutation, which see steps and machines by their names."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from random import Random
from types import MappingProxyType

import numpy as np

from fjsp_parallel.errors import refuse
from fjsp_parallel.graph.tasks import ints
from fjsp_parallel.heuristics.rpega.encoding import Scratch
from fjsp_parallel.heuristics.rpega.generation import CROSSED, GIVEN, breed_child
from fjsp_parallel.heuristics.rpega.population import EncodedShop, Population
from fjsp_parallel.heuristics.step_orders import options_by_machine, options_on, ranks_in
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.scheduling.activity_list import runs_by_priority
from fjsp_parallel.search.loading import SMALL_PROBLEM, load_kernel
from fjsp_parallel.search.state import Search

_SECONDS_PER_TASK = 3e-6  # there and back


@dataclass
class Individual:
    """A copy for an operator to change. A parallel operation is in it once, as its first member."""

    order: list[Step]
    machines: dict[Step, str]
    eligible: Mapping[Step, tuple[str, ...]] = field(repr=False)


class OwnOperators:
    """Stands in for `breed_child`, which still scores each child, and makes those of the paper."""

    def __init__(
        self, search: Search, shop: EncodedShop, population: Population, scratch: Scratch
    ) -> None:
        self._search, self._jobs, self._population = search, shop.jobs, population
        self._arguments, self._random = (shop, population, scratch), Random(search.settings.seed)
        self._steps = [task.members[0] for task in search.shop.tasks]
        machines = map(tuple, options_by_machine(search.shop))
        self._eligible = MappingProxyType(dict(zip(self._steps, machines, strict=True)))
        self._first_option = ints(search.graph.option_bounds[:-1])
        self._machine = np.array(search.shop.machine_names, object)[search.graph.option_machine]
        example = (*self._arguments, 0, 0, 0, 0)
        self._breed: Callable[..., None] = breed_child.interpreted
        if len(self._steps) > SMALL_PROBLEM or breed_child.is_cached(example):
            self._breed = load_kernel(search, breed_child, *example)

    def __call__(self, how: int, parent: int, mate: int, slot: int) -> None:
        settings, name = (
            self._search.settings.genetic,
            "crossover" if how == CROSSED else "mutation",
        )
        if operator := getattr(settings, name):
            parents = map(self._individual, (parent, mate) if how == CROSSED else (parent,))
            self._store(operator(*parents, self._random), name, parent, slot)
            self._search.spend(_SECONDS_PER_TASK * len(self._steps))
        self._breed(*self._arguments, GIVEN if operator else how, int(parent), int(mate), int(slot))

    def _options(self, slot: int) -> list[int]:
        choice = self._population.selections[slot][self._jobs.selection_place]
        return list((self._first_option + choice).tolist())

    def _individual(self, slot: int) -> Individual:
        """A job's k-th appearance is its k-th task."""
        genes = self._population.sequences[slot]
        places, _ = genes.nonzero()
        order = np.empty(len(genes), np.int64)
        order[places[genes[genes != 0].argsort(kind="stable")]] = self._jobs.tasks
        machines = dict(zip(self._steps, self._machine[self._options(slot)].tolist(), strict=True))
        return Individual([self._steps[task] for task in order.tolist()], machines, self._eligible)

    def _store(self, child: object, name: str, parent: int, slot: int) -> None:
        """A step that is not ready waits for its turn. On its old machine it keeps its crew."""
        if not isinstance(child, Individual):
            found = "None" if child is None else f"a {type(child).__name__}"
            raise refuse(name, f"it must return one of its parents, changed, but gave {found}")
        shop, option = self._search.shop, self._options(parent)
        rank = ranks_in(shop, child.order, f"the {name}'s order")
        for task, own in options_on(shop, child.machines, f"the {name}'s machines").items():
            if option[task] not in own:
                option[task] = self._random.choice(own)
        order = [task for (task,) in runs_by_priority(shop, [], rank.__getitem__)]
        self._population.sequences[slot] = self._jobs.gene[order]
        self._population.selections[slot][self._jobs.selection_place] = option - self._first_option
