"""Checks schedules: the validator, the CP-SAT `oracle`, and Hypothesis `strategies`.

The last two are modules to import by name, so that the validator loads no solver.
"""

from fjsp_parallel.verification.validator import validate
from fjsp_parallel.verification.violations import Violation

__all__ = ["Violation", "validate"]
