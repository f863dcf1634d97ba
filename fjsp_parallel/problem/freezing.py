"""Turns what a caller passed into immutable values. What they mean is checked later."""

from collections.abc import Iterable, Mapping
from typing import Any

from immutabledict import immutabledict

from fjsp_parallel.errors import InputError, quote
from fjsp_parallel.problem.times import Time, plain

NOTHING: Mapping[str, Any] = immutabledict()


def assign(frozen: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)


def as_tuple(items: Any, what: str, kind: type) -> tuple[Any, ...]:
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, not {quote(items)}")
    listed = tuple(items)
    for item in listed:
        if not isinstance(item, kind):
            raise InputError(f"each item of {what} must be a {kind.__name__}, not {quote(item)}")
    return listed


def _items(mapping: Any, what: str) -> Iterable[tuple[Any, Any]]:
    if not isinstance(mapping, dict | Mapping):
        raise InputError(f"{what} must be a mapping by name, not {quote(mapping)}")
    return mapping.items()


def frozen_times(times: Any, what: str) -> Mapping[str, Time]:
    return immutabledict({name: plain(time) for name, time in _items(times, what)})


def frozen_downtime(downtime: Any) -> Mapping[str, tuple[tuple[Time, ...], ...]]:
    frozen = {
        machine: tuple(
            tuple(map(plain, as_tuple(window, "a downtime window", object)))
            for window in as_tuple(windows, "downtime", object)
        )
        for machine, windows in _items(downtime, "downtime")
    }
    return immutabledict({machine: windows for machine, windows in frozen.items() if windows})


def frozen_setups(setups: Any) -> Mapping[str, Mapping[str, Mapping[str, Time]]]:
    frozen = {
        machine: immutabledict(
            {old: frozen_times(row, "setups") for old, row in _items(table, "setups") if row != {}}
        )
        for machine, table in _items(setups, "setups")
    }
    return immutabledict({machine: table for machine, table in frozen.items() if table})
