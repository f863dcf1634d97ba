"""Plans a campaign's runs, does those that are missing, and sums them up."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from fjsp_parallel.campaign.best_known import BestKnown
from fjsp_parallel.campaign.cluster import run_on_dask
from fjsp_parallel.campaign.configurations import configurations
from fjsp_parallel.campaign.due_dates import require_factor
from fjsp_parallel.campaign.instances import Instance, Source, instances_in, with_lasting_names
from fjsp_parallel.campaign.ledger import Ledger
from fjsp_parallel.campaign.local import run_locally
from fjsp_parallel.campaign.single_run import SingleRun, failed
from fjsp_parallel.campaign.statistics import Measurement
from fjsp_parallel.campaign.summary import Summary, summarise
from fjsp_parallel.errors import InputError, printable, refuse, require_whole
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.files.output import check_output, make_folder, write_atomically
from fjsp_parallel.problem.statement import Objective
from fjsp_parallel.problem.values.arguments import native
from fjsp_parallel.problem.values.freezing import as_tuple
from fjsp_parallel.search.settings import usable_cores
from fjsp_parallel.solving.methods import Methods

_AS_THEY_ARE = ReadOptions()


class Campaign:
    def __init__(
        self, output: Path, best_known: Path | None = None, scheduler: str | None = None
    ) -> None:
        self.scheduler, self.plot = scheduler, output.with_suffix(".png") if output.name else output
        check_output(output, [".csv"], filter(None, [best_known]))
        check_output(self.plot, [".png"])
        self.ledger = Ledger(output, BestKnown(best_known))
        self.report = output.with_name(f"{output.stem}-report")
        ours = output, self.ledger.schedules, self.ledger.histories, self.report, best_known
        self._own_files = {path.resolve() for path in ours if path}
        self.runs: list[SingleRun] = []
        self._has_faults = False

    def plan(
        self,
        sources: Sequence[Source],
        methods: Methods,
        seeds: int | Iterable[int],
        options: Mapping[str, Any],
        due_factors: Sequence[float] = (),
        reading: ReadOptions = _AS_THEY_ARE,
    ) -> list[SingleRun]:
        """Gives the runs that it adds."""
        for due_factor in due_factors:
            require_factor(due_factor)
        check_output(self.ledger.path, [".csv"], [own for own in sources if isinstance(own, Path)])
        # A Dask worker takes one run per thread that it has.
        tried = configurations(methods, options, 1 if self.scheduler else usable_cores())
        instances = with_lasting_names(instances_in(sources, self._own_files, reading), self.ledger)
        factors: list[float | None] = [*dict.fromkeys(due_factors)]
        runs, numbers = [], _seeds(seeds)
        is_left_open = not (factors or all(own.objective for own in tried))
        for instance in instances:
            is_needed = is_left_open or self.ledger.best_known.has(instance.name)
            stated = _own_objective(instance) if is_needed else "makespan"
            self.ledger.best_known.objectives[instance.name] = stated
            for factor, own, seed in product(factors or [None], tried, numbers):
                objective = own.objective or ("tardiness" if factors else stated)
                settings = replace(own.settings, seed=seed, objective=objective)
                runs.append(SingleRun(instance, replace(own, settings=settings), factor))
        self.runs += runs
        return runs

    def run(self, runs: Sequence[SingleRun], tell: Callable[[str], object]) -> None:
        for run in runs:
            if run.instance.fault:
                self.ledger.record(run, failed(run.instance.fault))
        missing = [run for run in runs if not (run.instance.fault or self.ledger.is_done(run))]
        threads = max(run.settings.workers for run in runs)
        tell(f"{len(missing)} of {len(runs)} runs to do, with up to {threads} threads each.")
        outcomes = (
            run_on_dask(missing, self.scheduler)
            if self.scheduler and missing
            else run_locally(missing, usable_cores())
        )
        with closing(outcomes):
            for done, (run, outcome) in enumerate(outcomes, 1):
                row = self.ledger.record(run, outcome)
                self._has_faults |= outcome.is_fault
                found = (
                    f"{row['value']} ({row['status']}) in {row['seconds']} s"
                    if row["value"]
                    else row["error"] or "no schedule"
                )
                tell(printable(f"[{done}/{len(missing)}] {run}: {found}"))
        self.ledger.save()

    def measurements(self, runs: Sequence[SingleRun]) -> list[Measurement]:
        rows = ((run, self.ledger.row_of(run)) for run in runs)
        return [
            Measurement(run.label, row, self.ledger.history_of(row)) for run, row in rows if row
        ]

    def summary(self, writes_report: bool = True) -> Summary:
        measured = self.measurements(self.runs)
        summary = summarise(measured, self.ledger.best_known, self._has_faults)
        if not writes_report:
            return summary
        from fjsp_parallel.campaign.report import report_files

        plot, files = report_files(measured, summary)
        write_atomically(self.plot, plot)
        make_folder(self.report)
        for name, data in files.items():
            write_atomically(self.report / name, data)
        where = f"Runs: {self.ledger.path}; plot: {self.plot}; tables and figures: {self.report}"
        return replace(summary, text=f"{summary.text}\n\n{printable(where)}")


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if isinstance(seeds, int):
        require_whole("seeds", seeds, 1, 100_000)
        return list(range(seeds))
    if not (listed := list(map(native, as_tuple(seeds, "seeds", object)))):
        raise refuse("seeds", "the list is empty")
    for seed in listed:
        require_whole("seed", seed, 0, 2**64)
    return list(dict.fromkeys(listed))


def _own_objective(instance: Instance) -> Objective:
    """A file that cannot be read fails in its run, which says why."""
    with suppress(InputError):
        return instance.problem().objective or "makespan"
    return "makespan"
