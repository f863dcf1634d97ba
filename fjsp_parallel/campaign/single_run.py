"""One run of a campaign. It carries all that it needs, so it can run on any machine."""

import pickle
import platform
from collections.abc import Generator
from dataclasses import dataclass
from importlib.metadata import version
from typing import NamedTuple

from fjsp_parallel.campaign.configurations import RIVAL, Configuration
from fjsp_parallel.campaign.due_dates import with_due_dates, with_factor
from fjsp_parallel.campaign.instances import Instance
from fjsp_parallel.campaign.own_code import pickled
from fjsp_parallel.errors import InputError, InvalidScheduleError, refuse
from fjsp_parallel.formats.json_files.schedules import schedule_to_json
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.solving.functions import in_words
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.solve import solve
from fjsp_parallel.solving.warm_up import warm_up

Row = dict[str, str]


@dataclass(frozen=True)
class SingleRun:
    instance: Instance
    configuration: Configuration
    due_factor: float | None = None

    @property
    def name(self) -> str:
        return with_factor(self.instance.name, self.due_factor)

    @property
    def label(self) -> str:
        return self.configuration.label

    @property
    def settings(self) -> Settings:
        return self.configuration.settings

    def __str__(self) -> str:
        return f"{self.name} {self.label} seed {self.settings.seed}"

    def identity(self) -> Row:
        """What makes two runs the same run."""
        settings, reading = self.settings, self.instance.reading
        answers = [*reading.answers(), *([("start", reading.start)] if reading.start else [])]
        options = [*self.configuration.further_options(), *(f"{a}={b}" for a, b in answers)]
        fields = {
            "instance": self.name,
            "method": self.configuration.name,
            "seed": settings.seed,
            "objective": settings.objective,
            "effort": settings.effort,
            "time_limit": settings.time_limit,
            "generations": settings.generations,
            "population": settings.genetic.population,
            "workers": settings.workers,
            "options": "; ".join(options),
            "code_sha256": self.configuration.digest,
            "file_sha256": self.instance.digest,
        }
        return {name: "" if value is None else str(value) for name, value in fields.items()}

    def packed(self) -> bytes:
        try:
            return pickled(self) if self.configuration.digest else pickle.dumps(self)
        except Exception as error:
            cause = f"it cannot be sent to another process: {error}"
            raise refuse(f"method {self.label}", cause) from None


class Outcome(NamedTuple):
    row: Row
    schedule_json: str | None = None
    history: tuple[Progress, ...] = ()
    is_fault: bool = False  # a wrong schedule or a crash, and no mere refusal of a file


Outcomes = Generator[tuple[SingleRun, Outcome], None, None]


def failed(cause: object, is_fault: bool = False) -> Outcome:
    error = " / ".join(str(cause).splitlines()[:3])
    return Outcome({"status": "error", "error": error}, is_fault=is_fault)


def execute(packed: bytes) -> Outcome:
    """Never raises, as one failure must not end a campaign."""
    try:
        run: SingleRun = pickle.loads(packed)
        problem = run.instance.problem()
        if run.due_factor is not None:
            problem = with_due_dates(problem, run.due_factor)
        result = _solved(problem, run.configuration)
    except InputError as error:
        return failed(error, isinstance(error, InvalidScheduleError))
    except (Exception, SystemExit) as error:
        return failed(in_words(error), True)
    is_rival = run.configuration.method == RIVAL
    packages = ["fjsp-parallel", "ortools", "numba", "numpy", *[RIVAL] * is_rival]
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
        "seconds": f"{result.seconds:.4f}",
        "seconds_to_best": "" if is_rival else f"{result.seconds_to_best:.4f}",
        "evaluations": str(result.history[-1].evaluations or ""),
        "versions": "; ".join(versions),
    }
    return Outcome(row, schedule_to_json(result.schedule), result.history)


def _solved(problem: Problem, own: Configuration) -> Result | None:
    if own.method == RIVAL:
        from fjsp_parallel.campaign.rival import solve_with_pyjobshop

        return solve_with_pyjobshop(problem, own.settings)
    if isinstance(own.method, str):
        warm_up(problem, own.method, own.settings)
    return solve(problem, own.method, warm_start=own.warm_start, **vars(own.settings))
