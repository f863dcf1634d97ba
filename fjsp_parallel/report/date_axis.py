"""Where a date axis has its marks, and what they say."""

from datetime import datetime

from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.dates import DAY, midnight
from fjsp_parallel.problem.values.times import Time, plain
from fjsp_parallel.problem.values.wording import Wording

# In seconds. The page's script is given them too.
STEPS = (
    1,
    5,
    15,
    30,
    *(60 * n for n in (1, 5, 15, 30, 60, 120, 180, 360, 720)),
    DAY,
    2 * DAY,
    7 * DAY,
)
_MOST_MARKS = 16


def since_monday(start: datetime) -> int:
    return start.weekday() * DAY + (start - midnight(start)).seconds


def date_marks(clock: Clock, end: Time) -> dict[float, str]:
    """Round times of day, or midnights, or Mondays. Each day is named at its first mark."""
    length, lead = clock.seconds(end), since_monday(clock.start)
    weeks = -(-length // (_MOST_MARKS * STEPS[-1]))
    step = next((step for step in STEPS if length <= _MOST_MARKS * step), weeks * STEPS[-1])
    marks, named = {}, ""
    for seconds in range(-lead % step, int(length) + 1, step):
        time = plain(clock.from_seconds(seconds))
        day, _, hour = Wording(clock).moment(time).rpartition(" ")
        short = day.rpartition(" ")[0]
        if step >= DAY:
            marks[float(time)] = short.replace(" ", "\n", 1) if step <= STEPS[-1] else day[4:]
        else:
            marks[float(time)] = hour if day == named else f"{hour}\n{short}"
        named = day
    return marks
