"""The lots and longest waits of an order's steps."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil
from typing import Any

from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.work.machine_times import MachineTimes
from fjsp_parallel.formats.shop_tables.work.stated import Order, StatedStep
from fjsp_parallel.formats.wording.headers import LONGEST_WAITS
from fjsp_parallel.problem.values.times import ExactTime, exact
from fjsp_parallel.problem.values.wording import some

_AS_STATED = {"first lot": "first_lot", "last lot": "last_lot", "max wait": "max_wait"}


class Flow:
    def __init__(self, times: MachineTimes, plant: Plant) -> None:
        self._times, self._plant = times, plant
        self._is_used = any(
            map(times.table.uses, (*_AS_STATED, *LONGEST_WAITS, "transfer quantity"))
        )
        self._passed_whole: dict[str, None] = {}

    def fields(self, order: Order) -> dict[int, dict[str, Any]]:
        """By step, those of an `Operation`."""
        if not self._is_used:
            return {}
        steps = [step for _, step in sorted(order.route.steps.items())]
        found = {
            step.number: {key: _said(step)[r] for r, key in _AS_STATED.items() if r in _said(step)}
            for step in steps
        }
        for step, following in pairwise(steps):
            own = found[step.number]
            waits = own.get("max_wait"), _said(following).get("max wait before")
            if limits := [
                t for t in (*waits, 0 if _said(step).get("no wait") else None) if t is not None
            ]:
                own["max_wait"] = min(limits)
            if (lot := self._lot(order, step, following)) is not None:
                pieces = ceil(lot / good) if (good := _said(step).get("yield", 1)) != 1 else lot
                if (first := self._times.of_lot(order, step, pieces, is_first=True)) is not None:
                    own["first_lot"] = first
                    last = self._times.of_lot(order, following, lot, is_first=False)
                    found[following.number]["last_lot"] = last
        return found

    def _lot(self, order: Order, step: StatedStep, following: StatedStep) -> ExactTime | None:
        if not (lot := _said(step).get("transfer quantity")):
            return None
        if not (_said(step).get("quantity") or order.stated.values.get("quantity")):
            step.said().fault("transfer quantity", f"{order.owner} has no quantity to pass on")
            return None
        if self._is_whole(order, step) or self._is_whole(order, following):
            self._passed_whole[f"{order.part or order.name} step {step.number}"] = None
            return None
        return exact(lot)

    def _is_whole(self, order: Order, step: StatedStep) -> bool:
        plant = self._plant
        is_shared = step.number == order.nest_step or "parallel" in _said(step)
        return is_shared or any(m in plant.batching or m in plant.lead for m in step.durations)

    def notes(self) -> Iterator[str]:
        if self._passed_whole:
            yield (
                "A nest, a batch and outside work take an order whole, so nothing is sent ahead "
                f"from: {some(list(self._passed_whole))}."
            )


def _said(step: StatedStep) -> dict[str, Any]:
    return step.stated.values if step.stated else {}
