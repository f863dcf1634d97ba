"""What goes to standard error: progress, notices and errors. Users' text is never markup."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter

from rich.console import Console
from rich.progress import Progress as Display
from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

from fjsp_parallel.errors import Fault, InputError, printable
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.report.verdict import value_wording
from fjsp_parallel.schedule.progress import Progress

_QUIET_SECONDS = 5


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def complain(error: InputError) -> None:
    for line in str(error).splitlines():
        tell(line if line.startswith("    --") else f"error: {line}")


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextmanager
def show_notices() -> Iterator[None]:
    log, handler = logging.getLogger("fjsp_parallel"), _Notices()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


@contextmanager
def only_warnings() -> Iterator[None]:
    """For reading a shop again, whose account would bury an answer of a few lines."""
    log = logging.getLogger("fjsp_parallel")
    log.setLevel(logging.WARNING)
    try:
        yield
    finally:
        log.setLevel(logging.INFO)


@contextmanager
def live_progress(objective: str, clock: Clock | None) -> Iterator[Callable[[Progress], None]]:
    """Follows the search, on a terminal only."""
    length = value_wording(objective, Wording(clock).length)
    with _status_line() as show:
        yield lambda now: show(
            f"best {objective} {length(now.value)}, bound {length(now.lower_bound)}, time"
        )


@contextmanager
def live_stages() -> Iterator[Callable[[str], None]]:
    """Says what is being done. Without a terminal, it does so every few seconds."""
    told = perf_counter()

    def now_and_then(stage: str) -> None:
        nonlocal told
        if perf_counter() - told >= _QUIET_SECONDS:
            told = perf_counter()
            tell(printable(f"{stage} ..."))

    with _status_line() as show:
        yield show if sys.stderr.isatty() else now_and_then


@contextmanager
def _status_line() -> Iterator[Callable[[str], None]]:
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        TimeElapsedColumn(),
        TextColumn("Ctrl-C keeps the best so far"),
    )
    with Display(
        *columns,
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=5,
        disable=not sys.stderr.isatty(),
    ) as display:
        line = display.add_task("starting")
        yield lambda text: display.update(line, description=printable(text))


def write_all(writers: Iterable[Callable[[], Path]], summary: Callable[[], None]) -> None:
    """Files come first, so that a closed pipe cannot cost them, and one failure spares the rest."""
    faults: list[Fault] = []
    for write in writers:
        try:
            tell(printable(f"Wrote {write()}"))
        except InputError as error:
            faults += error.faults
    summary()
    if faults:
        raise InputError(faults)
