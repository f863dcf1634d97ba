"""Changes to a shop that might help against a cause of waiting."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

from fjsp_parallel.comparing.one_more import Offer, one_more
from fjsp_parallel.explaining.causes import OF_EQUIPMENT
from fjsp_parallel.explaining.stories import CauseCost
from fjsp_parallel.problem.calendars import DAYS, Calendar, Hours
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.overtime import Shifts
from fjsp_parallel.problem.values.dates import DAY, seconds_of_day, time_of_day
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.problem.values.wording import Wording

_OVERTIME, _SHIFT, _SATURDAY = 2 * 3600, 8 * 3600, 5


class Remedies:
    def __init__(self, problem: Problem, now: Time) -> None:
        self.problem, self.now = problem, now
        self._places = {*problem.machines, *problem.centres} - {
            *problem.people,
            *problem.crews,
            *problem.tools,
        }

    def against(self, cost: CauseCost) -> Iterator[Offer]:
        problem, on = self.problem, cost.on or ""
        if cost.cause == "downtime":
            kind = "absence" if on in (*problem.people, *problem.crews) else "downtime"
            yield f"No {kind} of {on} from now on", partial(self._without_downtime, on)
            if on not in problem.unlimited:
                yield one_more(problem, on)
        elif cost.cause == "material":
            yield from self._earlier_deliveries(on)
        elif cost.cause in (*OF_EQUIPMENT, "person", "shift") and on not in self._places:
            if cost.cause != "shift":
                yield one_more(problem, on)
            yield from self.more_hours(f"for {on}", [on, *problem.staff.get(on, ())])
        elif cost.cause in ("machine", "setup", "shift"):
            machines = [on] if on in problem.machines else list(problem.centres[on])
            if cost.cause != "shift":
                yield one_more(problem, machines[0])
            people = [name for name, own in problem.staff.items() if set(own) & set(machines)]
            work = (own for own in problem.work() if not own.options.keys().isdisjoint(machines))
            people += dict.fromkeys(crew for own in work for crew in own.crew)
            yield from self.more_hours(f"at {on}", [*machines, *people])

    def _earlier_deliveries(self, name: str) -> Iterator[Offer]:
        due = sorted({time for time, _ in self.problem.materials[name] if time > self.now})
        if due:
            when = Wording(self.problem.clock).moment(due[0])
            yield f"Having the {name} of {when} now", partial(self._with_delivered, name, due[0])
        if due[1:]:
            yield (
                f"Having all deliveries of {name} now",
                partial(self._with_delivered, name, due[-1]),
            )

    def _with_delivered(self, name: str, until: Time) -> Problem:
        materials = self.problem.materials
        own = tuple((self.now if self.now < t <= until else t, n) for t, n in materials[name])
        return replace(self.problem, materials={**materials, name: own})

    def more_hours(self, where: str, names: Iterable[str]) -> Iterator[Offer]:
        """For machines together with their people, as neither is of use alone."""
        problem = self.problem
        own = [name for name in names if name in problem.shifts and name not in problem.unlimited]
        if not (own and problem.clock):
            return
        today = problem.clock.moment(self.now).date()
        saturday = today + timedelta(days=(_SATURDAY - today.weekday() - 1) % 7 + 1)
        yield f"Two more hours a day {where}", partial(self._with_calendars, own, _longer)
        day = Wording(problem.clock).moment(problem.clock.time(saturday)).rsplit(" ", 2)[0]
        calendars = (problem.calendars[problem.shifts[name]] for name in own)
        if any(_with_day(saturday, calendar) != calendar for calendar in calendars):
            change = partial(_with_day, saturday)
            yield f"A shift on {day} {where}", partial(self._with_calendars, own, change)

    def _with_calendars(
        self, names: Sequence[str], change: Callable[[Calendar], Calendar]
    ) -> Problem:
        shifts = Shifts(self.problem.calendars, self.problem.shifts).changed(names, change)
        return replace(self.problem, calendars=shifts.calendars, shifts=shifts.shifts)

    def _without_downtime(self, name: str) -> Problem:
        past = tuple((a, min(b, self.now)) for a, b in self.problem.downtime[name] if a < self.now)
        return replace(self.problem, downtime={**self.problem.downtime, name: past})


def _longer(calendar: Calendar) -> Calendar:
    def day(spans: Hours) -> Hours:
        if not spans:
            return spans
        start, end = map(seconds_of_day, max(spans))
        longer = min(DAY, (end - start - 1) % DAY + 1 + _OVERTIME)
        return (*sorted(spans)[:-1], (time_of_day(start), time_of_day((start + longer) % DAY)))

    week = {name: day(spans) for name, spans in calendar.week.items()}
    return Calendar(week, {name: day(spans) for name, spans in calendar.exceptions.items()})


def _with_day(day: date, calendar: Calendar) -> Calendar:
    """Eight hours from an ordinary day's start, with its pauses, unless the day is worked."""
    if calendar.exceptions.get(day, calendar.week.get(DAYS[day.weekday()])) or not calendar.week:
        return calendar
    spans, left = [], _SHIFT
    for start, end in (
        map(seconds_of_day, span) for span in sorted(next(iter(calendar.week.values())))
    ):
        if (length := min(left, (end - start - 1) % DAY + 1)) > 0:
            spans.append((time_of_day(start), time_of_day((start + length) % DAY)))
            left -= length
    return Calendar(calendar.week, {**calendar.exceptions, day: spans})
