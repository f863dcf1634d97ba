"""What a campaign tries on each instance: every method, with every combination of its options."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from importlib.util import find_spec
from itertools import product
from typing import Any

import numpy as np

from fjsp_parallel.campaign.own_code import digest_of
from fjsp_parallel.errors import printable, refuse, require_choice
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.arguments import of_type
from fjsp_parallel.problem.values.freezing import as_tuple
from fjsp_parallel.schedule.plan import HasSchedule, Schedule
from fjsp_parallel.search.settings import BY_SEGMENT, GeneticSettings, Settings
from fjsp_parallel.solving.functions import name_of
from fjsp_parallel.solving.methods import METHODS, Method, Methods, OwnMethod, resolved, traits_of
from fjsp_parallel.solving.own_methods import keywords_for

RIVAL = "pyjobshop"

_PAPER = GeneticSettings()
_GENETIC = [own.name for own in fields(GeneticSettings)]
_TYPES = {own.name: own.type for own in (*fields(Settings), *fields(GeneticSettings))}
_TYPES["warm_start"] = Schedule | HasSchedule
del _TYPES["seed"]
# These have columns of their own in the CSV.
_IN_COLUMNS = "objective", "effort", "time_limit", "generations", "population", "workers"


@dataclass(frozen=True)
class Configuration:
    """`label` tells it from the campaign's others. Without an `objective`, it is the problem's."""

    name: str
    method: str | OwnMethod
    settings: Settings
    objective: Objective | None
    warm_start: Schedule | None
    label: str = ""
    digest: str = ""  # of the user's functions and warm start

    def options(self) -> dict[str, str]:
        """Those that are set."""
        settings, genetic = self.settings, vars(self.settings.genetic)
        given = vars(settings) | {"objective": self.objective, "genetic": None, "seed": None}
        given |= {name: own for name, own in genetic.items() if own != getattr(_PAPER, name)}
        given["warm_start"] = self.warm_start and f"makespan {self.warm_start.makespan}"
        given["method"] = (
            self.method if isinstance(self.method, str) and self.method != self.name else None
        )
        return {name: _shown(own) for name, own in given.items() if own is not None}

    def further_options(self) -> list[str]:
        return [f"{name}={own}" for name, own in self.options().items() if name not in _IN_COLUMNS]


def configurations(
    methods: Methods, options: Mapping[str, Any], most_workers: int
) -> list[Configuration]:
    """A method is not run again for an option that it does not read."""
    for name in options:
        require_choice("option", name, (*_TYPES, "seeds"))
    values = {name: _values(name, given) for name, given in options.items()}
    found: list[Configuration] = []
    for name, method in _named(methods):
        distinct: dict[object, Configuration] = {}
        for chosen in product(*values.values()):
            given = {key: own for key, own in zip(values, chosen, strict=True) if own is not None}
            own = _configuration(name, method, given, most_workers)
            read = own.options() | (
                {} if _traits(method).counts_generations else {"population": ""}
            )
            distinct.setdefault((own.digest, *sorted(read.items())), own)
        found += _labelled(list(distinct.values()))
    return found


def _traits(method: str | OwnMethod) -> Method:
    return traits_of("cpsat" if method == RIVAL else method)


def _values(name: str, given: Any) -> list[Any]:
    is_list = isinstance(given, list | tuple | range | np.ndarray)
    if is_list and name in BY_SEGMENT and len(given) == 3:  # three numbers are one value
        is_list = any(isinstance(own, Iterable | None) for own in given)
    if not (values := list(given) if is_list else [given]):
        raise refuse(name, "the list of values is empty")
    if name in BY_SEGMENT:
        values = [own if isinstance(own, Iterable | None) else (own,) * 3 for own in values]
    return [None if own is None else of_type(name, own, _TYPES[name]) for own in values]


def _named(methods: Methods) -> Iterator[tuple[str, str | OwnMethod]]:
    pairs: list[tuple[Any, Any]]
    if isinstance(methods, Mapping):
        pairs = [(of_type("a method's name", name, str), own) for name, own in methods.items()]
    else:
        listed = [methods] if isinstance(methods, str) or callable(methods) else methods
        given = (
            of_type("method", own, str | OwnMethod) for own in as_tuple(listed, "methods", object)
        )
        pairs = [
            (None, own)
            for own in {id(own) if callable(own) else own: own for own in given}.values()
        ]
    if not pairs:
        raise refuse("methods", "give at least one")
    uses: Counter[str] = Counter()
    for name, given in pairs:
        if isinstance(given, str) and ":" not in given:
            require_choice("method", given, (*METHODS, RIVAL))
        if given == RIVAL and find_spec(RIVAL) is None:
            raise refuse("method", "pyjobshop is not installed: pip install pyjobshop")
        method = given if given == RIVAL else resolved(of_type("method", given, str | OwnMethod))
        uses[name := printable(name or name_of(method))] += 1
        yield name if uses[name] == 1 else f"{name} {uses[name]}", method


def _configuration(
    name: str, method: str | OwnMethod, given: Mapping[str, Any], most_workers: int
) -> Configuration:
    traits = _traits(method)
    genetic = replace(given.get("genetic", _PAPER), **{k: given[k] for k in _GENETIC if k in given})
    if not traits.from_scratch:
        genetic = GeneticSettings(genetic.population)
    elif method != "gsa":
        genetic = replace(genetic, temperature=_PAPER.temperature, cooling=_PAPER.cooling)
    own = {key: value for key, value in given.items() if key in vars(Settings())}
    asked = replace(Settings(workers=most_workers), **own | {"genetic": genetic})
    settings = traits.with_defaults(
        replace(
            asked,
            generations=asked.generations if traits.counts_generations else None,
            workers=min(asked.workers, most_workers) if traits.threaded else 1,
            effort=asked.effort and float(asked.effort),
            time_limit=asked.time_limit and float(asked.time_limit),
        )
    )
    if method == RIVAL:  # it counts no work
        seconds = settings.effort if settings.time_limit is None else settings.time_limit
        settings = replace(settings, time_limit=seconds, effort=None)
    start = getattr(given.get("warm_start"), "schedule", given.get("warm_start"))
    if callable(method):
        keywords = keywords_for(method, settings)
        start = start if "warm_start" in keywords else None
        settings = (
            replace(settings, workers=min(asked.workers, most_workers))
            if "workers" in keywords
            else settings
        )
    start = None if method == RIVAL else start
    code = [method if callable(method) else None, genetic.crossover, genetic.mutation, start]
    digest = digest_of(code) if any(own is not None for own in code) else ""
    return Configuration(name, method, settings, given.get("objective"), start, digest=digest)


def _labelled(alike: list[Configuration]) -> Iterator[Configuration]:
    """Each of one method's, by the options in which they differ and by the user's operators."""
    options = [own.options() for own in alike]
    names = dict.fromkeys(name for own in options for name in own)
    varied = [name for name in names if len({own.get(name) for own in options}) > 1]
    uses: Counter[str] = Counter()
    for own, its in zip(alike, options, strict=True):
        shown = (name for name in its if name in (*varied, "crossover", "mutation"))
        uses[label := " ".join([own.name, *(f"{name}={its[name]}" for name in shown)])] += 1
        yield replace(own, label=label if uses[label] == 1 else f"{label} {uses[label]}")


def _shown(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_shown, value))
    return f"{value:.12g}" if isinstance(value, float) else printable(name_of(value))
