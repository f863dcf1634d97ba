"""A time by which every schedule without needless idle time has ended."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial

from fjsp_parallel.errors import InputError
from fjsp_parallel.graph.layout import Task
from fjsp_parallel.graph.ticks import Scale, fixed_moments, setup_times
from fjsp_parallel.problem.jobs import setup_on
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.crews import JointHours, Staff, attended_part
from fjsp_parallel.problem.rules.working_time import Mode, WorkingTime
from fjsp_parallel.problem.values.limits import LONGEST_HORIZON
from fjsp_parallel.problem.values.times import Time, exact, plain, written


def horizon_of(
    problem: Problem, tasks: Sequence[Task], staff: Staff, scale: Scale, moments: Iterable[Time]
) -> int:
    """In ticks: once nothing irregular is left, the tasks run one after the other."""
    ticks, hours = cache(scale.ticks), staff.hours
    setup = ticks(max(setup_times(problem), default=0))

    @cache
    def weekly(own: WorkingTime | None) -> tuple[int, int]:
        if own is None or own.eras[-1][1] is not Mode.WEEKLY:
            return 0, 0
        return ticks(own.week_length), sum(ticks(end - start) for start, end in own.week)

    @cache
    def thinnest(machine: str) -> tuple[int, int]:
        """Of the weeks that it shares with a crew."""
        weeks = (weekly(staff.joint_hours_of(machine, c).shared) for c in staff.crews_on[machine])
        return min((week for week in weeks if week[0]), default=(0, 0))

    def room(length: int, own: Iterable[JointHours]) -> int:
        """In the thinnest of these weeks."""
        week, worked = min(filter(all, (weekly(joint.shared) for joint in own)), default=(0, 0))
        return (length // worked + 2) * week if week else 0

    def longest(task: Task, machine: str) -> int:
        crews, work = task.crews.get(machine), task.work
        duration = ticks(max(crews.values()) if crews else task.options[machine])
        before = setup + (ticks(setup_on(work, machine)) if work.setup else 0)
        week, worked = weekly(hours.get(machine))
        time = duration + (((before + duration) // worked + 2) * week if week else before)
        if before and machine in staff.setters_on:
            time += room(
                before, (staff.joint_hours_of(machine, own) for own in staff.setters_on[machine])
            )
        if staff.has_shifts(work):
            return time + 2 * room(duration, _joint_hours(task, machine, staff))
        week, worked = thinnest(machine) if crews else (0, 0)
        return time + ((duration // worked + 2) * week if week else 0)

    in_sequence = sum(
        max(longest(task, machine) for machine in task.options) + ticks(task.work.wait)
        for task in tasks
    )
    # Steps that must follow each other closely may have their turn only once a week, or once.
    links = sum(task.work.max_wait is not None for task in tasks) if hours else 0
    in_sequence += links * max((weekly(own)[0] for own in hours.values()), default=0)
    settled = ticks(max(0, *moments, *fixed_moments(problem)))
    can_run_out = bool(links or finite_tasks(tasks, staff))
    odd = {(ticks(a), ticks(b)) for own in set(hours.values()) for a, b in own.irregular()}
    for start, end in sorted(odd):
        # A holiday years ahead does not count, if all can be done before it.
        if can_run_out or start <= settled + in_sequence:
            settled = max(settled, end)
    horizon = settled + in_sequence
    farthest = max((abs(ticks(job.due)) for job in problem.jobs if job.due is not None), default=0)
    if max(horizon, farthest) * scale.numerator > LONGEST_HORIZON:
        raise InputError(
            f"the times add up to more than {LONGEST_HORIZON:,} steps of "
            f"{written(plain(1 / scale.denominator))}; use a larger unit or fewer decimals"
        )
    return horizon


def finite_tasks(tasks: Sequence[Task], staff: Staff) -> list[int]:
    """Those that some machine or crew can run only until some time."""
    if not staff.hours:
        return []
    fits_for_ever = cache(partial(JointHours.fits_unbroken, for_ever=True))

    def crew_runs_out(task: Task, machine: str) -> bool:
        if staff.has_shifts(task.work):
            if not all(own.shared.longest_weekly for own in _joint_hours(task, machine, staff)):
                return True
            alone, time = (
                staff.joint_hours(machine, None, task.work.crew),
                exact(task.options[machine]),
            )
            if task.work.unbroken and not fits_for_ever(alone, time, 0):
                return True
        if machine not in task.crews:
            return False
        if not task.work.unbroken:
            return machine not in staff.well_staffed
        return not all(
            fits_for_ever(
                staff.joint_hours_of(machine, crew, task.work.crew),
                exact(time),
                attended_part(task.work, time),
            )
            for crew, time in task.crews[machine].items()
        )

    ending = {name for name, own in staff.hours.items() if not own.longest_weekly}
    unset = {
        machine
        for machine, pools in staff.setters_on.items()
        if not any(staff.joint_hours_of(machine, own).shared.longest_weekly for own in pools)
    }
    doubtful = ending | unset | (staff.crews_on.keys() - staff.well_staffed)
    return [
        number
        for number, task in enumerate(tasks)
        if task.work.unbroken or task.work.crew or not doubtful.isdisjoint(task.options)
        if any(
            machine in unset or runs_out(task, machine, staff.hours) or crew_runs_out(task, machine)
            for machine in task.options
        )
    ]


def _joint_hours(task: Task, machine: str, staff: Staff) -> list[JointHours]:
    """With its counted crews, and then also with each person who may attend it."""
    people = [None, *(staff.crews[crew][0] for crew in task.crews.get(machine, ()))]
    return [staff.joint_hours(machine, person, task.work.crew) for person in people]


def runs_out(task: Task, machine: str, hours: Mapping[str, WorkingTime]) -> bool:
    """Whether a time comes after which the machine can never run the task."""
    if (own := hours.get(machine)) is None:
        return False
    needed = exact(task.options[machine]) if task.work.unbroken else 0
    return not own.longest_weekly or own.longest_weekly < needed
