"""One run of a campaign. It carries its file's bytes, so it can run on any machine."""

import platform
from dataclasses import dataclass
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from fjsp_parallel.bench.due_dates import with_due_dates
from fjsp_parallel.errors import InputError
from fjsp_parallel.formats.json_files.schedules import schedule_to_json
from fjsp_parallel.formats.reading import parse_problem
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.solve import solve
from fjsp_parallel.solving.warm_up import warm_up

RIVAL = "pyjobshop"
Row = dict[str, str]


@dataclass(frozen=True)
class SingleRun:
    instance: str
    file_name: str
    data: bytes
    method: str
    settings: Settings
    due_factor: float | None = None

    def __str__(self) -> str:
        return f"{self.instance} {self.method} seed {self.settings.seed}"

    def identity(self) -> Row:
        """What makes two runs the same run."""
        settings = self.settings
        fields = {
            "instance": self.instance,
            "method": self.method,
            "seed": settings.seed,
            "objective": settings.objective,
            "effort": settings.effort,
            "time_limit": settings.time_limit,
            "generations": settings.generations,
            "population": settings.genetic.population,
            "workers": settings.workers,
            "file_sha256": sha256(self.data).hexdigest()[:12],
        }
        return {name: "" if value is None else str(value) for name, value in fields.items()}


class Outcome(NamedTuple):
    row: Row
    schedule_json: str | None = None


def failed(cause: object) -> Outcome:
    return Outcome({"status": "error", "error": " / ".join(str(cause).splitlines()[:3])})


def execute(run: SingleRun) -> Outcome:
    """Never raises, as one failure must not end a campaign."""
    try:
        problem = parse_problem(run.data, Path(run.file_name))
        if run.due_factor is not None:
            problem = with_due_dates(problem, run.due_factor)
        result = _solved(problem, run.method, run.settings)
    except Exception as error:
        return failed(error if isinstance(error, InputError) else repr(error))
    packages = [
        "fjsp-parallel",
        "ortools",
        "numba",
        "numpy",
        *([RIVAL] if run.method == RIVAL else []),
    ]
    versions = [
        f"python {platform.python_version()}",
        *(f"{name} {version(name)}" for name in packages),
    ]
    if result is None:
        return Outcome({"status": "none", "versions": "; ".join(versions)})
    row = {
        "status": result.status,
        "value": str(result.value),
        "makespan": str(result.makespan),
        "lower_bound": str(result.lower_bound),
        "seconds": f"{result.seconds:.3f}",
        "seconds_to_best": "" if run.method == RIVAL else f"{result.seconds_to_best:.3f}",
        "evaluations": str(result.history[-1].evaluations or ""),
        "versions": "; ".join(versions),
    }
    return Outcome(row, schedule_to_json(result.schedule))


def _solved(problem: Problem, method: str, settings: Settings) -> Result | None:
    if method == RIVAL:
        from fjsp_parallel.bench.rival import solve_with_pyjobshop

        return solve_with_pyjobshop(problem, settings)
    warm_up(problem, method, settings)
    return solve(problem, method, **vars(settings))
