"""Record arrays, which keep what a kernel reads together side by side in memory."""

from collections import namedtuple
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from itertools import repeat
from operator import attrgetter
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Record: TypeAlias = Any
Records: TypeAlias = NDArray[Any]


def record_type(numbers: str = "", indices: str = "", reals: str = "") -> np.dtype[Any]:
    """From the fields' names. Indices are unsigned, which spares the test for a negative one."""
    kinds = (numbers, "i8"), (reals, "f8"), (indices, "u4")
    fields = [(name, kind) for names, kind in kinds for name in names.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def records(kind: np.dtype[Any], count: int, **columns: Any) -> Records:
    """The other fields are 0."""
    array = np.zeros(count, kind)
    for name, column in columns.items():
        array[name] = column
    return array


def listed(value: Any) -> Any:
    """With lists for arrays and tuples for records, which plain Python reads many times faster."""
    if isinstance(value, tuple):
        return type(value)(*map(listed, value))
    if isinstance(value, np.ndarray) and (names := value.dtype.names):
        rows = zip(*(_column(value[name]) for name in names), strict=True)
        return list(map(partial(tuple.__new__, _row_type(names)), rows))
    return value.tolist() if hasattr(value, "tolist") else value


def _column(values: NDArray[Any]) -> Iterable[Any]:
    """One that never varies shares one object."""
    is_constant = len(values) and (values == values[0]).all()
    return repeat(values[0].item(), len(values)) if is_constant else values.tolist()


@cache
def _row_type(names: tuple[str, ...]) -> Any:
    return namedtuple("Row", names)


@contextmanager
def as_objects(arguments: tuple[Any, ...]) -> Iterator[tuple[Any, ...]]:
    """With plain objects for records, which are slow in Python. Changes are then written back."""
    converted: dict[int, tuple[Records, _Objects]] = {}

    def convert(value: Any) -> Any:
        if isinstance(value, tuple) and hasattr(value, "_fields"):
            return type(value)(*map(convert, value))
        if isinstance(value, np.ndarray) and value.dtype.names:
            return converted.setdefault(id(value), (value, _Objects(value)))[1]
        return value

    yield tuple(map(convert, arguments))
    for array, objects in converted.values():
        array[:] = list(map(objects.values, objects))


class _Objects(list[Any]):
    """As in an array, assigning to an entry copies the fields."""

    def __init__(self, array: Records) -> None:
        names = array.dtype.names or ()
        self.values = attrgetter(*names)
        super().__init__(
            SimpleNamespace(**dict(zip(names, row, strict=True))) for row in array.tolist()
        )

    def __setitem__(self, place: Any, record: Any) -> None:
        vars(self[place]).update(vars(record))
