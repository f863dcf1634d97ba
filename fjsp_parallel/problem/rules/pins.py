"""The checks on a pin by itself. Whether it can be kept is for `placing_faults`."""

from collections.abc import Iterator

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.jobs import Pin
from fjsp_parallel.problem.names import is_name
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.times import time_fault
from fjsp_parallel.problem.values.wording import Wording


def pin_causes(pin: Pin | None, clock: Clock | None) -> Iterator[str]:
    if pin is None:
        return
    if pin.machine is None and pin.start is None:
        yield "its pin needs a machine, a start or both"
    if pin.machine is not None and not is_name(pin.machine):
        yield f"its pin's machine must be a name, not {quote(pin.machine)}"
    if pin.start is not None:
        if fault := time_fault(pin.start, bool(clock), signed=True):
            yield f"its pin's start {fault}"
        elif pin.start < 0:
            yield f"it is pinned to {Wording(clock).moment(pin.start)}, before the plan starts"
