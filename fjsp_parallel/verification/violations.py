"""What the validator reports."""

from dataclasses import dataclass

from fjsp_parallel.errors import printable

# Each rule, with the paper's equation for it where the paper has one.
EQUATIONS: dict[str, int | None] = {
    "unknown-operation": None,
    "duplicate-operation": 3,
    "missing-operation": 3,
    "machine-eligibility": 3,
    "duration": 2,
    "machine-overlap": 5,
    "job-order": 6,
    "negative-start": 7,
    "parallel-machine": 3,
    "parallel-start": 8,
    "parallel-end": 9,
    "job-precedence": 10,
    "release": None,
    "downtime": None,
    "setup": None,
    "shift": None,
    "unbroken": None,
    "operation-precedence": None,
    "wait": None,
    "pin": None,
    "batch-together": None,
    "batch-family": None,
    "batch-capacity": None,
    "batch-precedence": None,
    "person-eligibility": None,
    "person-together": None,
    "person-overlap": None,
    "setup-kept": None,
    "setup-together": None,
    "setter-eligibility": None,
    "tool-capacity": None,
    "crew-capacity": None,
    "last-lot": None,
    "max-wait": None,
    "stock": None,
}


@dataclass(frozen=True)
class Violation:
    """One breach of one rule. `operations` are the (job, step) pairs involved."""

    rule: str
    message: str
    operations: tuple[tuple[str, int], ...]

    @property
    def equation(self) -> int | None:
        return EQUATIONS[self.rule]

    def __str__(self) -> str:
        equation = f" (equation {self.equation})" if self.equation else ""
        return printable(f"{self.rule}{equation}: {self.message}")
