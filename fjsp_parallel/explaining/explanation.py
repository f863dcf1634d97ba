"""What is said of one job."""

from dataclasses import dataclass, field

from fjsp_parallel.explaining.causes import Cause
from fjsp_parallel.problem.values.times import Time


@dataclass(frozen=True)
class Part:
    """`on` is the machine, person, tool, crew, material or job. `behind` are the main jobs ahead.

    Work is `outside` if it is on an unlimited machine, such as a subcontractor.
    A material is there at `arrival`, from the job `supplier` or else from a receipt.
    """

    cause: Cause
    time: Time
    on: str | None
    behind: tuple[str, ...] = ()
    outside: bool = False
    arrival: Time | None = None
    supplier: str | None = None


@dataclass(frozen=True)
class Explanation:
    """The `parts` add up to the time from the job's release to its end, the longest first.

    `alone_end` is the earliest that it could end, with only the jobs that it needs in the shop.
    """

    job: str
    end: Time
    late_by: Time
    alone_end: Time
    parts: tuple[Part, ...]
    text: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.text
