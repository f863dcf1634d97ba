"""The optimum by trying everything, written on the problem itself with nothing of the solvers."""

from fractions import Fraction


def exactly(time):
    return time if isinstance(time, int) else Fraction(repr(time))


def best_cost(problem, objective="makespan"):
    """The least (value, makespan) over all orders and machines."""
    return min((plan[objective], plan["makespan"]) for plan in all_plans(problem))


def all_plans(problem):
    """The figures of each, with every step as early as its order allows."""
    jobs = {job.name: job for job in problem.jobs}
    mounted = {machine: own["family"] for machine, own in problem.mounted.items()}
    groups = {group.name: group for group in problem.parallel}

    def upcoming(done):
        for name, job in jobs.items():
            if done[name] < len(job.operations) and all(
                done[n] == len(jobs[n].operations) for n in job.after
            ):
                yield name, job.operations[done[name]]

    def choices(done):
        ready = dict(upcoming(done))
        yield from (([name], item) for name, item in ready.items() if not item.parallel)
        for name, group in groups.items():
            members = [
                j.name for j in problem.jobs if any(o.parallel == name for o in j.operations)
            ]
            if all(m in ready and ready[m].parallel == name for m in members):
                yield members, group

    def costs(done, job_end, machine_state, setups):
        if all(done[name] == len(job.operations) for name, job in jobs.items()):
            late = [
                (exactly(j.weight), job_end[j.name] - exactly(j.due))
                for j in problem.jobs
                if j.due is not None and job_end[j.name] > exactly(j.due)
            ]
            yield {
                "late-jobs": sum(weight for weight, _ in late),
                "tardiness": sum(weight * time for weight, time in late),
                "makespan": max(job_end.values()),
                "setups": setups,
            }
        for members, work in choices(done):
            for machine in work.options:
                duration = exactly(work.options[machine])
                free, family = machine_state.get(machine, (0, mounted.get(machine)))
                setup = exactly(problem.setups.get(machine, {}).get(family, {}).get(work.family, 0))
                start = max(
                    free + setup, *(job_end[n] for m in members for n in (m, *jobs[m].after))
                )
                for down, up in sorted(problem.downtime.get(machine, ())):
                    if exactly(down) < start + duration and start < exactly(up):
                        start = exactly(up)
                yield from costs(
                    done | {m: done[m] + 1 for m in members},
                    job_end | dict.fromkeys(members, start + duration),
                    machine_state | {machine: (start + duration, work.family)},
                    setups + setup,
                )

    releases = {name: exactly(job.release) for name, job in jobs.items()}
    return costs(dict.fromkeys(jobs, 0), releases, {}, 0)
