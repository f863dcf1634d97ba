import numpy as np
import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

from fjsp_parallel import GeneticSettings, generate, read, solve, validate
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.heuristics.rpega.crossover import poxic, two_point_crossover
from fjsp_parallel.heuristics.rpega.decoding import decode, decode_with_rules, general_decoding
from fjsp_parallel.heuristics.rpega.encoding import Chromosome, encode_jobs, new_scratch
from fjsp_parallel.heuristics.rpega.generation import evolve
from fjsp_parallel.heuristics.rpega.initialisation import initialise
from fjsp_parallel.heuristics.rpega.mutation import eib, single_point_mutation
from fjsp_parallel.heuristics.rpega.population import new_population
from fjsp_parallel.heuristics.rpega.run import genetic_arguments
from fjsp_parallel.heuristics.rpega.selection import select
from fjsp_parallel.kernels.random import new_rng
from fjsp_parallel.kernels.records import as_objects
from fjsp_parallel.paper.instances import table_1
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.verification.strategies import problems
from tests.helpers import any_rules, bare_search, public_instances, schedule_of

SIZE = {"max_jobs": 9, "max_tasks": 24}


class Bench:
    def __init__(self, problem, seed=0):
        self.problem, self.shop = problem, build_shop(problem)
        self.jobs = encode_jobs(self.shop)
        self.scratch = new_scratch(self.shop, new_rng(np.random.default_rng(seed)))

    def blank(self):
        return Chromosome(np.zeros_like(self.jobs.gene), np.zeros_like(self.jobs.choices))

    def random(self):
        initialise(self.jobs, chromosome := self.blank(), self.scratch)
        return chromosome

    def assert_feasible(self, chromosome):
        """Read as the paper defines it, the sequence keeps every rule; and so does its schedule."""
        jobs, done = self.problem.jobs, [0] * len(self.problem.jobs)
        for gene in chromosome.sequence.tolist():
            members = [number - 1 for number in gene if number]
            assert gene == [member + 1 for member in members] + [0] * gene.count(0)
            (group,) = {jobs[member].operations[done[member]].parallel for member in members}
            sharing = [
                n for n, job in enumerate(jobs) if any(o.parallel == group for o in job.operations)
            ]
            assert members == sharing if group else len(members) == 1
            finished = {
                job.name
                for job, count in zip(jobs, done, strict=True)
                if count == len(job.operations)
            }
            for member in members:
                assert finished.issuperset(jobs[member].after)
                done[member] += 1
        assert done == [len(job.operations) for job in jobs]
        if general := general_decoding(self.shop):
            with as_objects(
                (general, self.shop.graph, self.jobs, chromosome, self.scratch)
            ) as arguments:
                decode_with_rules(*arguments)
        else:
            decode(self.shop.graph, self.jobs, chromosome, self.scratch)
        assert validate(self.problem, schedule_of(self.shop, self.scratch.solution)) == []


@settings(max_examples=150)
@given(any_rules(**SIZE), st.integers(0, 999))
def test_every_operator_keeps_chromosomes_feasible(problem, seed):
    bench = Bench(problem, seed)
    first, second, child = bench.random(), bench.random(), bench.blank()
    bench.assert_feasible(first)
    poxic(bench.jobs, first.sequence, second.sequence, child.sequence)
    two_point_crossover(first.selection, second.selection, child.selection, bench.scratch.rng)
    bench.assert_feasible(child)
    for _ in range(6):
        eib(bench.jobs, child.sequence, bench.scratch)
        single_point_mutation(bench.jobs, child.selection, bench.scratch.rng)
        bench.assert_feasible(child)


def has_three_way(problem):
    return any(len(task.members) > 2 for task in build_shop(problem).tasks)


def has_chained_parallel(problem):
    return any(sum(bool(o.parallel) for o in job.operations) > 1 for job in problem.jobs)


def has_two_levels(problem):
    waiting = {job.name for job in problem.jobs if job.after}
    return any(waiting.intersection(job.after) for job in problem.jobs)


@pytest.mark.parametrize("shape", [has_three_way, has_chained_parallel, has_two_levels])
def test_the_generated_problems_have_the_hard_shapes(shape):
    assert shape(
        find(problems(**SIZE), shape, settings=settings(max_examples=150, phases=["generate"]))
    )


def test_poxic_keeps_constrained_jobs_and_borrows_the_order_of_the_rest():
    bench = Bench(table_1())
    for _ in range(20):
        first, second, child = (
            bench.random().sequence,
            bench.random().sequence,
            bench.blank().sequence,
        )
        poxic(bench.jobs, first, second, child)
        constrained = first[:, 0] <= 4
        assert (child[constrained] == first[constrained]).all()
        assert (child[~constrained] == second[second[:, 0] > 4]).all()


def test_eib_swaps_two_genes_without_passing_a_parallel_one():
    bench, swaps = Bench(table_1()), 0
    for _ in range(40):
        before = bench.random().sequence
        eib(bench.jobs, after := before.copy(), bench.scratch)
        if changed := np.flatnonzero((before != after).any(axis=1)).tolist():
            one, other = changed
            assert not before[one : other + 1, 1].any()
            swaps += 1
    assert swaps > 10


def test_the_defaults_are_the_papers_three_segments():
    _, population, breeding, _ = genetic_arguments(bare_search(table_1())[0], "rpega")
    assert breeding.crossover_rate.tolist() == [0.5] * 20 + [0.7] * 60 + [0.9] * 20
    assert breeding.mutation_rate.tolist() == [0.1] * 20 + [0.3] * 60 + [0.5] * 20
    assert (len(population.members), breeding.elites) == (100, 20)
    assert set(genetic_arguments(bare_search(table_1())[0], "ga")[2].crossover_rate) == {0.7}


def test_selection_keeps_the_elites_and_spins_by_fitness():
    population = new_population(1000, 1, 2)
    population.candidates[:] = range(3000)
    population.value[:] = np.tile([30, 10], 1500)
    population.value[2000:2010] = 9
    select(population, 3000, 10, new_rng(np.random.default_rng(0)))
    assert set(range(2000, 2010)) <= set(population.members)
    assert (population.value[population.members] == 30).mean() == pytest.approx(0.25, abs=0.05)


@pytest.mark.parametrize("variant", ["rpega", "gsa"])
@pytest.mark.parametrize("families", [0, 3])
def test_compiled_and_interpreted_code_agree(variant, families):
    shop = generate(14, 5, 4, parallel=5, families=families, downtime=families)
    outcomes = []
    for compiled in (True, False):
        search = bare_search(shop)[0]
        arguments = (*genetic_arguments(search, variant), 3, search.halt, None)
        (load_kernel(search, evolve, *arguments) if compiled else evolve.interpreted)(*arguments)
        outcomes.append(arguments[1].sequences[arguments[1].members].tolist())
    assert outcomes[0] == outcomes[1]


def test_a_seed_and_a_generation_count_fix_the_schedule():
    runs = [solve(generate(), "rpega", seed=seed, generations=20) for seed in (1, 1, 2)]
    assert runs[0].schedule == runs[1].schedule != runs[2].schedule
    assert runs[0].makespan < runs[0].history[0].makespan


def test_without_crossover_or_mutation_there_are_no_children():
    barren = GeneticSettings(10, crossover_rates=(0, 0, 0), mutation_rates=(0, 0, 0))
    assert solve(generate(), "rpega", genetic=barren).history[-1].evaluations == 10


def test_the_coupled_instances_get_valid_schedules():
    for file in public_instances("coupled").glob("*.json"):
        problem = read(file)
        assert validate(problem, solve(problem, "rpega", generations=2).schedule) == []
