"""How fast promise and risk answer, and how often compare takes luck for a saving.

python benchmarks/questions.py speed FILE...
python benchmarks/questions.py noise FILE... [--seeds 10]
"""

import argparse
from dataclasses import replace
from time import perf_counter

import fjsp_parallel as fjsp

COPIED = 5  # jobs


def timed(function, *arguments, **options):
    began = perf_counter()
    return function(*arguments, **options), perf_counter() - began


def speed(problem, plan, _):
    print(f"  risk: {timed(fjsp.risk, problem, plan)[1]:.2f} s")
    for job in problem.jobs[:: -(-len(problem.jobs) // COPIED)]:
        _, at_once = timed(fjsp.promise, problem, plan, like=job.name, gaps_only=True)
        found, seconds = timed(fjsp.promise, problem, plan, like=job.name, workers=2)
        text, wording = timed(found.summary)
        is_repeated = fjsp.promise(problem, plan, like=job.name, workers=2).summary() == text
        print(
            f"  like {job.name}: gaps {at_once:.2f} s, all three {seconds:.1f} s, "
            f"in words {wording:.1f} s more; ends {[own.end for own in found.answers]}, "
            f"{'the same' if is_repeated else 'NOT THE SAME'} when asked again",
            flush=True,
        )


def noise(problem, plan, seeds):
    problem = replace(problem, machines=(*problem.machines, "Unused"))
    for seed in range(seeds):
        options = {"one_more": ["Unused"], "workers": 2, "seed": seed}
        found, seconds = timed(fjsp.compare, problem, plan, **options)
        own = found.choices[1]
        verdict = "A DIFFERENCE" if own.differs else "no difference"
        print(f"  saved {own.saved}, noise {own.noise}: {verdict}, {seconds:.0f} s", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=["speed", "noise"])
    parser.add_argument("files", nargs="+")
    parser.add_argument("--seeds", type=int, default=10)
    given = parser.parse_args()
    for problem in map(fjsp.read, given.files):
        print(problem.name)
        measure = speed if given.measure == "speed" else noise
        measure(problem, fjsp.solve(problem, workers=2), given.seeds)


if __name__ == "__main__":
    main()
