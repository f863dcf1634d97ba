from datetime import UTC, datetime, timedelta

import pytest

from fjsp_parallel import Job, Operation, Parallel, Pin, Problem
from tests.helpers import error_of

A = {"M": 60}
CLOCK = {"start": "2027-01-04T06:00", "unit": "minutes"}
DAYS = {
    "clock": CLOCK,
    "calendars": {"Days": {"week": {"mon": [["07:00", "15:00"]]}}},
    "shifts": {"M": "Days"},
}


def jobs(*operations, **fields):
    return [Job(name, [item], **fields) for name, item in zip("ab", operations, strict=False)]


def calendar(**parts):
    return {"clock": CLOCK, "calendars": {"Days": parts}}


def pinned(start, machine=None, **fields):
    return Operation(A, pin=Pin(machine, start), **fields)


@pytest.mark.parametrize(
    ("listed", "options", "message"),
    [
        (jobs(A), calendar(week={"mon": []}), "calendar 'Days': it has no working time"),
        (jobs(A), calendar(**{"except": {"2026-01-05": [["07:00", "09:00"]]}}), "no working time"),
        (jobs(A), calendar(week={"mo": []}), "calendar 'Days', week, 'mo': the day must be one of"),
        (jobs(A), calendar(week={"mon": [["7", "15"]]}), "must be a time of day"),
        (jobs(A), calendar(week={"mon": [["07:00Z", "15:00"]]}), "time zone"),
        (jobs(A), calendar(week={"mon": ["07:00", "15:00"]}), "a span must be a start and an end"),
        (jobs(A), calendar(**{"except": {"05/01/2027": []}}), "ambiguous"),
        (jobs(A), DAYS | {"clock": None}, "calendar 'Days': a calendar needs the date and time"),
        (
            jobs(A),
            DAYS | {"shifts": {"M": "days"}},
            "unknown calendar 'days'; did you mean 'Days'?",
        ),
        (jobs(A), DAYS | {"shifts": {"N": "Days"}}, "shifts: unknown machine 'N'"),
        (jobs(A), {"clock": CLOCK | {"unit": "weeks"}}, "not one of seconds, minutes"),
        (jobs(A), {"clock": CLOCK | {"start": "2027-01-04T06:00+01:00"}}, "clock: the start is"),
        (jobs(A, due="03/04/2027"), DAYS, "job 'a': due is '03/04/2027', which is ambiguous"),
        (jobs(A, due="2027-02-30"), DAYS, "there is no such date"),
        (jobs(A, release=datetime(2027, 1, 5, tzinfo=UTC)), DAYS, "has a time zone"),
        (jobs(A, due="2027-01-08"), {}, "need the problem to have a clock"),
        (jobs({"M": timedelta(hours=1)}), {}, "need the problem to have a clock"),
        (jobs(A), {"breaks": {"M": [(5, 2)]}}, "breaks of 'M', window 1: it must end after"),
        (jobs(A), {"unlimited": ["M"], "setups": {"M": {"x": {"y": 1}}}}, "can have no setups"),
        (
            jobs(A),
            {"objective": "cost"},
            "objective: must be one of makespan, tardiness, late-jobs",
        ),
        (jobs(Operation(A, wait=-1)), {}, "its wait must not be negative"),
        (
            jobs(Operation({"M": 481}, unbroken=True)),
            DAYS,
            "job 'a', step 1: it is unbroken, but 'M' never works for 8 h 1 min",
        ),
        (
            jobs(Operation(parallel="P", wait=1), "P"),
            {"parallel": [Parallel("P", A)]},
            "belong on the parallel",
        ),
        (jobs(Operation(A, after=[("b", 2)]), A), {}, "names step 2 of job 'b', whose steps are 1"),
        (jobs(Operation(A, after=[("z", 1)])), {}, "unknown job 'z'"),
        (
            jobs(Operation(A, after=[("a", 1)])),
            {},
            "cycle: job 'a' step 1 waits for job 'a' step 1",
        ),
        (
            [Job("a", [Operation(A, after=[("b", 1)])]), Job("b", [A], after="a")],
            {},
            "job 'b' waits for job 'a'",
        ),
        (
            jobs(Operation(parallel="P", after=[("b", 1)]), "P"),
            {"parallel": [Parallel("P", A)]},
            "they run as one",
        ),
        (jobs(pinned(None)), {}, "its pin needs a machine, a start or both"),
        (jobs(pinned(None, "N")), {}, "pinned to 'N', but runs only on 'M'"),
        (
            jobs(pinned("2027-01-04T06:30")),
            DAYS,
            "Mon 4 Jan 2027 06:30, but 'M' is not working then",
        ),
        (jobs(pinned("2027-01-03")), DAYS, "before the plan starts"),
        (jobs(pinned("2027-01-04T14:30", unbroken=True)), DAYS, "pauses before this unbroken"),
        (jobs(pinned(0)), {"downtime": {"M": [(30, 40)]}}, "'M' is down from 30 to 40"),
        (jobs(pinned(0), release=5), {}, "job 'a' is released at 5"),
        (jobs(pinned(0), pinned(59)), {}, "the pin of job 'a', step 1 holds 'M' from 0 to 60"),
        (
            jobs(
                Operation(parallel="P", pin=Pin(start=1)), Operation(parallel="P", pin=Pin(start=2))
            ),
            {"parallel": [Parallel("P", A)]},
            "with job 'b', step 1, which is pinned differently",
        ),
    ],
)
def test_faults_name_their_place_and_cause(listed, options, message):
    assert message in error_of(Problem, listed, **options)
