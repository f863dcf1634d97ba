"""Plans a campaign's runs, does those that are missing, and sums them up."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from fjsp_parallel.bench.cluster import run_on_dask
from fjsp_parallel.bench.due_dates import require_factor, with_factor
from fjsp_parallel.bench.ledger import Ledger, read_best_known
from fjsp_parallel.bench.local import run_locally
from fjsp_parallel.bench.single_run import RIVAL, SingleRun, failed
from fjsp_parallel.bench.summary import summary_plot, summary_table
from fjsp_parallel.errors import InputError, printable, refuse, require_choice, require_whole
from fjsp_parallel.formats.files.decoding import read_bytes
from fjsp_parallel.formats.files.output import check_output, write_atomically
from fjsp_parallel.formats.reading import parse_problem
from fjsp_parallel.formats.tables.spellings import natural_order
from fjsp_parallel.formats.writing import PROBLEM_EXTENSIONS
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.search.settings import GeneticSettings, Settings, usable_cores
from fjsp_parallel.solving.methods import METHODS

_COMPLEX = ".input"  # complex job shops


class Campaign:
    def __init__(
        self, paths: Sequence[Path], output: Path, best_known: Path | None, scheduler: str | None
    ) -> None:
        self.scheduler, self.plot = scheduler, output.with_suffix(".png") if output.name else output
        check_output(output, [".csv"], [*paths, *filter(None, [best_known])])
        check_output(self.plot, [".png"])
        self.ledger = Ledger(output, read_best_known(best_known) if best_known else {})
        own = {path.resolve() for path in (output, self.ledger.schedules, best_known) if path}
        self.files = _named(_problem_files(paths, own))
        self.runs: list[SingleRun] = []
        self._unreadable: dict[str, InputError] = {}

    def plan(
        self,
        methods: Sequence[str],
        seeds: int,
        objective: Objective | None,
        time_limit: float | None,
        generations: int | None,
        workers: int | None,
        population: int | None,
        due_factors: Sequence[float] = (),
        effort: float | None = None,
    ) -> None:
        for due_factor in due_factors:
            require_factor(due_factor)
        require_whole("seeds", seeds, 1, 100_000)
        # A Dask worker takes one run per thread that it has.
        most = 1 if self.scheduler else usable_cores()
        asked = Settings(
            objective or "makespan",
            time_limit,
            generations,
            most if workers is None else workers,
            0,
            GeneticSettings(population),
            effort,
        )
        settings = {method: _for_method(method, asked, most) for method in methods}
        factors: list[float | None] = [*dict.fromkeys(due_factors)]
        for (name, path), factor in product(self.files.items(), factors or [None]):
            instance = with_factor(name, factor)
            try:
                data = read_bytes(path)
            except InputError as error:
                data, self._unreadable[instance] = b"", error
            is_known = name.casefold() in self.ledger.best_known
            stated = _own_objective(data, path) if is_known or not (objective or factors) else None
            wanted = objective or ("tardiness" if factors else stated) or "makespan"
            if stated == "tardiness":
                self.ledger.known_tardiness.add(name)
            self.runs += [
                SingleRun(
                    instance,
                    path.name,
                    data,
                    method,
                    replace(own, seed=seed, objective=wanted),
                    factor,
                )
                for method, own in settings.items()
                for seed in range(seeds)
            ]

    def run(self, tell: Callable[[str], None]) -> None:
        for run in self.runs:
            if run.instance in self._unreadable:
                self.ledger.record(run, failed(self._unreadable[run.instance]))
        missing = [
            t
            for t in self.runs
            if not self.ledger.is_done(t) and t.instance not in self._unreadable
        ]
        threads = max(run.settings.workers for run in self.runs)
        tell(f"{len(missing)} of {len(self.runs)} runs to do, with up to {threads} threads each.")
        outcomes = (
            run_on_dask(missing, self.scheduler)
            if self.scheduler and missing
            else run_locally(missing, usable_cores())
        )
        for done, (run, outcome) in enumerate(outcomes, 1):
            row = self.ledger.record(run, outcome)
            found = (
                f"{row['value']} ({row['status']}) in {row['seconds']} s"
                if row["value"]
                else row["error"] or "no schedule"
            )
            tell(printable(f"[{done}/{len(missing)}] {run}: {found}"))
        self.ledger.save()

    def summarise(self) -> str:
        rows = [row for run in self.runs if (row := self.ledger.row_of(run))]
        write_atomically(self.plot, summary_plot(rows))
        return f"{summary_table(rows)}\n\n" + printable(
            f"Runs: {self.ledger.path}; plot: {self.plot}"
        )


def _own_objective(data: bytes, path: Path) -> Objective:
    """A file that cannot be read fails in its run, which says why."""
    with suppress(InputError):
        return parse_problem(data, path).objective or "makespan"
    return "makespan"


def _for_method(name: str, asked: Settings, most_workers: int) -> Settings:
    require_choice("method", name, (*METHODS, RIVAL))
    if name == RIVAL and find_spec(RIVAL) is None:
        raise refuse("method", "pyjobshop is not installed: pip install pyjobshop")
    method = METHODS["cpsat" if name == RIVAL else name]
    settings = replace(
        asked,
        generations=asked.generations if method.counts_generations else None,
        workers=min(asked.workers, most_workers) if method.threaded else 1,
    )
    settings = method.with_defaults(settings)
    if name == RIVAL and settings.time_limit is None:  # it counts no work
        settings = replace(settings, time_limit=settings.effort)
    return replace(settings, effort=None) if name == RIVAL else settings


def _problem_files(paths: Sequence[Path], own: set[Path]) -> list[Path]:
    files: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise refuse(str(path), "there is no such file or folder")
        found = [path]
        if path.is_dir():
            inside = (
                f
                for f in path.rglob("*")
                if f.suffix.lower() in (*PROBLEM_EXTENSIONS, _COMPLEX)
                and not f.name.startswith((".", "~$"))
            )
            found = [
                Path(name)
                for name in natural_order(
                    str(f) for f in inside if own.isdisjoint([f.resolve(), f.parent.resolve()])
                )
            ]
        if not found:
            raise refuse(str(path), "this folder has no problem files")
        files.update((file.resolve(), file) for file in found)
    return list(files.values())


def _named(files: list[Path]) -> dict[str, Path]:
    """By the name without extension, or by the whole path where two would share that."""
    stem = {file: file.stem.removesuffix(".cjs") for file in files}
    uses = Counter(stem.values())
    return {printable(own if uses[own] == 1 else f.as_posix()): f for f, own in stem.items()}
