"""The MSOS encoding of section 4.1.

The operation sequence (OS) has one gene per task: the set of its jobs, numbered from 1 and
padded with zeros. A job's k-th appearance is its k-th operation. The machine selection (MS)
has one gene per task in job and step order, and x there means the x-th eligible machine,
counted from 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_parallel.graph.shop_graph import ShopGraph
from fjsp_parallel.graph.tasks import Indices, Ints, Solution, flatten, indices, ints, running_order
from fjsp_parallel.kernels.compiler import inline


class Chromosome(NamedTuple):
    sequence: Indices  # tasks by the size of the largest job set
    selection: Indices


class Jobs(NamedTuple):
    """The jobs as the operators need them. Entry 0 stands for the padding, and is empty."""

    task_bounds: Indices
    tasks: Indices
    follower_bounds: Indices
    followers: Indices  # the jobs that wait for each
    waits_for: Ints  # how many jobs each waits for
    constrained: NDArray[np.bool_]  # in a parallel operation or a precedence
    link_bounds: Indices
    links: Indices  # per task, the operations in its `after`, by their places in `tasks`
    job_at: Indices  # per place in `tasks`
    awaited: NDArray[np.bool_]  # per task: whether another job waits for it
    gene: Indices  # per task, its job set
    selection_place: Indices  # per task, where its MS gene is
    choices: Indices  # per MS gene, how many machines are eligible


class Scratch(NamedTuple):
    """Working arrays, since compiled code allocates nothing."""

    cursor: Ints  # per job, its next operation's place in `Jobs.tasks`
    blocked_by: Ints
    queue: Ints
    queue_place: Ints
    stack: Ints
    machine_free: Ints
    solution: Solution
    rng: Ints


def encode_jobs(shop: ShopGraph) -> Jobs:
    number = {job.name: place for place, job in enumerate(shop.problem.jobs, 1)}
    chains = [[], *map(list, shop.job_tasks)]
    followers: list[list[int]] = [[] for _ in chains]
    waits_for = np.zeros(len(chains), np.int64)
    for job in shop.problem.jobs:
        for earlier in (number[name] for name in job.after):
            if chains[earlier] and chains[number[job.name]]:
                followers[earlier].append(number[job.name])
                waits_for[number[job.name]] += 1
    constrained = (waits_for > 0) | np.array(list(map(bool, followers)))
    gene = np.zeros((len(shop.tasks), gene_width(shop)), np.uint32)
    for task, members in enumerate(task.members for task in shop.tasks):
        gene[task, : len(members)] = [number[name] for name, _ in members]
    constrained[gene[gene[:, 1] > 0]] = True
    job_at, links = np.repeat(np.arange(len(chains)), list(map(len, chains))), _links(shop)
    tasks = flatten(chains)[1]
    awaited = np.zeros(len(shop.tasks), np.bool_)
    awaited[[chain[-1] for chain, waiting in zip(chains, followers, strict=True) if waiting]] = True
    for task, places in enumerate(links):
        if places:
            constrained[job_at[places]] = constrained[gene[task, 0]] = awaited[tasks[places]] = True
    in_job_order = list(dict.fromkeys(task for chain in chains for task in chain))
    link_bounds, link_places = flatten(links)
    return Jobs(
        *flatten(chains),
        *flatten(followers),
        waits_for,
        constrained,
        link_bounds,
        link_places,
        indices(job_at),
        awaited,
        gene,
        selection_place=indices(np.argsort(in_job_order)),
        choices=np.diff(shop.graph.option_bounds)[in_job_order],
    )


def _links(shop: ShopGraph) -> list[list[int]]:
    left = [(step, item) for step, item in shop.problem.operations() if step in shop.task_of_step]
    place = {step: number for number, (step, _) in enumerate(left)}
    links: list[list[int]] = [[] for _ in shop.tasks]
    for step, operation in left:
        links[shop.task_of_step[step]] += [
            place[other] for other in operation.after if other in place
        ]
    return links


def gene_width(shop: ShopGraph) -> int:
    return max(2, *(len(task.members) for task in shop.tasks))


def new_scratch(shop: ShopGraph, rng: Ints) -> Scratch:
    def zeros(count: int) -> Ints:
        return np.zeros(count, np.int64)

    jobs, tasks, machines = len(shop.job_tasks) + 1, len(shop.tasks), shop.graph.machine_count
    return Scratch(
        cursor=zeros(jobs),
        blocked_by=zeros(jobs),
        queue=zeros(jobs),
        queue_place=zeros(jobs),
        stack=zeros(tasks + 1),
        machine_free=zeros(machines),
        solution=Solution(zeros(tasks), zeros(tasks)),
        rng=rng,
    )


def encode(shop: ShopGraph, jobs: Jobs, solution: Solution) -> Chromosome:
    selection = np.zeros(len(shop.tasks), np.uint32)
    selection[jobs.selection_place] = solution.option - ints(shop.graph.option_bounds[:-1])
    return Chromosome(jobs.gene[running_order(shop.graph, solution)], selection)


@inline
def rewind(jobs: Jobs, scratch: Scratch) -> None:
    for job in range(len(scratch.cursor)):
        scratch.cursor[job] = jobs.task_bounds[job]


@inline
def take_gene(jobs: Jobs, scratch: Scratch, sequence: Indices, place: int) -> int:
    """The task that the gene at `place` stands for, given that all before it were taken."""
    task = jobs.tasks[scratch.cursor[sequence[place, 0]]]
    member = 0
    while member < sequence.shape[1] and sequence[place, member] != 0:
        scratch.cursor[sequence[place, member]] += 1
        member += 1
    return int(task)


@inline
def copy_gene(source: Indices, source_place: int, target: Indices, target_place: int) -> None:
    for member in range(source.shape[1]):
        target[target_place, member] = source[source_place, member]


def copy_chromosome(source: Chromosome, target: Chromosome) -> None:
    for place in range(len(source.selection)):
        copy_gene(source.sequence, place, target.sequence, place)
        target.selection[place] = source.selection[place]
