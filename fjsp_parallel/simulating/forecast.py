"""How far work that has started has come, and when it will end. It pauses over downtime too."""

from fjsp_parallel.errors import quote, refuse
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.names import step_in_words
from fjsp_parallel.problem.rules.crews import JointHours, Staff
from fjsp_parallel.problem.rules.working_time import WorkingTime, working_times
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.times import ExactTime, Time, exact, plain
from fjsp_parallel.schedule.plan import ScheduledOperation


class Forecast:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._work = problem, problem.work_by_step()
        self._staff = Staff(problem, working_times(problem, less_downtime=True), ())

    def worked(self, entry: ScheduledOperation, until: Time) -> ExactTime:
        """The working time since its start."""
        joint, start, end = self._joint_hours(entry), exact(entry.start), exact(until)
        done = self._before_the_plan(entry)
        if (attended := self._work[entry.job, entry.step].attended) is None:
            return done + _between(joint.shared, start, end)
        left = max(0, exact(attended) - done)
        run = joint.shared.run_from(start, left) if left else (start, start)
        if run is None or run[1] >= end:
            return done + _between(joint.shared, start, end)
        return done + left + _between(joint.machine, run[1], end)

    def end(self, entry: ScheduledOperation, since: Time, remaining: Time) -> Time:
        left, joint = exact(remaining), self._joint_hours(entry)
        if not left:
            return since
        stated = self._work[entry.job, entry.step].attended
        attended = left if stated is None else min(left, exact(stated) - self.worked(entry, since))
        alone = JointHours(joint.machine, joint.machine)
        times = (joint if attended > 0 else alone).run_from(exact(since), left, max(0, attended))
        if times is None:
            cause = f"it is running on {quote(entry.machine)}, which has no time left to finish it"
            raise refuse(step_in_words((entry.job, entry.step)), cause)
        end: Time = plain(times.end)
        return end

    def start(self, machine: str, end: Time, length: ExactTime) -> Time:
        """Of work that ended then, and not before the plan's own start unless it ended before."""
        start = exact(end)
        for first, last in reversed(self._staff.joint_hours(machine, None).machine.spans(0, start)):
            if length > 0:
                start, length = max(first, last - length), length - (last - first)
        time: Time = plain(start)
        return time

    def _joint_hours(self, entry: ScheduledOperation) -> JointHours:
        work = self._work[entry.job, entry.step]
        return self._staff.joint_hours(entry.machine, entry.person, [*work.crew, *work.tools])

    def _before_the_plan(self, entry: ScheduledOperation) -> ExactTime:
        """Working time is otherwise known only from time 0 on."""
        if entry.start >= 0 or (clock := self._problem.clock) is None:
            return 0
        calendar = self._problem.calendars.get(self._problem.shifts.get(entry.machine, ""))
        then = Clock(clock.moment(entry.start).replace(microsecond=0), clock.unit)
        return _between(WorkingTime(calendar, then, ()), 0, -exact(entry.start))


def _between(hours: WorkingTime, start: ExactTime, end: ExactTime) -> ExactTime:
    return sum(last - first for first, last in hours.spans(max(0, start), end))
