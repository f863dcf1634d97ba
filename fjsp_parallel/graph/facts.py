"""What work that has started leaves for the rest to wait for, even if it was done out of order."""

from collections.abc import Iterable
from graphlib import TopologicalSorter

from fjsp_parallel.graph.layout import Past, step_arcs
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.crews import Staff
from fjsp_parallel.problem.rules.working_time import working_times
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.schedule.plan import ScheduledOperation


class Bypass:
    """The arcs that lead through started steps."""

    def __init__(self, problem: Problem, past: Past) -> None:
        self.arcs: list[tuple[Step, Step]] = []  # between steps that have not started
        self.ready: dict[Step, ExactTime] = {}  # for those, when started ones let them go
        self.arrived: dict[Step, ExactTime] = {}  # and when all of the overlapping ones is there
        if past.started:
            self._follow(problem, past)

    def _follow(self, problem: Problem, past: Past) -> None:
        started, work = past.started, problem.work_by_step()
        before: dict[Step, list[Step]] = {step: [] for step in started}
        leaving = []
        for earlier, later in step_arcs(problem):
            if later in started:
                before[later].append(earlier)
            elif earlier in started:
                leaving.append((earlier, later))

        def passed_on(step: Step) -> ExactTime:
            return exact(past.first_lots.get(step, started[step].end))

        def cooled(step: Step) -> ExactTime:
            return passed_on(step) + exact(work[step].wait)

        end: dict[Step, ExactTime] = {}
        skipped: dict[Step, dict[Step, None]] = {}
        for step in filter(started.__contains__, TopologicalSorter(before).static_order()):
            # A wait between two facts is over, kept or not.
            waits = (cooled(e) for e in before[step] if e in started and not started[e].actual)
            ends = (end[earlier] for earlier in before[step] if earlier in started)
            end[step] = max([passed_on(step), *waits, *ends])
            skipped[step] = {own: None for e in before[step] for own in skipped.get(e, [e])}
        for earlier, later in leaving:
            self.ready[later] = max(end[earlier], cooled(earlier), self.ready.get(later, 0))
            if earlier in past.first_lots:
                arrived = exact(started[earlier].end) + exact(work[earlier].wait)
                self.arrived[later] = max(arrived, self.arrived.get(later, 0))
            self.arcs += [(step, later) for step in skipped[earlier]]


def held_by_facts(problem: Problem, entries: Iterable[ScheduledOperation]) -> dict[str, Time]:
    """By person, until when the facts among these entries need them."""
    facts = [entry for entry in entries if entry.actual and entry.person in problem.staff]
    if not facts:
        return {}
    staff, work = Staff(problem, working_times(problem), ()), problem.work_by_step()
    held: dict[str, Time] = {}
    for entry in facts:
        until, attended = exact(entry.end), work[entry.job, entry.step].attended
        crews, person = work[entry.job, entry.step].crew, entry.person or ""
        hours = staff.joint_hours(entry.machine, person, crews).shared
        if attended is not None and (run := hours.run_from(exact(entry.start), exact(attended))):
            until = min(until, run[1])
        held[person] = max(plain(until), held.get(person, 0))
    return held
