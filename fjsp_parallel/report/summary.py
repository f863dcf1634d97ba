"""A schedule's figures in plain words."""

from collections.abc import Sequence
from math import floor

from fjsp_parallel.errors import printable
from fjsp_parallel.problem.jobs import Step
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time, plain
from fjsp_parallel.problem.values.wording import Wording, counted, some
from fjsp_parallel.report.batches import batch_figures, fullness
from fjsp_parallel.report.equipment import EquipmentLoad
from fjsp_parallel.report.flow import flow_figures, has_flow_figures
from fjsp_parallel.report.materials import broken_wait_lines
from fjsp_parallel.report.orders import start_quantities
from fjsp_parallel.report.people import Roster
from fjsp_parallel.report.verdict import gap_in_words, percent, preference_lines, value_wording
from fjsp_parallel.schedule.plan import OPEN_MODEL, Schedule
from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.verification.runs import Run, Sequences

_MOST_LATE_JOBS, _MOST_LOADS = 8, 40
_OF_FLOW = "Mean flow time", "Work in progress"  # one row in the summary, which stays narrow
_BOUNDS = {
    "makespan": "Lower bound",
    "tardiness": "Tardiness bound",
    "late-jobs": "Late jobs bound",
}


def size_in_words(problem: Problem) -> str:
    parts = [
        (len(problem.jobs), "job"),
        (problem.operation_count, "operation"),
        (len(problem.machines), "machine"),
        (len(problem.people), "person"),
        (len(problem.tools), "tool"),
        (len(problem.crews), "crew"),
        (len(problem.materials), "material"),
        (len(problem.parallel), "parallel operation"),
        (sum(len(job.after) for job in problem.jobs), "job precedence"),
    ]
    return ", ".join(counted(count, noun) for count, noun in parts if count)


def verdict_lines(
    problem: Problem, schedule: Schedule, history: Sequence[Progress] = ()
) -> list[str]:
    lines = [gap_in_words(problem, schedule, history), *problem.provenance.cautions]
    lines += preference_lines(problem, schedule, history)
    lines += broken_wait_lines(problem, schedule)
    if schedule.method == OPEN_MODEL:
        lines.append("The status and the bound hold for the model, with whatever was added to it.")
    if schedule.objective == "makespan" and any(job.due is not None for job in problem.jobs):
        lines.append(
            "The due dates were ignored, as the objective is the makespan. "
            "To plan for them, give --objective tardiness."
        )
    if schedule.frozen_until is not None:
        lines.append(
            f"Work is frozen until {Wording(problem.clock).moment(schedule.frozen_until)}."
        )
    if problem.people or problem.tools or problem.crews:
        roster = Roster(problem, schedule, sequences := Sequences(problem, schedule))
        lines += roster.limit_lines() if problem.staff else []
        lines += EquipmentLoad(problem, schedule, sequences, roster).limit_lines()
    return lines


def figures(problem: Problem, schedule: Schedule, with_flow: bool = True) -> dict[str, str]:
    words = Wording(problem.clock)
    shown = {"Finishes": words.moment(schedule.makespan, closing=True)} if problem.clock else {}
    shown["Makespan"] = words.length(schedule.makespan)
    if dated := sum(job.due is not None for job in problem.jobs):
        # In days and hours it would be taken for how late the jobs are.
        is_weighted = problem.clock and any(job.weight != 1 for job in problem.jobs)
        shown["Weighted tardiness" if is_weighted else "Tardiness"] = words.length(
            schedule.tardiness(problem)
        )
        shown["Late jobs"] = f"{len(schedule.lateness(problem))} of {dated}"
    if with_flow and has_flow_figures(problem, schedule):
        shown |= _flow_in_words(problem, schedule)
    if problem.batching:
        shown |= batch_figures(problem, Sequences(problem, schedule))
    if schedule.gap is not None and schedule.objective != "custom":
        bound = _BOUNDS[schedule.objective]
        if schedule.objective == "late-jobs" and any(job.weight != 1 for job in problem.jobs):
            shown["Late weight"], bound = str(schedule.value), "Late weight bound"
        worded = value_wording(schedule.objective, words.length)
        shown[bound] = worded(schedule.lower_bound or 0)
        shown["Gap"] = percent(schedule.gap)
    return shown


def _flow_in_words(problem: Problem, schedule: Schedule) -> dict[str, str]:
    words, flow, shown = Wording(problem.clock), flow_figures(problem, schedule), {}
    if flow.on_time is not None:
        shown["On time"] = f"{floor(100 * flow.on_time + 1e-9)}%"
    if problem.machines_with_setups():
        shown["Setup time"] = words.rough_work(flow.setup_time)
    shown["Mean flow time"] = words.rough_length(plain(round(flow.mean_flow_time, 2)))
    return shown | {"Work in progress": f"{flow.work_in_progress:.1f} jobs"}


def _aim(schedule: Schedule) -> str:
    said: list[str] = [schedule.objective]
    if schedule.preference != "finish":
        said.append(
            f"then {schedule.preference}" + f" within {schedule.within}%" * bool(schedule.within)
        )
    if (buffer := schedule.just_in_time) is not None:
        said.append(f"just in time with {Wording(schedule.clock).length(buffer)} to spare")
    return ", ".join(said)


def summary_lines(
    problem: Problem, schedule: Schedule, how: str, history: Sequence[Progress] = ()
) -> list[str]:
    words = Wording(problem.clock)
    source = problem.provenance.start
    rows = {
        "Status": schedule.status,
        "Objective": _aim(schedule),
        **({"Starts": words.moment(0) + f", {source}" * bool(source)} if problem.clock else {}),
        **figures(problem, schedule),
        "Method": how,
    }
    if flow := [f"{name.lower()} {rows.pop(name)}" for name in _OF_FLOW if name in rows]:
        rows |= {"Flow": ", ".join(flow), "Method": rows.pop("Method")}
    by_job = sorted(schedule.lateness(problem).items(), key=lambda pair: -pair[1])
    if late := [
        f"{job} ({words.rough_length(plain(by))})" if problem.clock else job for job, by in by_job
    ]:
        more = ", ..." if len(late) > _MOST_LATE_JOBS else ""
        rows["Late jobs"] += f": {', '.join(late[:_MOST_LATE_JOBS])}{more}"
    lines = [f"{problem.name or 'Problem'}: {size_in_words(problem)}"]
    lines += [f"  {name:<{max(12, *map(len, rows))}} {value}" for name, value in rows.items()]
    return list(map(printable, [*lines, *verdict_lines(problem, schedule, history)]))


def work_list_lines(problem: Problem, schedule: Schedule) -> list[str]:
    lines, words = [], Wording(problem.clock)
    width = max(
        len(str(time)) for entry in schedule.operations for time in (entry.start, entry.end)
    )
    sequences = Sequences(problem, schedule)

    pieces, is_equipped = start_quantities(problem), bool(problem.equipment_rules())

    def step(own: Step) -> str:
        return f"{own[0]} step {own[1]}" + (f" (start with {pieces[own]})" if own in pieces else "")

    def times(start: Time, end: Time) -> str:
        return words.span(start, end) if problem.clock else f"{start:>{width}} to {end:>{width}}"

    def line(run: Run, end: Time) -> str:
        return f"  {times(run.start, end)}  " + " + ".join(
            step((e.job, e.step)) for e in run.entries
        )

    for machine in problem.machines:
        lines.append(machine)
        for run, setup in sequences.to_do(machine):
            group = f" ({run.entries[0].parallel})" if len(run.entries) > 1 else ""
            if full := fullness(problem, sequences, run):
                group = f"  [{' '.join(filter(None, ('batch', run.batch)))}: {full}]"
            if run.tools:
                group += f", with {' + '.join(dict(run.tools))}"
            if setup and is_equipped and not run.is_fact:
                group += f", after a setup of {words.rough_work(setup)}"
            lines.append(line(run, run.end) + group + f", by {run.person}" * bool(run.person))
    roster = Roster(problem, schedule, sequences)
    for person, duties in roster.duties.items():
        lines.append(f"{person}, busy {roster.people[person].share:.0%}")
        lines += [
            f"{line(run, freed)} on {run.machine}"
            for run, freed, _ in duties
            if sequences.is_to_do(run)
        ]
    for setter, setups in roster.setups_to_do().items():
        lines.append(f"Setups by {setter}, busy {roster.people[setter].share:.0%}")
        for own in setups:
            change = f" from {own.before}" * bool(own.before) + f" to {own.after}" * bool(own.after)
            lines.append(f"  {times(*own.span)}  {own.run.machine}{change}, for {own.jobs}")
    loads = EquipmentLoad(problem, schedule, sequences, roster).loads
    if shares := [f"{name} {load.use.share:.0%}" for name, load in loads.items()]:
        lines.append(f"In use: {some(shares, _MOST_LOADS)}")
    return list(map(printable, lines))
