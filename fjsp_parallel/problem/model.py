"""A shop as the user states it: immutable, in the user's names and units."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from fjsp_parallel.problem.consistency import check_problem
from fjsp_parallel.problem.freezing import NOTHING, as_tuple, assign, frozen_downtime, frozen_setups
from fjsp_parallel.problem.jobs import Job, Parallel
from fjsp_parallel.problem.statement import Statement
from fjsp_parallel.problem.times import Time


@dataclass(frozen=True, slots=True, init=False, repr=False)
class Problem(Statement):
    """A flexible job shop with parallel operations and job precedences.

    Building one checks it, and raises `InputError` with everything that is wrong.
    Without `machines`, they are those that the operations name.
    """

    def __init__(
        self,
        jobs: Iterable[Job],
        parallel: Iterable[Parallel] = (),
        *,
        machines: Iterable[str] | None = None,
        name: str = "",
        downtime: Mapping[str, Iterable[Sequence[Time]]] = NOTHING,
        setups: Mapping[str, Mapping[str, Mapping[str, Time]]] = NOTHING,
    ) -> None:
        assign(self, jobs=as_tuple(jobs, "jobs", Job), name=name)
        assign(self, parallel=as_tuple(parallel, "parallel", Parallel))
        if machines is None:
            machines = list({machine: 0 for work in self.work() for machine in work.options})
        assign(
            self,
            machines=as_tuple(machines, "machines", object),
            downtime=frozen_downtime(downtime),
            setups=frozen_setups(setups),
        )
        check_problem(self)

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.jobs)} jobs, "
            f"{self.operation_count} operations, {len(self.machines)} machines>"
        )
