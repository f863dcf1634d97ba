"""Runs a campaign in processes of this machine, with no more solver threads than cores."""

import os
import signal
import threading
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection

from fjsp_parallel.campaign.single_run import Outcome, Outcomes, SingleRun, execute, failed
from fjsp_parallel.search.supervision import WAIT_SECONDS


def run_locally(runs: Sequence[SingleRun], cores: int) -> Outcomes:
    """Each process has a pool to itself, so that its death fails only its own run."""
    # Unlike Python's own, its processes do not run the user's script again.
    from loky import ProcessPoolExecutor

    lifeline, held_end = Pipe(duplex=False)
    waiting = deque(runs)
    pools: list[ProcessPoolExecutor] = []
    running: dict[Future[Outcome], tuple[SingleRun, ProcessPoolExecutor]] = {}
    try:
        while waiting or running:
            threads = sum(run.settings.workers for run, _ in running.values())
            if waiting and threads + waiting[0].settings.workers <= cores:
                if len(pools) == len(running):
                    pools.append(
                        ProcessPoolExecutor(1, initializer=_tie_to_campaign, initargs=(lifeline,))
                    )
                pool = next(
                    own for own in pools if all(own is not busy for _, busy in running.values())
                )
                run = waiting.popleft()
                running[pool.submit(execute, run.packed())] = run, pool
                continue
            for future in wait(running, WAIT_SECONDS, FIRST_COMPLETED).done:
                run, pool = running.pop(future)
                try:
                    outcome = future.result()
                except BrokenProcessPool:
                    pools.remove(pool)
                    pool.shutdown()
                    outcome = failed("the solver's process died, perhaps for lack of memory", True)
                yield run, outcome
    finally:
        with held_end, lifeline:
            if running:
                held_end.close()
            for pool in pools:
                pool.shutdown()


def _tie_to_campaign(lifeline: Connection) -> None:
    """However the campaign ends, its end of the pipe closes, and this process leaves."""

    def leave() -> None:
        with suppress(OSError):  # which is how Windows reports the closed pipe
            lifeline.poll(None)
        os._exit(1)

    # A run cut short by Ctrl-C must not be recorded as finished.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave, daemon=True).start()
