"""Ties an instant of a task to the working time that its machine has had until then.

Over a few weeks that is a staircase, which propagates well. Beyond, the week is a variable, so
the model does not grow with the horizon.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, Domain, IntVar

from fjsp_parallel.graph.tasks import Calendars
from fjsp_parallel.scheduling.calendars import locate, resumption, work_before

_MOST_STEPS = 48


class Span(NamedTuple):
    start: int
    end: int
    work: int  # before its start

    @property
    def idle(self) -> int:
        return self.start - self.work


def spans_between(calendars: Calendars, machine: int, first: int, last: int) -> list[Span] | None:
    """The working spans that hold ticks from `first` to `last`, or None if they are many."""
    spans: list[Span] = []
    for span in islice(pieces(calendars, machine, first, last), 4 * _MOST_STEPS):
        if spans and spans[-1].end == span.start:
            span = spans.pop()._replace(end=span.end)
        spans.append(span)
    done = work_before(calendars, machine, last + 1)
    is_whole = not spans or spans[-1].end - spans[-1].idle == done
    return spans if is_whole and len(spans) <= _MOST_STEPS else None


def pieces(calendars: Calendars, machine: int, first: int, last: int) -> Iterator[Span]:
    work = work_before(calendars, machine, first)
    while (start := resumption(calendars, machine, work)) <= last:
        end = min(locate(calendars, machine, start)[2], last + 1)
        yield Span(start, end, work)
        work += end - start


class WorkingTick:
    """A tick in which a machine works, by its elapsed `time` and by the `work` before it.

    It lies from `first` to `last`. Unless one `exists` there, both variables are a mere 0.
    """

    def __init__(
        self, model: CpModel, calendars: Calendars, machine: int, first: int, last: int
    ) -> None:
        self._model, self._calendars, self._machine = model, calendars, machine
        least, beyond = (work_before(calendars, machine, time) for time in (first, last + 1))
        self.exists = least < beyond
        self._first = resumption(calendars, machine, least) if self.exists else 0
        self.work = (
            model.new_int_var(least, beyond - 1, "") if self.exists else model.new_int_var(0, 0, "")
        )
        self.spans = (
            spans_between(calendars, machine, first, last) if self.exists else [Span(0, 1, 0)]
        )
        self._derived: list[tuple[IntVar, Callable[[int], int]]] = []
        self.time = self._staircase(self.spans) if self.spans else self._weekly(last)

    def hint(self, time: int | None) -> None:
        time = self._first if time is None else time
        self._model.add_hint(self.time, time)
        self._model.add_hint(self.work, self._work_before(time))
        for variable, value_at in self._derived:
            self._model.add_hint(variable, int(value_at(time)))

    def _work_before(self, time: int) -> int:
        return work_before(self._calendars, self._machine, time)

    def _staircase(self, spans: list[Span]) -> IntVar:
        model = self._model
        time = model.new_int_var_from_domain(
            Domain.from_intervals([[s.start, s.end - 1] for s in spans]), ""
        )
        idle = model.new_int_var_from_domain(Domain.from_values([s.idle for s in spans]), "")
        model.add(time == self.work + idle)
        self._derived.append((idle, lambda now: now - self._work_before(now)))
        for before, span in pairwise(spans):
            reached = model.new_bool_var("")
            self._derived.append((reached, span.start.__le__))
            for variable, most, least in (
                (time, before.end - 1, span.start),
                (self.work, span.work - 1, span.work),
                (idle, before.idle, span.idle),
            ):
                model.add(variable >= least).only_enforce_if(reached)
                model.add(variable <= most).only_enforce_if(~reached)
        return time

    def _weekly(self, last: int) -> IntVar:
        model, c, week = self._model, self._calendars, self._calendars.week
        time = model.new_int_var(self._first, last, "")
        weeks = model.new_int_var(self._first // week, last // week, "")
        rest = model.new_int_var(0, week - 1, "")
        model.add(time == week * weeks + rest)
        self._derived += [(weeks, lambda now: now // week), (rest, lambda now: now % week)]
        places = []
        for era in range(c.first_era[self._machine], c.last_era[self._machine]):
            begin, until = max(c.era_start[era], self._first), min(c.era_start[era + 1], last + 1)
            for span in range(c.first_span[era] + 1, c.last_span[era] + 1) if begin < until else ():
                start, end = c.span_start[span], c.span_end[span]
                places.append(here := model.new_bool_var(""))
                self._derived.append(
                    (here, partial(_lies_in, range(begin, until), range(start, end), week))
                )
                work = (
                    c.era_offset[era] + c.era_weekly[era] * weeks + c.span_work[span] + rest - start
                )
                model.add_linear_constraint(time, begin, until - 1).only_enforce_if(here)
                model.add_linear_constraint(rest, start, end - 1).only_enforce_if(here)
                model.add(self.work == work).only_enforce_if(here)
        model.add_exactly_one(places)
        return time


def _lies_in(era: range, span: range, week: int, time: int) -> bool:
    return time in era and time % week in span
