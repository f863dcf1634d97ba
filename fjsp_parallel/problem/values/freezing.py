"""Turns what a caller passed into immutable values. What they mean is checked later."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
from immutabledict import immutabledict

from fjsp_parallel.errors import InputError, quote, require_choice
from fjsp_parallel.problem.values.arguments import native
from fjsp_parallel.problem.values.times import Time, number_fault, plain

NOTHING: Mapping[str, Any] = immutabledict()
_WHOLE = frozenset([int])


def assign(frozen: object, **fields: object) -> None:
    for name, value in fields.items():
        # An array would fail in the checks, where it is compared.
        own = value.tolist() if isinstance(value, np.ndarray) else native(value)
        object.__setattr__(frozen, name, own)


def as_tuple(items: Any, what: str, kind: type) -> tuple[Any, ...]:
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, not {quote(items)}")
    listed = tuple(map(native, items) if isinstance(items, np.ndarray) else items)
    for item in listed:
        if not isinstance(item, kind):
            raise InputError(f"each item of {what} must be a {kind.__name__}, not {quote(item)}")
    return listed


def items_of(mapping: Any, what: str) -> Iterable[tuple[Any, Any]]:
    if not isinstance(mapping, dict | Mapping):
        raise InputError(f"{what} must be a mapping by name, not {quote(mapping)}")
    return mapping.items()


def frozen_times(times: Any, what: str) -> Mapping[str, Time]:
    if type(times) is dict and _WHOLE.issuperset(map(type, times.values())):
        return immutabledict(times)
    return immutabledict({name: plain(time) for name, time in items_of(times, what)})


def frozen_needs(amounts: Any, what: str) -> Mapping[str, Time]:
    """To need none of something is not to need it."""
    frozen = frozen_times(amounts, what).items()
    return (
        immutabledict({name: own for name, own in frozen if type(own) is not int or own}) or NOTHING
    )


def frozen_by_machine(time: Any, what: str) -> Any:
    if isinstance(time, Mapping):
        return frozen_needs(time, what) or 0
    return time.tolist() if isinstance(time, np.ndarray) else plain(time)


def frozen_first_lot(time: Any) -> Any:
    """Unlike a setup of 0, one of 0 says something."""
    if isinstance(time, Mapping):
        return frozen_times(time, "first_lot") or None
    return frozen_by_machine(time, "first_lot")


def frozen_receipts(materials: Any) -> Mapping[str, tuple[tuple[Time, ...], ...]]:
    return immutabledict(
        {
            name: tuple(
                tuple(map(plain, as_tuple(receipt, f"a receipt of {quote(name)}", object)))
                for receipt in as_tuple(receipts, f"the receipts of {quote(name)}", object)
            )
            for name, receipts in items_of(materials, "materials")
        }
    )


def frozen_options(options: Any) -> Mapping[str, Any]:
    """A duration may be one for each person."""
    if type(options) is dict and _WHOLE.issuperset(map(type, options.values())):
        return immutabledict(options)
    return immutabledict(
        {
            machine: frozen_times(time, "options") if isinstance(time, Mapping) else plain(time)
            for machine, time in items_of(options, "options")
        }
    )


def frozen_lists(by_name: Any, what: str, item: str) -> Mapping[str, tuple[str, ...]]:
    return immutabledict({name: as_tuple(own, item, str) for name, own in items_of(by_name, what)})


def frozen_details(details: Any) -> Mapping[str, str | Time]:
    frozen = {name: plain(value) for name, value in items_of(details, "details")}
    for name, value in frozen.items():
        if not _is_text(name) or (not _is_text(value) and number_fault(value)):
            raise InputError(f"the detail {quote(name)} must be named text or a number")
    return immutabledict(frozen)


def _is_text(value: object) -> bool:
    return isinstance(value, str) and value.encode(errors="replace").decode() == value


def frozen_windows(by_machine: Any, what: str) -> Mapping[str, tuple[tuple[Time, ...], ...]]:
    frozen = {
        machine: tuple(
            tuple(map(plain, as_tuple(window, f"a window of {what}", object)))
            for window in as_tuple(windows, what, object)
        )
        for machine, windows in items_of(by_machine, what)
    }
    return immutabledict({machine: windows for machine, windows in frozen.items() if windows})


def frozen_setups(setups: Any) -> Mapping[str, Mapping[str, Mapping[str, Time]]]:
    frozen = {
        machine: immutabledict(
            {
                old: frozen_times(row, "setups")
                for old, row in items_of(table, "setups")
                if row != {}
            }
        )
        for machine, table in items_of(setups, "setups")
    }
    return immutabledict({machine: table for machine, table in frozen.items() if table})


def keywords(given: Any, what: str, known: Collection[str]) -> dict[str, Any]:
    """Of a mapping that is written as in a JSON file."""
    for key, _ in items_of(given, what):
        require_choice(what, key, tuple(known))
    return dict(given)
