"""A machine that runs several operations as one batch, which the solver chooses."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from fjsp_parallel.errors import InputError, quote
from fjsp_parallel.problem.values.clock import Length
from fjsp_parallel.problem.values.freezing import assign, keywords
from fjsp_parallel.problem.values.times import Time, plain

BatchTime = Literal["longest", "sum"]


@dataclass(frozen=True, slots=True, init=False)
class Batching:
    """A batch holds operations of one family whose sizes add up to at most `capacity`.

    It lasts `load` plus the `longest` of their durations, as in an oven, or plus their `sum`,
    as for parts nested on one sheet.
    """

    capacity: Time
    time: BatchTime
    load: Time

    def __init__(self, capacity: Time, time: BatchTime = "longest", load: Length = 0) -> None:
        assign(self, capacity=plain(capacity), time=time, load=plain(load))


def as_batching(machine: object, given: Batching | Mapping[str, Any]) -> Batching:
    if isinstance(given, Batching):
        return given
    try:
        parts = keywords(given, "key", ("capacity", "time", "load"))
        if "capacity" not in parts:
            raise InputError("'capacity' is missing")
        return Batching(**parts)
    except InputError as error:
        raise error.within(f"batching of {quote(machine)}") from None
