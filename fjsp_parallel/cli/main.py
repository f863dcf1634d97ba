"""Puts the commands together, and turns errors into messages and exit statuses."""

import gc
import os
import signal
import sys
import threading
from contextlib import suppress
from importlib.metadata import version
from typing import Annotated, Any

import typer

from fjsp_parallel.cli import board, inspecting, problems, questions, research, schedules, why
from fjsp_parallel.cli.groups import with_groups
from fjsp_parallel.cli.terminal import complain, show_notices
from fjsp_parallel.errors import InputError, InvalidScheduleError, NoScheduleError
from fjsp_parallel.search.supervision import leaving_threads
from fjsp_parallel.solving.functions import came_from_own_function, in_words

BAD_INPUT, INTERRUPTED = 2, 130

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(with_groups(schedules.solve))
app.command()(with_groups(inspecting.inspect))
app.command()(with_groups(schedules.check))
app.command()(with_groups(schedules.replan))
app.command()(with_groups(why.why))
app.command()(with_groups(questions.promise))
app.command()(with_groups(questions.compare))
app.command()(with_groups(questions.risk))
app.command()(with_groups(board.board))
app.command()(problems.template)
app.command()(with_groups(problems.convert))
app.command()(problems.generate)
app.command()(with_groups(research.bench))
app.command()(research.paper)
app.command("compile")(research.compile_kernels)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fjsp-parallel {version('fjsp-parallel')}")
        raise typer.Exit


@app.callback()
def _fjsp(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Schedule a flexible job shop with parallel operations and job precedences.

    Exit status: 0 done, 1 the schedule breaks a rule or none was found that keeps the pins,
    2 bad input or usage.
    """


def run(arguments: list[str] | None = None) -> int:
    try:
        with show_notices():
            app(arguments, prog_name="fjsp")
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except InputError as error:
        complain(error)
        breaks_a_rule = isinstance(error, NoScheduleError | InvalidScheduleError)
        return schedules.BREAKS_A_RULE if breaks_a_rule else BAD_INPUT
    except MemoryError:
        complain(InputError("there is not enough memory for this problem"))
        return BAD_INPUT
    except Exception as error:
        if not came_from_own_function(error):
            raise
        complain(InputError(f"your function failed: {in_words(error)}"))
        return schedules.BREAKS_A_RULE
    return 0


def main(on_interrupt: Any = signal.default_int_handler) -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    # Large problems make millions of objects and no garbage; looking for it takes a third longer.
    gc.set_threshold(1_000_000, 100, 100)
    try:
        signal.signal(signal.SIGINT, on_interrupt)
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # which keeps the best plan
        with leaving_threads():
            status = run()
    except KeyboardInterrupt:
        status = INTERRUPTED
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    gc.freeze()  # nor is there a point in looking for it on the way out
    if any(thread.name == "fjsp-search" for thread in threading.enumerate()):
        # A solver is still winding down, and all that was asked for is written.
        sys.stdout.flush()
        os._exit(status)
    sys.exit(status)
