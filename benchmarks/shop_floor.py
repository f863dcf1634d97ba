"""What a foreman would count in a plan, for each preference. The times must be in minutes.

python benchmarks/shop_floor.py FILE... [--prefer finish lean] [--days-later 14] [--seeds 3]
"""

import argparse
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from statistics import mean

import numpy as np

import fjsp_parallel as fjsp
from fjsp_parallel.problem.rules.placing import Placing
from fjsp_parallel.verification.runs import Sequences

DAY, NIGHT, LAST_MINUTES = 24 * 60, 4 * 60, 15


def weekdays_between(clock, since, until):
    first, last = clock.moment(since), clock.moment(until)
    days = np.arange(first.date(), last.date(), dtype="datetime64[D]")
    return (until - since) / DAY - (~np.is_busday(days)).sum()


def counts(problem, schedule):
    sequences, staff = Sequences(problem, schedule), Placing(problem).staff
    runs = [run for own in sequences.by_machine.values() for run in own]
    setups = [sequences.setup(*pair) for m in sequences.set_up for pair in sequences.changes(m)]
    by_job, by_person, work = defaultdict(list), defaultdict(list), problem.work_by_step()
    for entry in schedule.operations:
        by_job[entry.job].append(entry)
    for run in sorted(runs, key=lambda run: run.start):
        by_person[run.person].append(run.machine)

    def lies(steps):
        gaps = ((a.end + work[a.job, a.step].wait, b.start) for a, b in pairwise(steps))
        return any(a < b and weekdays_between(problem.clock, a, b) > 3 for a, b in gaps)

    def starts_late(run):
        """And does not get done that day."""
        hours = staff.joint_hours(run.machine, run.person, sequences.crews(run)).shared
        is_late = hours.run_from(run.start, LAST_MINUTES + 1e-3)[1] > run.start + NIGHT
        return is_late and run.end - run.start - sequences.length(run) >= NIGHT

    ends, dated = schedule.job_ends(), [job for job in problem.jobs if job.due is not None]
    return {
        "tardiness": schedule.tardiness(problem),
        "flow time": mean(own[-1].end - own[0].start for own in by_job.values()),
        "setup time": sum(setups),
        "setups": sum(map(bool, setups)),
        "lie over 3 days": sum(map(lies, by_job.values())),
        "over a week early": sum(job.due - ends[job.name] > 7 * DAY for job in dated),
        "in the last day": sum(0 <= job.due - ends[job.name] < DAY for job in dated),
        "machine changes": sum(
            a != b for p, own in by_person.items() if p for a, b in pairwise(own)
        ),
        "late starts": sum(
            starts_late(run) for run in runs if run.machine not in problem.unlimited
        ),
        "under 80% sure": sum(
            own.on_time < 0.8 for own in fjsp.risk(problem, schedule, spread=15).jobs
        ),
        "makespan": schedule.makespan,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--prefer", nargs="+", default=["finish", "lean"])
    parser.add_argument("--days-later", type=int, default=0, help="added to every due date")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--skip-sheet", action="append", default=[])
    given = parser.parse_args()
    for path in given.files:
        problem, later = fjsp.read(path, skip_sheets=given.skip_sheet), given.days_later * DAY
        jobs = [
            job if job.due is None else replace(job, due=job.due + later) for job in problem.jobs
        ]
        problem = replace(problem, jobs=jobs)
        for prefer in given.prefer:
            options = {"prefer": prefer, "time_limit": given.time_limit, "workers": 2}
            results = (fjsp.solve(problem, seed=seed, **options) for seed in range(given.seeds))
            rows = [counts(problem, result.schedule) for result in results]
            means = (f"{name} {mean(row[name] for row in rows):,.1f}" for name in rows[0])
            print(f"{problem.name}, {prefer}: {'; '.join(means)}", flush=True)


if __name__ == "__main__":
    main()
