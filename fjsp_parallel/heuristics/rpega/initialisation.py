"""The deep recursive initialisation of section 4.2, with a stack in place of the recursion."""

from fjsp_parallel.heuristics.rpega.encoding import Chromosome, Jobs, Scratch, copy_gene, rewind
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.random import random_below

_ALL_THERE, _NOT_QUEUED = -1, -2


def initialise(jobs: Jobs, chromosome: Chromosome, scratch: Scratch) -> None:
    rewind(jobs, scratch)
    queued = 0
    for job in range(len(jobs.waits_for)):
        scratch.blocked_by[job] = jobs.waits_for[job]
        if jobs.waits_for[job] == 0 and jobs.task_bounds[job] < jobs.task_bounds[job + 1]:
            queued = _enqueue(scratch, queued, job)
    length = 0
    while queued > 0:
        job = scratch.queue[random_below(scratch.rng, queued)]
        scratch.stack[0] = jobs.tasks[scratch.cursor[job]]
        depth = 1
        while depth > 0:
            task = scratch.stack[depth - 1]
            missing = _missing_task(jobs, scratch, task)
            if missing == _NOT_QUEUED:
                break
            if missing == _ALL_THERE:
                copy_gene(jobs.gene, task, chromosome.sequence, length)
                queued = _advance_members(jobs, scratch, task, queued)
                length += 1
                depth -= 1
            else:
                scratch.stack[depth] = missing
                depth += 1
    for place in range(len(jobs.choices)):
        chromosome.selection[place] = random_below(scratch.rng, jobs.choices[place])


@inline
def _missing_task(jobs: Jobs, scratch: Scratch, task: int) -> int:
    """The next operation of a member that has not reached `task`, or of a job that it waits for."""
    missing = _ALL_THERE
    for job in jobs.gene[task]:
        if job != 0 and scratch.blocked_by[job] > 0:
            return _NOT_QUEUED
        if job != 0 and missing == _ALL_THERE and jobs.tasks[scratch.cursor[job]] != task:
            missing = int(jobs.tasks[scratch.cursor[job]])
    for link in range(jobs.link_bounds[task], jobs.link_bounds[task + 1]):
        cursor = scratch.cursor[jobs.job_at[jobs.links[link]]]
        if missing == _ALL_THERE and cursor <= jobs.links[link]:
            missing = int(jobs.tasks[cursor])
    return missing


@inline
def _advance_members(jobs: Jobs, scratch: Scratch, task: int, queued: int) -> int:
    """A job that finishes leaves the queue, and lets in those that waited only for it."""
    for job in jobs.gene[task]:
        if job == 0:
            break
        scratch.cursor[job] += 1
        if scratch.cursor[job] == jobs.task_bounds[job + 1]:
            _enqueue(scratch, scratch.queue_place[job], scratch.queue[queued - 1])
            queued -= 1
            for follower in jobs.followers[
                jobs.follower_bounds[job] : jobs.follower_bounds[job + 1]
            ]:
                scratch.blocked_by[follower] -= 1
                if scratch.blocked_by[follower] == 0:
                    queued = _enqueue(scratch, queued, follower)
    return queued


@inline
def _enqueue(scratch: Scratch, place: int, job: int) -> int:
    scratch.queue[place], scratch.queue_place[job] = job, place
    return place + 1
