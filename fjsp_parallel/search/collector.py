"""Keeps Python's cycle collector from looking through a large shop again and again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """For a short stretch that makes many objects and no cycles."""
    # Not if it is off: another thread may switch it on again just before, and it would stay off.
    if was_on := gc.isenabled():
        gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
