"""Replans for a rush order, with calm and without: python benchmarks/calm_replan.py FILE"""

import sys
from dataclasses import replace

from fjsp_parallel import Job, Operation, Problem, Result, read, replan, solve
from fjsp_parallel.problem.statement import Objective

SEEDS = 3
OBJECTIVES: tuple[Objective, ...] = ("tardiness", "makespan")


def with_rush_order(problem: Problem, plan: Result, seed: int, now: int) -> Problem:
    """It has some job's route, four times the weight, and a fifth of the plan's time."""
    work, model = problem.work_by_step(), problem.jobs[seed]
    steps = [work[model.name, step] for step in model.steps]
    route = [Operation(own.options, family=own.family) for own in steps]
    rush = Job("Rush", route, release=now, due=now + int(plan.makespan) // 5, weight=4)
    return replace(problem, jobs=[*problem.jobs, rush])


def rearranged(result: Result) -> int:
    assert result.changes is not None
    return len(result.changes.reassigned) + len(result.changes.reordered)


def main(file: str) -> None:
    problem = read(file)
    for objective in OBJECTIVES:
        for seed in range(SEEDS):
            plan = solve(problem, objective=objective, workers=2, seed=seed)
            now = int(plan.makespan) // 10
            shop, figures = with_rush_order(problem, plan, seed, now), []
            for calm in (None, 5):
                result = replan(
                    shop, plan, now, objective=objective, workers=2, seed=seed, calm=calm
                )
                figures.append(f"{rearranged(result)} rearranged, value {result.value}")
            print(f"{objective}, seed {seed}: {figures[0]}; with calm 5, {figures[1]}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
