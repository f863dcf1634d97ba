"""The stock of each material over time: who takes from which receipt, and what waits for one."""

from collections import deque
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.values.times import ExactTime
from fjsp_parallel.verification.case import Case
from fjsp_parallel.verification.flow_rules import Movement, movements


class LedgerLine(NamedTuple):
    """A use has the lots that it takes from as `others`, and a lot those who take from it."""

    movement: Movement
    stock: ExactTime  # afterwards
    others: list[tuple[Movement, ExactTime]]


class Supplies:
    def __init__(self, case: Case) -> None:
        self._movements = movements(case)
        self._stock = {
            name: list(accumulate(movement.amount for movement in own))
            for name, own in self._movements.items()
        }
        self._uses: dict[Step, list[tuple[str, int]]] = {}
        for name, own in self._movements.items():
            for place, (_, amount, entry) in enumerate(own):
                if entry and amount < 0 and not entry.actual:
                    self._uses.setdefault((entry.job, entry.step), []).append((name, place))

    def awaited(self, step: Step, since: ExactTime) -> Iterator[tuple[str, Movement]]:
        """By material, the lot after this time before which the others left too little for it."""
        for name, place in self._uses.get(step, ()):
            own, stock, needed = (
                self._movements[name],
                self._stock[name],
                -self._movements[name][place].amount,
            )
            while place and own[place - 1].time > since and stock[place - 1] >= needed:
                place -= 1
            if own[place].amount > 0 and (stock[place - 1] if place else 0) < needed:
                yield name, own[place]

    def ledger(self, name: str) -> list[LedgerLine]:
        """First in, first out. What facts overdrew comes out of the next lots."""
        lines = [
            LedgerLine(*pair, [])
            for pair in zip(self._movements[name], self._stock[name], strict=True)
        ]
        lots = deque((line, line.movement.amount) for line in lines if line.movement.amount > 0)
        for line in lines:
            wanted = -line.movement.amount
            while wanted > 0 and lots:
                lot, left = lots.popleft()
                lot.others.append((line.movement, taken := min(left, wanted)))
                line.others.append((lot.movement, taken))
                if left > wanted:
                    lots.appendleft((lot, left - wanted))
                wanted -= taken
        return lines
