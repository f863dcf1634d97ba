"""Each material's stock over time, and when its deliveries are really needed."""

from collections.abc import Iterator
from typing import NamedTuple

from fjsp_parallel.explaining.supplies import LedgerLine, Supplies
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.problem.values.wording import Wording, some
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.verification.case import Case
from fjsp_parallel.verification.flow_rules import Movement, long_waits

_MOST_DRAWN = 60


class Delivery(NamedTuple):
    name: str
    quantity: Time
    due: Time
    needed: Time | None  # when the first step takes from it
    job: str | None


class StockPicture(NamedTuple):
    """A line of steps in a square of 100, from time 0 to the plan's end."""

    name: str
    path: str
    most: Time
    left: Time
    deliveries: list[Delivery]


class Materials:
    """`ledgers` has those that a step uses."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self._problem, self._schedule = problem, schedule
        supplies = Supplies(Case(problem, schedule))
        ledgers = ((name, supplies.ledger(name)) for name in problem.materials)
        self.ledgers = {n: own for n, own in ledgers if any(it.movement.amount < 0 for it in own)}

    def lot_name(self, material: str, lot: Movement) -> str:
        if lot.entry:
            return lot.entry.job
        named = self._problem.provenance.deliveries.get((material, plain(lot.time)))
        return named or ("delivery" if lot.time > 0 else "stock")

    @staticmethod
    def is_delivery(lot: Movement) -> bool:
        return lot.entry is None and lot.time > 0 and lot.amount > 0

    def deliveries(self, material: str) -> Iterator[Delivery]:
        for lot, _, takers in self.ledgers[material]:
            if self.is_delivery(lot):
                first = takers[0][0] if takers else None
                needed = (
                    (plain(first.time), first.entry and first.entry.job) if first else (None, None)
                )
                yield Delivery(
                    self.lot_name(material, lot), plain(lot.amount), plain(lot.time), *needed
                )

    def pictures(self) -> list[StockPicture]:
        """Those whose deliveries are needed soonest after they are due come first."""
        pictures = [self._picture(name, own) for name, own in self.ledgers.items()]
        pictures.sort(key=_tightness)
        return pictures[:_MOST_DRAWN]

    def _picture(self, name: str, ledger: list[LedgerLine]) -> StockPicture:
        end = exact(self._schedule.makespan) or 1
        shown = [
            (max(0, line.movement.time), line.stock) for line in ledger if line.movement.time <= end
        ]
        most: ExactTime = max([0, *(stock for _, stock in shown)])
        steps = (
            f"H{float(100 * time / end):.2f}V{float(100 - 100 * max(0, stock) / (most or 1)):.1f}"
            for time, stock in shown
        )
        left = shown[-1][1] if shown else 0
        return StockPicture(
            name,
            f"M0 100{''.join(steps)}H100V100",
            plain(most),
            plain(left),
            list(self.deliveries(name)),
        )


def _tightness(picture: StockPicture) -> tuple[bool, Time]:
    slack = [own.needed - own.due for own in picture.deliveries if own.needed is not None]
    return not slack, min(slack, default=0)


def broken_wait_lines(problem: Problem, schedule: Schedule) -> list[str]:
    """In a valid plan, these are after work that has started."""
    if "longest waits" not in problem.flow_rules():
        return []
    length = Wording(problem.clock).rough_length
    waits = [
        f"{earlier.job} waits {length(plain(exact(later.start) - exact(earlier.end)))} after step "
        f"{earlier.step}, and may wait {length(plain(limit - exact(earlier.end)))}"
        for earlier, later, limit in long_waits(Case(problem, schedule))
        if later.rest is None
    ]
    return [f"Longest waits that are broken: {some(waits, 20, '; ')}."] * bool(waits)
