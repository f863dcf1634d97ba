"""Times as people read them: dates where there is a clock, and else the plain numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from math import ceil

from rich.cells import cell_len, set_cell_size

from fjsp_parallel.errors import printable
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.dates import DAY, MONTHS, WEEKDAYS, midnight, time_of_day
from fjsp_parallel.problem.values.times import Time, exact, plain

_UNITS = ((DAY, "d"), (3600, "h"), (60, "min"))


@dataclass(frozen=True)
class Wording:
    clock: Clock | None

    def moment(self, time: Time, closing: bool = False) -> str:
        """What is `closing` at midnight does so at 24:00 of the day before."""
        if self.clock is None:
            return str(time)
        try:
            moment = self.clock.moment(time)
            day = moment - timedelta(days=closing and moment == midnight(moment))
        except OverflowError:
            return f"{time} {self.clock.unit} from the start"
        weekday, month = WEEKDAYS[day.weekday()][:3].title(), MONTHS[day.month - 1][:3].title()
        hour = time_of_day((moment - midnight(day)) // timedelta(seconds=1))
        return f"{weekday} {day.day} {month} {day.year} {hour}"

    def moment_from(self, time: Time, now: Time) -> str:
        """Without its day, if that is today."""
        day = self.moment(now).rpartition(" ")[0]
        return self.moment(time).removeprefix(f"{day} ") if day else self.moment(time)

    def span(self, start: Time, end: Time) -> str:
        first, last = self.moment(start), self.moment(end, closing=end > start)
        day = first.rpartition(" ")[0]
        return f"{first} to {last.removeprefix(f'{day} ') if day else last}"

    def length(self, time: Time) -> str:
        """Elapsed time, such as "2 d 3 h", where a day has 24 hours."""
        return self._in_units(time, _UNITS)

    def work(self, time: Time) -> str:
        """Working time is in hours, since a day of it would be taken for a shift."""
        return self._in_units(time, _UNITS[1:])

    def rough_length(self, time: Time) -> str:
        return self.length(self._to_the_minute(time))

    def rough_work(self, time: Time) -> str:
        return self.work(self._to_the_minute(time))

    def rough_end(self, time: Time) -> str:
        """Rounded up, so that nothing is said to be done before it is."""
        if self.clock is None:
            return str(plain(Fraction(ceil(100 * exact(time)), 100)))
        seconds = self.clock.seconds(time)
        step = 1 if seconds < 600 else 60
        return self.moment(plain(self.clock.from_seconds(step * ceil(seconds / step))), True)

    def _to_the_minute(self, time: Time) -> Time:
        """On a shop floor seconds are noise, unless the whole is short."""
        if self.clock is None or (seconds := self.clock.seconds(time)) < 600:
            return time
        rounded: Time = plain(self.clock.from_seconds(60 * round(seconds / 60)))
        return rounded

    def _in_units(self, time: Time, units: tuple[tuple[int, str], ...]) -> str:
        if self.clock is None:
            return str(time)
        left, parts = self.clock.seconds(abs(time)), []
        for seconds, unit in units:
            count, left = divmod(left, seconds)
            parts += [f"{count} {unit}"] if count else []
        parts += [f"{plain(left)} s"] if left else []
        return "-" * (time < 0) + (" ".join(parts) or "0")


def counted(count: int, noun: str) -> str:
    plural = "people" if noun == "person" else f"{noun}s"
    return f"{count:,} {noun if count == 1 else plural}"


def some(names: Sequence[str], most: int = 8, separator: str = ", ") -> str:
    """The first few, and how many more there are."""
    return separator.join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def in_columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """A table for the terminal, indented."""
    cells = [list(map(printable, row)) for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    padded = (map(set_cell_size, row, widths) for row in cells)
    return [f"  {'  '.join(row)}".rstrip() for row in padded]
