"""What goes to standard error: progress, notices and errors. Users' text is never markup."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress as Display
from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

from fjsp_parallel.errors import InputError
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.report.verdict import value_wording
from fjsp_parallel.schedule.progress import Progress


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
def live_progress(objective: str, clock: Clock | None) -> Iterator[Callable[[Progress], None]]:
    """A line that follows the search, on a terminal only."""
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}"),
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
        length = value_wording(objective, Wording(clock).length)
        line = display.add_task("starting")
        yield lambda now: display.update(
            line,
            description=f"best {objective} {length(now.value)}, "
            f"bound {length(now.lower_bound)}, time",
        )
