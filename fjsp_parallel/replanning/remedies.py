"""Changes to a shop that might help against a cause of waiting."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from itertools import count
from typing import Any

from fjsp_parallel.explaining.causes import OF_EQUIPMENT
from fjsp_parallel.explaining.stories import CauseCost
from fjsp_parallel.problem.calendars import DAYS, Calendar, Hours
from fjsp_parallel.problem.changing import changed_work
from fjsp_parallel.problem.jobs import Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.dates import DAY, seconds_of_day, time_of_day
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.problem.values.wording import Wording

Offer = tuple[str, Callable[[], Problem]]  # in words, and the shop with it
_OVERTIME, _SHIFT, _SATURDAY = 2 * 3600, 8 * 3600, 5


class Remedies:
    def __init__(self, problem: Problem, now: Time) -> None:
        self.problem, self.now = problem, now
        self._places = {*problem.machines, *problem.centres} - {
            *problem.people,
            *problem.crews,
            *problem.tools,
        }
        self._names = {*problem.machines, *problem.people, *problem.calendars}
        self._names |= {*problem.tools, *problem.crews}

    def against(self, cost: CauseCost) -> Iterator[Offer]:
        problem, on = self.problem, cost.on or ""
        if cost.cause == "downtime":
            kind = "absence" if on in (*problem.people, *problem.crews) else "downtime"
            yield f"No {kind} of {on} from now on", partial(self._without_downtime, on)
            if on not in problem.unlimited:
                yield self._one_more(on)
        elif cost.cause == "material":
            yield from self._earlier_deliveries(on)
        elif cost.cause in (*OF_EQUIPMENT, "person", "shift") and on not in self._places:
            if cost.cause != "shift":
                yield self._one_more(on)
            yield from self.more_hours(f"for {on}", [on, *problem.staff.get(on, ())])
        elif cost.cause in ("machine", "setup", "shift"):
            machines = [on] if on in problem.machines else list(problem.centres[on])
            if cost.cause != "shift":
                yield self._one_more(machines[0])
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

    def _one_more(self, name: str) -> Offer:
        if name in self.problem.tools:
            return f"One more of the tool {name}", partial(self._with_more, "tools", name)
        if name in self.problem.crews:
            return f"One more person in the crew {name}", partial(self._with_more, "crews", name)
        if name in self.problem.setters and name not in self.problem.staff:
            return f"One more setter like {name}", partial(self._with_twin, name)
        centre = next((key for key, own in self.problem.centres.items() if name in own), name)
        what = f"person like {name}" if name in self.problem.staff else f"machine at {centre}"
        return f"One more {what}", partial(self._with_twin, name)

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

    def _unused(self, name: str) -> str:
        return next(new for n in count(2) if (new := f"{name} ({n})") not in self._names)

    def _with_calendars(
        self, names: Sequence[str], change: Callable[[Calendar], Calendar]
    ) -> Problem:
        problem = self.problem
        new = {problem.shifts[name]: self._unused(problem.shifts[name]) for name in names}
        calendars = {name: change(problem.calendars[old]) for old, name in new.items()}
        shifts = {name: new[problem.shifts[name]] for name in names}
        return replace(
            problem,
            calendars={**problem.calendars, **calendars},
            shifts={**problem.shifts, **shifts},
        )

    def _without_downtime(self, name: str) -> Problem:
        past = tuple((a, min(b, self.now)) for a, b in self.problem.downtime[name] if a < self.now)
        return replace(self.problem, downtime={**self.problem.downtime, name: past})

    def _with_more(self, kind: str, name: str) -> Problem:
        stock = getattr(self.problem, kind)
        changed: dict[str, Any] = {kind: {**stock, name: plain(exact(stock[name]) + 1)}}
        return replace(self.problem, **changed)

    def _with_twin(self, name: str) -> Problem:
        """Of a machine or a person, but without the downtime."""
        problem, twin = self.problem, self._unused(name)

        def doubled(own: Mapping[str, Any]) -> dict[str, Any]:
            return {**own, twin: own[name]} if name in own else dict(own)

        def options(work: Work) -> dict[str, Any]:
            own = {m: doubled(t) if isinstance(t, Mapping) else t for m, t in work.options.items()}
            times = {key: getattr(work, key) for key in ("setup", "first_lot", "last_lot")}
            by_machine = {key: doubled(t) for key, t in times.items() if isinstance(t, Mapping)}
            return {"options": doubled(own), **by_machine}

        fields: dict[str, Any] = {
            key: doubled(getattr(problem, key))
            for key in ("shifts", "breaks", "setups", "batching")
        }
        for key in ("staff", "setters"):
            lists = getattr(problem, key).items()
            fields[key] = doubled({who: (*own, *[twin] * (name in own)) for who, own in lists})
        machines = (*problem.machines, *[twin] * (name in problem.machines))
        return changed_work(replace(problem, **fields, machines=machines), options)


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
