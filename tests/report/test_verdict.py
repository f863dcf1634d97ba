"""What is said of a plan whose bound is far off."""

import pytest

from fjsp_parallel import Job, Problem, Progress, Schedule
from fjsp_parallel.report.verdict import gap_in_words

PROBLEM = Problem([Job("a", [{"M": 1}], due=0)])


@pytest.mark.parametrize(
    ("bound", "earlier", "words"),
    [
        (90, 120, ["would save at most 10.0%"]),
        (10, 125, ["No plan can avoid 10 of", "still improving, by 20%"]),
        (0, 100, ["not known how much of this lateness", "nearly stopped improving"]),
    ],
)
def test_it_names_what_is_unavoidable_and_whether_the_search_was_done(bound, earlier, words):
    schedule = Schedule([], objective="tardiness", value=100, lower_bound=bound)
    history = [Progress(0, 500, 0, 1), Progress(1, earlier, 0, 1, 50), Progress(9, 100, 0, 1, 90)]
    said = gap_in_words(PROBLEM, schedule, history)
    assert all(own in said for own in words), said
