"""Lays out an `Availability` from the rules of a graph's machines and of its crews."""

from collections.abc import Sequence

import numpy as np

from fjsp_parallel.graph.tasks import NEVER, Calendars, Ints, Rules, indices, ints, unflatten
from fjsp_parallel.graph.ticks import Scale
from fjsp_parallel.graph.time_rules import lay_out_calendars
from fjsp_parallel.kernels.records import listed
from fjsp_parallel.scheduling.availability import HOURS, SPAN, WINDOW, Availability
from fjsp_parallel.scheduling.calendars import locate, resumption

# How many working spans are written out: a few more than there are tasks, within these limits.
_SPARE_SPANS, _MOST_SPANS, _MOST_SPANS_IN_ALL = 8, 500, 20_000
_BUCKETS_PER_SPAN = 8
_Window = tuple[int, int]


def lay_out_availability(owners: Sequence[Rules], scale: Scale) -> tuple[Availability, list[Ints]]:
    """Also gives, for each of the rules, the entry of `hours` that each of its machines has."""
    calendars = _joined([_calendars_of(rules, scale) for rules in owners])
    downtime = [windows for rules in owners for windows in _downtime_of(rules)]
    release = owners[0].release
    since = int(release.min() if len(release) else 0)
    availability, entries = availability_of(calendars, downtime, since, len(release))
    cuts = np.cumsum([len(rules.machine_opens) for rules in owners])[:-1]
    return availability, np.split(entries, cuts)


def availability_of(
    calendars: Calendars, downtime: Sequence[tuple[_Window, ...]], since: int, task_count: int
) -> tuple[Availability, Ints]:
    """Also gives the entry of `hours` for each of the calendars' machines."""
    keys = list(zip(calendars.first_era.tolist(), downtime, strict=True))
    model = {key: machine for machine, key in enumerate(keys)}
    entry, models = {key: number for number, key in enumerate(model)}, list(model.values())
    calendars = calendars._replace(
        first_era=calendars.first_era[models], last_era=calendars.last_era[models]
    )
    tables = _Tables(calendars, since, task_count)
    hours = [tables.add(number, windows) for number, (_, windows) in enumerate(model)]
    availability = Availability(
        np.array(hours, HOURS),
        np.array(tables.spans, SPAN),
        tables.since,
        indices(np.concatenate(tables.buckets)),
        np.array(tables.windows, WINDOW),
        calendars,
    )
    return availability, ints([entry[key] for key in keys])


class _Tables:
    def __init__(self, calendars: Calendars, since: int, task_count: int) -> None:
        self.calendars, self.since = listed(calendars), since
        share = _MOST_SPANS_IN_ALL // len(set(self.calendars.first_era))
        self.span_count = _SPARE_SPANS + min(task_count, _MOST_SPANS, share)
        self.spans: list[tuple[int, int, int]] = []
        self.buckets: list[Ints] = []
        self.bucket_count = 0
        self.windows: list[_Window] = []
        self.written: dict[int, tuple[int, int, int, int]] = {}  # by a calendar's first era

    def add(self, hours: int, windows: Sequence[_Window]) -> tuple[int, ...]:
        """The fields of its entry."""
        if (calendar := self.calendars.first_era[hours]) not in self.written:
            self.written[calendar] = self._write_out(hours)
        written_until, *buckets = self.written[calendar]
        self.windows += windows
        stop, downtime_until = len(self.windows), windows[-1][1] if windows else -NEVER
        return written_until, downtime_until, *buckets, stop - len(windows), stop

    def _write_out(self, hours: int) -> tuple[int, int, int, int]:
        first, time = len(self.spans), self.since
        while time < NEVER and len(self.spans) - first < self.span_count:
            work = locate(self.calendars, hours, time)[0]
            start = resumption(self.calendars, hours, work)
            time = locate(self.calendars, hours, start)[2]
            self.spans.append((start, time, work))
        if time < NEVER:
            self.spans.append((time, NEVER, 0))
        ends = [end for _, end, _ in self.spans[first:]]
        covered = (ends[-2] if len(ends) > 1 else self.since) - self.since
        bits = (covered // (_BUCKETS_PER_SPAN * len(ends))).bit_length()
        starts = self.since + (np.arange((covered >> bits) + 1) << bits)
        self.buckets.append(first + np.searchsorted(ends, starts, "right"))
        self.bucket_count += len(starts)
        return time, self.bucket_count - len(starts), self.bucket_count - 1, bits


def _calendars_of(rules: Rules, scale: Scale) -> Calendars:
    if rules.time:
        return rules.time.calendars
    return lay_out_calendars([None] * len(rules.machine_opens), scale, NEVER)


def _downtime_of(rules: Rules) -> list[tuple[_Window, ...]]:
    starts, ends = (
        unflatten(rules.downtime_bounds, own) for own in (rules.downtime_start, rules.downtime_end)
    )
    return [tuple(zip(*own, strict=True)) for own in zip(starts, ends, strict=True)]


def _joined(parts: Sequence[Calendars]) -> Calendars:
    """Those without shifts have a week of one tick, in which they are on or off."""
    week, eras, spans, renumbered = max(own.week for own in parts), 0, 0, []
    for own in parts:
        renumbered.append(
            own._replace(
                first_era=own.first_era + eras,
                last_era=own.last_era + eras,
                era_weekly=own.era_weekly * (week // own.week),
                first_span=own.first_span + spans,
                last_span=own.last_span + spans,
            )
        )
        eras, spans = eras + len(own.era_start), spans + len(own.span_start)
    _, *columns = zip(*renumbered, strict=True)
    return Calendars(week, *map(np.concatenate, columns))
