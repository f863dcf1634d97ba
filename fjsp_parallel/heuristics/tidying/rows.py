"""A machine's or a person's work in order of time, and exchanges between two such rows."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from fjsp_parallel.graph.tasks import Solution


class Duty(NamedTuple):
    start: int
    end: int
    task: int  # that leads the run, or its complement for the run's setup


Row = list[Duty]


def duties_by_person(solution: Solution, people: Mapping[int, str]) -> defaultdict[str, Row]:
    rows: defaultdict[str, Row] = defaultdict(list)
    for key, person in people.items():
        task = max(key, ~key)
        times = solution.setups if key < 0 else solution.attendance
        if times and not (solution.batches and solution.batches.label[task] != task):
            rows[person].append(Duty(int(times[0][task]), int(times[1][task]), key))
    for row in rows.values():
        row.sort()
    return rows


def overlapping(row: Row, start: int, end: int) -> Row:
    """What takes no time counts too if it only touches."""
    first, stop = max(0, bisect_left(row, (start,)) - 1), bisect_left(row, (end + 1,))
    return [
        own
        for own in row[first:stop]
        if (start < own.end and own.start < end) or start <= own.start == own.end
    ]


def kempe_chain(row: Row, other: Row, duty: Duty) -> tuple[Row, Row]:
    """What must change rows, from either, for this duty of the first to go to the other."""
    start, end = duty.start, duty.end
    while True:
        own, its = overlapping(row, start, end), overlapping(other, start, end)
        span = min(d.start for d in own + its), max(d.end for d in own + its)
        if span == (start, end):
            return own, its
        start, end = span


def move(duties: Row, source: Row, target: Row) -> None:
    for duty in duties:
        del source[bisect_left(source, duty)]
        insort(target, duty)
