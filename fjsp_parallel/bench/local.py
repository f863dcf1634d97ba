"""Runs a campaign in processes of this machine, with no more solver threads than cores."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing.connection import Connection

from fjsp_parallel.bench.single_run import Outcome, SingleRun, execute, failed
from fjsp_parallel.search.supervision import WAIT_SECONDS


def run_locally(runs: Sequence[SingleRun], cores: int) -> Iterator[tuple[SingleRun, Outcome]]:
    """Each process has a pool to itself, so that its death fails only its own run."""
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)
    waiting = deque(runs)
    idle: list[ProcessPoolExecutor] = []
    running: dict[Future[Outcome], tuple[SingleRun, ProcessPoolExecutor]] = {}
    with held_end:
        while waiting or running:
            while (
                waiting
                and sum(t.settings.workers for t, _ in [*running.values(), (waiting[0], None)])
                <= cores
            ):
                pool = (
                    idle.pop()
                    if idle
                    else ProcessPoolExecutor(1, context, _tie_to_campaign, (lifeline,))
                )
                run = waiting.popleft()
                running[pool.submit(execute, run)] = run, pool
            for future in wait(running, WAIT_SECONDS, FIRST_COMPLETED).done:
                run, pool = running.pop(future)
                try:
                    outcome = future.result()
                    idle.append(pool)
                except BrokenProcessPool:
                    outcome = failed("the solver's process died, perhaps for lack of memory")
                yield run, outcome
        for pool in idle:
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
