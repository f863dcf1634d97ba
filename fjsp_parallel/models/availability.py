"""Whether OR-Tools can be loaded. The methods that do not need it work either way."""

import logging
import sys
from functools import cache
from importlib import import_module

from fjsp_parallel.errors import InputError

_log = logging.getLogger("fjsp_parallel")


@cache
def why_no_ortools() -> str | None:
    try:
        import_module("ortools.sat.python.cp_model")
        import_module("ortools.linear_solver.pywraplp")
    except (ImportError, OSError) as error:
        if "highspy" in sys.modules:
            return (
                "OR-Tools cannot be loaded once highspy has been, as each brings its own HiGHS "
                "(OR-Tools issue 5246); use them in separate processes"
            )
        return f"OR-Tools cannot be loaded ({error})"
    return None


def require_ortools(purpose: str) -> None:
    if cause := why_no_ortools():
        raise InputError(f"{cause}. It is needed for {purpose}.")


@cache
def has_ortools() -> bool:
    """For what can do without. The user is told once."""
    if cause := why_no_ortools():
        _log.warning("%s. Going on without CP-SAT, so with fewer proofs.", cause)
    return not cause
