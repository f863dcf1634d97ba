"""PSPLIB's projects, and job shops whose jobs differ in length."""

import pytest

from fjsp_parallel import read, solve
from tests.helpers import error_of, steps_of

PROJECT = """****************
jobs (incl. supersource/sink ):  5
RESOURCES
  - renewable                 :  2   R
****************
PROJECT INFORMATION:
pronr.  #jobs rel.date duedate tardcost  MPM-Time
    1      3      0       6        2       6
****************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           5
   4        1          1           5
   5        1          0
****************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
----------------
  1      1     0       0    0
  2      1     4       3    0
  3      1     5       2    1
  4      1     2       0    2
  5      1     0       0    0
****************
RESOURCEAVAILABILITIES:
  R 1  R 2
    4    3
****************
"""


def from_text(tmp_path, text, name="shop.sm"):
    (path := tmp_path / name).write_text(text)
    return read(path)


def test_a_project(tmp_path):
    problem = from_text(tmp_path, PROJECT)
    assert [(job.name, job.after) for job in problem.jobs] == [
        ("A2", ()),
        ("A3", ()),
        ("A4", ("A2",)),
    ]
    assert (problem.tools, solve(problem).makespan) == ({"R1": 4, "R2": 3}, 9)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("   2        1 ", "   2        3 ", "line 13: job 2 has several modes"),
        ("  4      1     2       0    2\n", "", "has 4 jobs, but"),
        ("2    1\n", "2\n", "line 23: the line ends"),
        ("  R 1  R 2\n    4", "  R 1  N 1\n    4", "only renewable"),
        ("    4    3\n", "", "is the file truncated?"),
        ("    4    3\n", "    2    3\n", "it needs 3 of the tool 'R1'"),
    ],
)
def test_a_faulty_project_is_named(tmp_path, old, new, words):
    assert words in error_of(from_text, tmp_path, PROJECT.replace(old, new))


def test_jobs_of_any_length_need_no_closing_mark(tmp_path):
    problem = from_text(tmp_path, "3 3\n0 5 2 7\n1 4\n2 3 0 1 1 6 0 2\n", "shop.txt")
    assert steps_of(problem)["J3"] == [{"M3": 3}, {"M1": 1}, {"M2": 6}, {"M1": 2}]
    assert "job 2 has 1 operations" in error_of(from_text, tmp_path, "2 2\n0 5 1 7\n1 4\n", "a.txt")
