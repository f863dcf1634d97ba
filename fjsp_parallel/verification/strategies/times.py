"""The kinds of numbers that drawn problems have for times."""

from fractions import Fraction
from typing import NamedTuple

from hypothesis import strategies as st

from fjsp_parallel.problem.values.limits import LONGEST_HORIZON, MOST_DECIMALS
from fjsp_parallel.problem.values.times import Time, exact, plain

TIMES = ("small", "zeros", "decimals", "large")


class Times(NamedTuple):
    durations: st.SearchStrategy[Time]
    moments: st.SearchStrategy[Time]
    lengths: st.SearchStrategy[Time]  # of windows, so never 0
    setups: st.SearchStrategy[Time]

    def windows(self) -> st.SearchStrategy[tuple[Time, Time]]:
        def window(start: Time, length: Time) -> tuple[Time, Time]:
            return start, plain(exact(start) + exact(length))

        return st.builds(window, self.moments, self.lengths)


_SMALL = Times(
    st.integers(0, 9), st.integers(0, 15), st.integers(1, 6), st.sampled_from([2, 0, 1, 7])
)


def draw_times(draw: st.DrawFn, kind: str, task_count: int, has_zeros: bool) -> Times:
    small = _SMALL if has_zeros else _SMALL._replace(durations=st.integers(1, 9))
    if kind == "small":
        return small
    if kind == "zeros":
        durations = st.sampled_from([0, 0, 0, 1, 3] if has_zeros else [1, 3])
        return small._replace(durations=durations, moments=st.integers(0, 4))
    if kind == "decimals":
        return _untidy(small, 10**MOST_DECIMALS, 10**MOST_DECIMALS)
    # A task adds up to 33 units to the horizon; the rest is room for windows and a replan.
    largest = LONGEST_HORIZON // (45 * task_count + 80)
    return _untidy(
        small, draw(st.sampled_from([largest, 10**10, 10**9, 10**8, 10**7, 10**5, 10**3])), 1
    )


def _untidy(small: Times, unit: int, denominator: int) -> Times:
    """The small times in a long unit, each with a rest so that they share no factor."""

    def widened(whole: int, rest: int) -> Time:
        time: Time = plain(Fraction(whole * unit + rest * 2654435761 % unit, denominator))
        return time

    return Times(*(st.builds(widened, own, st.integers(0, 999)) for own in small))
