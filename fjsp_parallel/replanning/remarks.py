"""Says how the reports were taken, and what in them is worth a second look."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.problem.values.wording import Wording, counted, some
from fjsp_parallel.replanning.facts import Facts
from fjsp_parallel.schedule.plan import ScheduledOperation
from fjsp_parallel.verification.runs import precedences


def remarks(facts: Facts) -> Iterator[str]:
    entries, said, work = facts.entries, facts.said, facts.work
    done = sum(own.is_finished for own in said.values())
    behind = [s for s, e in facts.planned.items() if e.start < facts.now and s not in entries]
    progress = facts.problem.provenance.progress
    behind = [step for step in behind if step not in progress.begun]
    reported = f"{counted(done, 'step')} reported as finished, and {len(said) - done:,} as running"
    if progress.tells_steps and not said.keys() - progress.under_way:
        reported = f"{counted(len(progress.begun) + len(said), 'step')} partly done"
    yield f"Progress: {reported}. {counted(len(behind), 'step')} that should have started did not."
    assumed = {*said, *facts.known, *facts.assumed, *facts.feeding}
    early = (b for a, b in precedences(facts.problem) if b in said and a not in entries)
    for what, steps in (
        ("Taken as done, as a later step has started", facts.assumed),
        ("Taken to be running, as a later step works on their lots", facts.feeding),
        ("Taken to run with their parallel operation", [s for s in entries if s not in assumed]),
        ("Should be done by now, and need a report", facts.overdue),
        ("Past their time, and taken to end now unless 'remaining' says more", _overrunning(facts)),
        (
            "On a machine not listed for them",
            [s for s in said if entries[s].machine not in work[s].options],
        ),
        ("Started before what they wait for, which their later steps still do", early),
    ):
        if listed := _listed(steps):
            yield f"{what}: {listed}."
    yield from _running_together(facts)


def _listed(steps: Iterable[Step]) -> str:
    return some([f"{job} step {step}" for job, step in sorted(set(steps))])


def _overrunning(facts: Facts) -> Iterator[Step]:
    for step, said in facts.said.items():
        if said.remaining is None and facts.entries[step].remaining == 0:
            yield step


def _running_together(facts: Facts) -> Iterator[str]:
    running = sorted(
        (entry.machine, entry.batch or entry.parallel or f"{entry.job} {entry.step}", step)
        for step, entry in facts.entries.items()
        if entry.remaining and entry.machine not in facts.problem.unlimited
    )
    for (machine, run, step), (its_machine, its_run, other) in pairwise(running):
        if machine == its_machine and run != its_run:
            yield (
                f"Both are taken to go on at once on {quote(machine)}: {_listed([step, other])}. "
                "If one has to wait, add that time to its 'remaining'."
            )


def pauses(
    problem: Problem, started: Mapping[Step, ScheduledOperation], now: Time
) -> Iterator[str]:
    words, work = Wording(problem.clock), problem.work_by_step()
    for (job, step), entry in started.items():
        for name in (entry.machine, entry.person or "") if entry.remaining else ():
            is_needed = name == entry.machine or work[job, step].attended is None
            for down, up in problem.downtime.get(name, ()) if is_needed else ():
                if down < entry.end and up > now:
                    state = "down" if name == entry.machine else "away"
                    yield (
                        f"{job} step {step} pauses while {quote(name)} is {state}, "
                        f"and ends at {words.moment(entry.end)}."
                    )
