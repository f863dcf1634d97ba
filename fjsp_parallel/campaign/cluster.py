"""Runs a campaign on a Dask cluster, which needs this package but none of its files."""

import logging
from collections.abc import Sequence
from time import sleep
from typing import Any

from fjsp_parallel.campaign.single_run import Outcomes, SingleRun, execute, failed
from fjsp_parallel.errors import InputError, quote, refuse
from fjsp_parallel.problem.values.wording import counted
from fjsp_parallel.search.supervision import WAIT_SECONDS

_CONNECT_SECONDS = 10


def run_on_dask(runs: Sequence[SingleRun], address: str) -> Outcomes:
    """Dask itself hands a dead worker's runs to the others."""
    try:
        import distributed
    except ModuleNotFoundError:
        raise refuse("--scheduler", "this needs Dask: pip install 'dask[distributed]'") from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise refuse(
            "--scheduler", f"no Dask scheduler answers at {quote(address)} ({error})"
        ) from None
    with client:
        if not client.nthreads():
            logging.getLogger("fjsp_parallel").warning("The cluster has no workers yet; waiting.")
        pending = {client.submit(execute, run.packed(), pure=False): run for run in runs}
        finished = dask.as_completed(pending, loop=client.loop)
        while pending:
            if client.status != "running":
                raise _lost(address, len(pending))
            if not finished.has_ready():
                sleep(WAIT_SECONDS)
                continue
            future = next(finished)
            try:
                outcome = future.result()
            except Exception as error:
                if future.status != "error":
                    raise _lost(address, len(pending)) from None
                outcome = failed(f"on the cluster: {error!r}", True)
            yield pending.pop(future), outcome


def _lost(address: str, left: int) -> InputError:
    cause = f"the Dask scheduler at {quote(address)} is gone, with {counted(left, 'run')} to do"
    return refuse("--scheduler", f"{cause}; the finished ones are kept, so run this again")
