"""The load of tools and crews, and whether they hold a plan up."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

from fjsp_parallel.explaining.shortages import Shortages
from fjsp_parallel.explaining.timelines import FREE, Occupancy, TooLongError
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.report.people import LEAD, WAITING, Roster, Use, ready_times
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.verification.case import Case
from fjsp_parallel.verification.runs import Hold, Sequences

_MOST_LIMITS = 2


class Load(NamedTuple):
    kind: str
    number: Time
    use: Use  # of all its copies or people together


class EquipmentLoad:
    def __init__(
        self, problem: Problem, schedule: Schedule, sequences: Sequences, roster: Roster
    ) -> None:
        self._problem, self._schedule, self._roster = problem, schedule, roster
        self.holds = sequences.holds()

    @cached_property
    def loads(self) -> dict[str, Load]:
        problem = self._problem
        return {
            name: Load(kind, count, self._use(name, count, self.holds[name]))
            for kind, stock in (("tool", problem.tools), ("crew", problem.crews))
            for name, count in stock.items()
        }

    def _use(self, name: str, count: Time, holds: list[Hold]) -> Use:
        """It is there as long as the longest working of its machines, or less by its own hours."""
        roster = self._roster
        hours = roster.hours_of(name, dict.fromkeys(hold.run.machine for hold in holds))
        busy = sum(
            exact(amount)
            * min(roster.worked(own, exact(a), exact(b)) for own in (hours, run.machine))
            for a, b, amount, run in holds
        )
        return Use(plain(busy), plain(max(busy, exact(count) * roster.available(name, hours))))

    def limit_lines(self) -> list[str]:
        """It is busier than any machine and they wait for it, or as busy and they wait long."""
        problem, roster = self._problem, self._roster
        uses = {name: load.use for name, load in self.loads.items()}
        uses |= {name: roster.people[name] for name in problem.setters}
        if not uses:
            return []
        machines, lines = roster.machines, list[str]()
        busiest = max(machines, key=lambda machine: machines[machine].share, default=None)
        rival = machines[busiest].share if busiest else 0
        if all(use.share <= rival - LEAD for use in uses.values()):
            return []
        work = sum(use.busy for use in machines.values())
        beside = f", and the busiest machine, {busiest}, {rival:.0%}" * bool(busiest)
        for name, waited in self._waiting_by_name().most_common():
            is_busier = uses[name].share > rival + LEAD and waited > WAITING * uses[name].busy / 2
            is_as_busy = uses[name].share > rival - LEAD and 0 < WAITING * work < waited
            if is_busier or is_as_busy:
                kind = self.loads[name].kind if name in self.loads else "setter"
                lines.append(
                    f"The {kind} {name} is {'a' if lines else 'the'} limit: "
                    f"{'in use' if kind == 'tool' else 'busy'} {uses[name].share:.0%} of the time"
                    f"{beside}. With work at hand, machines wait "
                    f"{Wording(problem.clock).rough_work(waited)} in all for "
                    f"{'it' if kind == 'tool' else 'them'}."
                )
        return lines[:_MOST_LIMITS]

    def _waiting_by_name(self) -> Counter[str]:
        """The working time in which machines stood for want of each, with their next work there."""
        problem, schedule, waited = self._problem, self._schedule, Counter[str]()
        try:
            occupancy = Occupancy(Case(problem, schedule), schedule, [schedule.makespan])
        except TooLongError:
            return waited
        shortages, ready = Shortages(occupancy), ready_times(problem, schedule)
        for machine, runs in occupancy.runs.items():
            free = 0
            for run, _ in runs:
                time = max(free, *(occupancy.ticks(ready[e.job, e.step]) for e in run.entries))
                for since, until, (_, name) in sorted(shortages.before(run, time)):
                    if (since := max(since, time)) < until:
                        waited[name] += occupancy.timeline(machine, None).between(since, until)[
                            FREE
                        ]
                        time = until
                free = 0 if machine in problem.unlimited else occupancy.ticks(run.end)
        return Counter({name: occupancy.scale.time(ticks) for name, ticks in waited.items()})
