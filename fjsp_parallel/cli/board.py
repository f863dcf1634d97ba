"""The command that opens the planning board."""

import threading
import webbrowser
from contextlib import closing
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fjsp_parallel.cli.reading import Reading
from fjsp_parallel.cli.terminal import tell
from fjsp_parallel.errors import require_whole
from fjsp_parallel.search.loading import compiling_beyond_searches
from fjsp_parallel.search.settings import Settings


def board(
    problem_file: Annotated[
        Path | None, Argument(metavar="[PROBLEM]", help="Without it, drop a workbook on the page.")
    ] = None,
    plan_file: Annotated[
        Path | None, Argument(metavar="[PLAN]", help="A plan to show, in place of a new one.")
    ] = None,
    port: Annotated[int, Option(help="By default, any that is free.", show_default=False)] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    effort: Annotated[
        float | None,
        Option(help="Work to plan or improve, by default 10. A change gets at most 3."),
    ] = None,
    time_limit: Annotated[float | None, Option(help="The same in seconds.")] = None,
    workers: Annotated[int | None, Option(help="Threads. By default, one per core.")] = None,
    *,
    reading: Reading,
) -> None:
    """Look at the plan in your browser, and change it by dragging."""
    from fjsp_parallel.board.planning import SearchLimits
    from fjsp_parallel.board.server import Server, listening_socket
    from fjsp_parallel.board.source import Source
    from fjsp_parallel.board.workspace import Workspace

    require_whole("--port", port, 0, 65_535)
    # This refuses bad ones.
    Settings(time_limit=time_limit, workers=1 if workers is None else workers, effort=effort)
    workspace = Workspace(SearchLimits(time_limit, workers, effort), reading.profile)
    with listening_socket(port) as listener, compiling_beyond_searches(), closing(workspace):
        if problem_file:
            plan = reading.plan_file(plan_file) if plan_file else None
            options = reading.options(plan)
            workspace.open(Source.on_disk(problem_file, options, plan))
        if workspace.asking and not any(fault.choices for fault in workspace.asking.error.faults):
            raise workspace.asking.error
        server = Server(workspace, listener)
        print(server.address, flush=True)
        tell("The board is open at this address, on this computer only. Ctrl-C ends it.")
        if not no_browser:  # a browser for the terminal would not return
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.serve_until_ended()
