import json
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import (
    Batching,
    Calendar,
    Clock,
    Job,
    Operation,
    Parallel,
    Pin,
    Problem,
    Schedule,
    solve,
    try_remedies,
    why,
    write,
)
from fjsp_parallel.verification.runs import Sequences, precedences
from fjsp_parallel.verification.strategies import schedules
from tests.helpers import any_times, error_of
from tests.replanning.weeks import assert_adds_up, by_step, shops

DAYS = {
    "clock": Clock("2027-01-08T07:00", "hours"),
    "calendars": {"Days": Calendar({day: [("07:00", "15:00")] for day in ("mon", "tue", "fri")})},
    "shifts": {"M": "Days"},
}


def parts(problem, job="a"):
    [own] = why(problem, solve(problem, "cpsat", workers=1), job)
    return {(part.cause, part.on): part.time for part in own.parts}


def possible_causes(problem, schedule, job):
    """For each cause, the instants of the job's life at which it can have held."""
    sequences, entries, work = (
        Sequences(problem, schedule),
        by_step(schedule),
        problem.work_by_step(),
    )
    runs = [run for own in sequences.by_machine.values() for run in own]
    found, time = Counter(), job.release
    for step in ((job.name, number) for number in job.steps):
        entry = entries[step]
        own = next(run for run in runs if entry in run.entries)
        members = [(e.job, e.step) for e in own.entries]
        arcs = [(a, b) for a, b in precedences(problem) if b in members]
        for now in range(time, entry.end):
            waits, causes = now < entry.start, set()
            causes.add(("idle", None) if waits else ("work", entry.machine))
            causes |= {("idle", entry.machine)} if waits else set()
            for name in (entry.machine, entry.person):
                hours = sequences.hours.get(name)
                is_unbroken = waits and any(work[member].unbroken for member in members)
                if hours and (not hours.works_from(now) or is_unbroken):
                    causes.add(("shift", name))
                if any(now < end <= entry.start for _, end in problem.downtime.get(name, ())):
                    causes.add(("downtime", name))
            for run in runs if waits else ():
                if run.machine == entry.machine and run.start <= now < run.end:
                    causes.add(("machine", run.machine))
                if run.person and run.start <= now < sequences.attendance(run).until:
                    causes |= {("person", run.person)} if run.person == entry.person else set()
            for run, setup in sequences.with_setups(entry.machine) if waits else ():
                causes |= (
                    {("setup", run.machine)} if setup and now < run.start <= entry.start else set()
                )
            for a, b in arcs if waits else ():
                if now < entries[a].end + work[a].wait:
                    causes.add(
                        ("job", b[0])
                        if b != step
                        else ("job" if now < entries[a].end else "wait", a[0])
                    )
            causes |= {
                ("job", j.name) for j in problem.jobs if now < j.release and j.name in dict(members)
            }
            found.update(causes)
        time = entry.end
    return found


@settings(max_examples=3 * settings().max_examples)
@given(shops(), st.data())
def test_the_parts_add_up_and_name_what_really_held_the_job(problem, data):
    schedule = data.draw(schedules(problem))
    sequences = Sequences(problem, schedule)
    runs = [run for own in sequences.by_machine.values() for run in own]
    for job, own in zip(problem.jobs, assert_adds_up(problem, schedule), strict=True):
        possible = possible_causes(problem, schedule, job)
        assert all(part.time <= possible[part.cause, part.on] for part in own.parts)
        lengths = [sequences.length(run) for run in runs for e in run.entries if e.job == job.name]
        assert sum(part.time for part in own.parts if part.cause == "work") == sum(lengths)
        for part in own.parts:
            there = {e.job for e in schedule.operations if part.on in (e.machine, e.person)}
            assert set(part.behind) <= there - {job.name}
            assert bool(part.behind) == (part.cause in ("machine", "person"))


@given(any_times(max_tasks=6), st.data())
def test_they_add_up_with_any_kind_of_numbers(problem, data):
    assert assert_adds_up(problem, data.draw(schedules(problem)))


def test_each_cause():
    first = Job("b", [Operation({"M": 3}, family="x", pin=Pin(start=0), wait=1)])
    own = Job("a", [Operation({"M": 2}, family="y")])
    work = {("work", "M"): 2}
    assert parts(Problem([own, first], setups={"M": {"x": {"y": 4}}})) == work | {
        ("machine", "M"): 3,
        ("setup", "M"): 4,
    }
    assert parts(Problem([replace(own, after=["b"]), first])) == work | {
        ("job", "b"): 3,
        ("wait", "b"): 1,
    }
    assert parts(Problem([own], downtime={"M": [(1, 5)]})) == work | {("downtime", "M"): 5}
    staffed = Problem([Job("a", [{"N": 2}]), first], staff={"P": ["M", "N"]})
    assert parts(staffed) == {("work", "N"): 2, ("person", "P"): 3}
    assert parts(Problem([Job("a", [{"M": 10}])], **DAYS)) == {
        ("work", "M"): 10,
        ("shift", "M"): 64,
    }
    whole = Job("a", [Operation({"M": 2}, unbroken=True)], release=7)
    assert parts(Problem([whole], **DAYS)) == work | {("shift", "M"): 65}
    assert parts(Problem([Job("a", [Operation({"M": 2}, pin=Pin(start=4))])])) == work | {
        ("idle", None): 4
    }
    nest = Problem([Job("a", ["S"]), Job("b", [{"N": 5}, "S"])], [Parallel("S", {"M": 2})])
    assert parts(nest) == work | {("job", "b"): 5}
    oven = Problem(
        [Job("a", [{"M": 9}]), Job("b", [{"N": 1}, {"M": 9}])], batching={"M": Batching(2)}
    )
    assert parts(oven) == {("work", "M"): 9, ("job", "b"): 1}


@pytest.fixture
def queue(tmp_path):
    shop = Problem(
        [Job("a", [{"M": 5}], due=3), Job("b", [{"M": 4}], due=4, weight=5)], objective="tardiness"
    )
    return write(shop, tmp_path / "shop.json"), solve(shop).save(tmp_path / "plan.json")


def test_the_command(fjsp, queue):
    story = (
        "a finishes at 9, 6 late. It would be 2 late even in an empty shop. "
        "Of the 9 from its release, 5 is work. It waits 4 for M, behind b."
    )
    assert fjsp("why", *queue, "a")[:2] == (0, f"{story}\n")
    assert fjsp("why", *queue)[1].endswith("it is late:\n  4  The queue at M: a\n")
    own, _ = json.loads(fjsp("why", *queue, "--json")[1])
    assert (own["job"], own["end"], own["late_by"], own["alone_end"]) == ("a", 9, 6, 5)
    assert own["parts"][1] == {"cause": "machine", "time": 4, "on": "M", "behind": ["b"]}
    assert fjsp("why", *queue, "c")[0] == 2


def test_only_a_valid_plan_is_explained(fjsp, queue):
    write(Problem([Job("a", [{"M": 5}])]), queue[0])
    status, _, err = fjsp("why", *queue)
    assert (status, "the problem has no job 'b' step 1" in err) == (1, True)
    assert "must be a Problem" in error_of(why, "shop.json", Schedule([]))


def test_remedies_are_tried_and_no_file_changes(fjsp, queue):
    before = {path: path.read_bytes() for path in queue[0].parent.iterdir()}
    assert "One more machine at M saves 4 (1 job late)." in fjsp("why", *queue, "--try")[1]
    assert {path: path.read_bytes() for path in queue[0].parent.iterdir()} == before


def test_what_mere_search_gains_is_no_remedy():
    shop = Problem([Job("a", [{"M": 1}], due=1), Job("b", [{"M": 9}])])
    poor = [
        replace(e, start=9, end=10) if e.job == "a" else replace(e, start=0, end=9)
        for e in solve(shop).schedule.operations
    ]
    assert [(trial.remedy, trial.saved) for trial in try_remedies(shop, Schedule(poor))] == [
        ("One more machine at M", 0)
    ]


def test_more_hours_and_people():
    jobs = [Job("a", [{"M": 5}], due=8), Job("b", [{"N": 5}], due=8)]
    hours = DAYS | {"shifts": dict.fromkeys(["M", "N", "P"], "Days")}
    shop = Problem(jobs, staff={"P": ["M", "N"]}, objective="tardiness", **hours)
    saved = {trial.remedy: trial.saved for trial in try_remedies(shop, solve(shop), workers=1)}
    assert saved["One more person like P"] == 66
    assert saved["Two more hours a day for P"] == 64
    assert saved["A shift on Sat 9 Jan for P"] == 48


def test_outside_work_is_named_after_the_lateness_that_no_plan_removes(fjsp, tmp_path):
    jobs = [Job(name, [{"Laser": 10}, {"Coater": 300}], due=200) for name in "ab"]
    problem = Problem(jobs, unlimited=["Coater"], objective="tardiness")
    files = write(problem, tmp_path / "shop.json"), solve(problem).save(tmp_path / "plan.json")
    sure, _, first, second = fjsp("why", *files)[1].splitlines()[-4:]
    assert "220 (95%) would occur even in an empty shop" in sure
    assert ("230  Outside work at Coater" in first, "10  The queue" in second) == (True, True)
    part = json.loads(fjsp("why", *files, "--json")[1])[0]["parts"][0]
    assert (part["cause"], part["outside"]) == ("work", True)


def test_a_job_that_is_pinned_in_a_far_year_stops_no_explanation():
    far = Job("far", [Operation({"M": 2}, pin=Pin(start="2227-01-08T08:00"))])
    week = Calendar({day: [("07:00", "15:00")] for day in "mon tue wed thu fri sat sun".split()})
    problem = Problem(
        [Job("a", [{"M": 9}]), far],
        clock=DAYS["clock"],
        calendars={"Days": week},
        shifts={"M": "Days"},
    )
    near, _ = assert_adds_up(problem, solve(problem, "dispatch").schedule)
    assert [part.cause for part in near.parts] == ["shift", "work"]
