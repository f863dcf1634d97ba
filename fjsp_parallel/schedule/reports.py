"""What the shop floor says of a step."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import time

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.values.arguments import check_fields
from fjsp_parallel.problem.values.clock import Length, Moment


@dataclass(frozen=True)
class StepReport:
    """`started` and `finished` are times, or True where the time is not known. A time of day
    alone is the last such time: before now, or for a start before the finish.

    `remaining` is the working time that an unfinished step still needs. Without it,
    `share_done`, from 0 to 1, says how much of its pieces are made.
    `started=False` takes back what an earlier replan was told.
    The machine and the person are by default the planned ones.
    """

    job: str
    step: int
    machine: str | None = None
    started: Moment | time | bool | None = None
    finished: Moment | time | bool | None = None
    remaining: Length | None = None
    person: str | None = None
    # By field, the cell that it was read from.
    cells: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    share_done: float | None = None

    def __post_init__(self) -> None:
        check_fields(self)

    def place(self, name: str) -> str:
        return self.cells.get(name) or f"progress of job {quote(self.job)} step {quote(self.step)}"
