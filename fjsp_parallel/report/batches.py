"""How full a plan's batches are, and how many runs they save."""

from collections.abc import Iterator
from typing import NamedTuple

from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.times import Time, exact, plain, written
from fjsp_parallel.verification.runs import Run, Sequences


class Fullness(NamedTuple):
    size: Time
    capacity: Time

    @property
    def share(self) -> float:
        return self.size / self.capacity

    @property
    def percent(self) -> str:
        """Rounded down, so that 100% is full."""
        return f"{100 * exact(self.size) // exact(self.capacity)}%"

    def __str__(self) -> str:
        return f"{written(self.size)} of {written(self.capacity)} ({self.percent})"


def fullness(problem: Problem, sequences: Sequences, run: Run) -> Fullness | None:
    """None on a machine without batches."""
    batching = problem.batching.get(run.machine)
    return Fullness(plain(sequences.size(run)), batching.capacity) if batching else None


def batch_figures(problem: Problem, sequences: Sequences) -> dict[str, str]:
    """A parallel operation runs as one in any case, so it saves nothing here."""
    if not (runs := list(_batches(problem, sequences))):
        return {}
    members = sum(len(sequences.members(run)) for run, _ in runs)
    mean = sum(full.share for _, full in runs) / len(runs)
    return {
        "Batches": f"{len(runs):,} ({mean:.0%} full)",
        "Runs saved": f"{members - len(runs):,} of {members:,}",
    }


def _batches(problem: Problem, sequences: Sequences) -> Iterator[tuple[Run, Fullness]]:
    for machine in problem.batching:
        for run, _ in sequences.with_setups(machine):
            if not run.is_cut_short and (full := fullness(problem, sequences, run)):
                yield run, full
