"""What a user can set about a run, checked before it starts."""

import inspect
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from math import isfinite
from numbers import Real
from typing import Any, get_args

from fjsp_parallel.errors import quote, refuse, require_choice, require_whole
from fjsp_parallel.problem.statement import Objective, Prefer, preference_of
from fjsp_parallel.problem.values.arguments import check_fields, native
from fjsp_parallel.problem.values.limits import MOST_WORKERS

PerSegment = tuple[float, float, float]

# The genetic settings that have a value for each segment.
BY_SEGMENT = "segments", "crossover_rates", "mutation_rates"


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class GeneticSettings:
    """The parameters of the genetic methods. The defaults are the paper's, where it has one.

    `segments` splits the population by fitness, best first, and the rates go by segment.
    Without `population`, it is 100, and `rpega-tabu` fits it to the problem and the time.
    `ga` and `gsa` use the middle rates for all; `temperature` and `cooling` are for `gsa`.
    `crossover(first, second, random)` and `mutation(parent, random)` take the place of the paper's.
    Each returns a child, made by changing the `order` or the `machines` of a parent that it got.
    """

    population: int | None = None
    segments: PerSegment = (0.2, 0.6, 0.2)
    crossover_rates: PerSegment = (0.5, 0.7, 0.9)
    mutation_rates: PerSegment = (0.1, 0.3, 0.5)
    elite_share: float = 0.2
    temperature: float = 0.05
    cooling: float = 0.95
    crossover: Callable[..., Any] | None = None
    mutation: Callable[..., Any] | None = None

    @property
    def has_own_operators(self) -> bool:
        return bool(self.crossover or self.mutation)

    def __post_init__(self) -> None:
        check_fields(self)
        require_arguments("crossover", self.crossover, "first", "second", "random")
        require_arguments("mutation", self.mutation, "parent", "random")
        if self.population is not None:
            require_whole("population", self.population, 2, 100_000)
        for name in BY_SEGMENT:
            shares = getattr(self, name)
            if isinstance(shares, str) or len(shares := tuple(map(native, shares))) != 3:
                raise refuse(name, f"must be three numbers, not {quote(shares)}")
            object.__setattr__(self, name, shares)
            for share in shares:
                _require_share(name, share)
        if abs(sum(self.segments) - 1) > 1e-6:
            raise refuse("segments", f"must add up to 1, not {sum(self.segments):g}")
        for name in ("elite_share", "temperature", "cooling"):
            _require_share(name, getattr(self, name))


@dataclass(frozen=True)
class Settings:
    objective: Objective = "makespan"
    time_limit: float | None = None
    generations: int | None = None
    workers: int = 1
    seed: int = 0
    genetic: GeneticSettings = field(default_factory=GeneticSettings)
    effort: float | None = None
    prefer: Prefer | None = None
    within: float | None = None
    just_in_time: float | None = None

    def __post_init__(self) -> None:
        require_choice("objective", self.objective, get_args(Objective))
        require_choice("prefer", self.prefer or "finish", get_args(Prefer))
        _require_amount("within", self.within, "a percentage")
        _require_amount("just_in_time", self.just_in_time, "a length of time")
        require_seconds(self.time_limit)
        _require_amount("effort", self.effort, "a number")
        if self.generations is not None:
            require_whole("generations", self.generations, 0, 10**12)
        require_whole("workers", self.workers, 1, MOST_WORKERS)
        require_whole("seed", self.seed, 0, 2**64)

    @property
    def preference(self) -> Prefer:
        return preference_of(self.prefer, self.within)

    @property
    def is_counted(self) -> bool:
        """Whether counted work steers the run. A time limit then only cuts it short."""
        return self.time_limit is None or (self.effort, self.generations) != (None, None)

    @property
    def lanes(self) -> int:
        """Pieces of work side by side. With a generation count, `workers` must not matter."""
        return self.workers if self.generations is None else 2


def require_arguments(name: str, function: Callable[..., Any] | None, *wanted: str) -> None:
    try:
        if function is not None:
            inspect.signature(function).bind(*wanted)
    except TypeError:
        raise refuse(name, f"must be a function of ({', '.join(wanted)})") from None
    except ValueError:  # a compiled function may not tell
        return


def require_seconds(limit: Any) -> None:
    _require_amount("time limit", limit, "a number of seconds")


def _require_amount(name: str, value: Any, kind: str) -> None:
    if value is not None and not (
        isinstance(value, Real) and isfinite(value) and float(value) >= 0
    ):
        raise refuse(name, f"must be {kind} from 0 up, not {quote(value)}")


def _require_share(name: str, value: Any) -> None:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise refuse(name, f"must be between 0 and 1, not {quote(value)}")
