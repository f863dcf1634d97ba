"""The board's addresses. None of them reads a file that a request names."""

import asyncio
import json
import logging
import secrets
import threading
from collections.abc import Awaitable, Callable
from contextlib import nullcontext
from hashlib import sha256
from time import monotonic
from typing import Any
from urllib.parse import quote as url_quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from fjsp_parallel.board.commands import (
    COMMANDS,
    MOST_UPLOAD_BYTES,
    carry_out,
    most_bytes,
    too_large,
)
from fjsp_parallel.board.downloads import DOWNLOADS, download
from fjsp_parallel.board.guard import HEADERS, refusal
from fjsp_parallel.board.status import status
from fjsp_parallel.board.views import load_view, plan_view, reasons_view
from fjsp_parallel.board.workspace import Workspace
from fjsp_parallel.errors import InputError, printable, quote
from fjsp_parallel.report.templates import import_map, templates

_LONGEST_WAIT, _POLL_SECONDS = 20.0, 0.1
_Handler = Callable[[Request], Awaitable[Response]]
_log = logging.getLogger("fjsp_parallel")


class Routes:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.is_closing = workspace, False
        self._lock = threading.Lock()
        self._drawing = threading.Lock()  # Matplotlib is not made for threads

    def app(self) -> Starlette:
        routes: list[tuple[str, str, _Handler]] = [
            ("GET", "/", self._page),
            ("GET", "/status", self._status),
            ("GET", "/view/{name}", self._view),
            ("GET", "/download/{name}", self._download),
            ("POST", "/do/{name}", self._command),
        ]
        app = Starlette(
            routes=[Route(path, _answering(own), methods=[verb]) for verb, path, own in routes],
            exception_handlers={HTTPException: _not_here},
        )
        app.router.redirect_slashes = False
        return app

    async def _page(self, _: Request) -> Response:
        nonce = secrets.token_urlsafe(16)
        page = templates("board").get_template("board.html")
        policy = (
            f"default-src 'none'; script-src 'nonce-{nonce}'; style-src 'unsafe-inline'; "
            "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
            "frame-ancestors 'none'"
        )
        return HTMLResponse(
            page.render(
                nonce=nonce, modules=import_map("board", "board.js"), most=MOST_UPLOAD_BYTES
            ),
            headers=HEADERS | {"Content-Security-Policy": policy},
        )

    async def _status(self, request: Request) -> Response:
        """Waits a while for it to differ from the one that the page has `seen`."""
        until, seen = monotonic() + _LONGEST_WAIT, request.query_params.get("seen")
        while True:
            now = await run_in_threadpool(self._marked_status)
            if now["mark"] != seen or self.is_closing or monotonic() > until:
                return _json(now)
            await asyncio.sleep(_POLL_SECONDS)

    def _marked_status(self) -> dict[str, Any]:
        now = status(self.workspace)
        return now | {"mark": sha256(json.dumps(now).encode()).hexdigest()[:16]}

    async def _view(self, request: Request) -> Response:
        name = _one_of(request, ("plan", "reasons", "load"))

        def view() -> Response:
            work = self.workspace.work
            with work.lock:
                shown, kept = work.history.shown, work.history.kept
            if name == "plan":
                return _json(plan_view(shown, kept))
            return _json(reasons_view(shown) if name == "reasons" else load_view(shown))

        return await run_in_threadpool(view)

    async def _download(self, request: Request) -> Response:
        what = _one_of(request, DOWNLOADS)

        def file() -> Response:
            work = self.workspace.work
            if work.history.on_trial:
                raise InputError("a change is on trial; keep it or discard it first")
            with self._drawing:
                name, data = download(work.history.kept, what, work.journal.name)
            saved_as = f"attachment; filename*=UTF-8''{url_quote(name, errors='replace')}"
            headers = HEADERS | {"Content-Disposition": saved_as}
            return Response(data, headers=headers, media_type="application/octet-stream")

        return await run_in_threadpool(file)

    async def _command(self, request: Request) -> Response:
        command, body = _one_of(request, tuple(COMMANDS)), bytearray()
        most, stated = most_bytes(command), request.headers.get("content-length", "0")
        if int(stated) > most:
            raise HTTPException(413, too_large(command))
        async for chunk in request.stream():
            body += chunk
            if len(body) > most:
                raise HTTPException(413, too_large(command))

        def act() -> Response:
            with nullcontext() if command == "stop" else self._lock:
                carry_out(self.workspace, command, bytes(body))
                return _json(self._marked_status())

        return await run_in_threadpool(act)


def _one_of(request: Request, names: tuple[str, ...]) -> str:
    name: str = request.path_params["name"]
    if name not in names:
        raise HTTPException(404, f"{quote(name)} is not one of {', '.join(names)}")
    return name


def _json(content: object) -> Response:
    text = json.dumps(content, separators=(",", ":"))
    return Response(text, headers=HEADERS, media_type="application/json")


def _answering(handler: _Handler) -> _Handler:
    """Whatever goes wrong is told to the page, and the board goes on."""

    async def answer(request: Request) -> Response:
        try:
            return await handler(request)
        except HTTPException as error:
            return refusal(error.status_code, error.detail)
        except InputError as error:
            return refusal(400, *str(error).splitlines())
        except ClientDisconnect:
            return refusal(400, "the request was cut short")
        except Exception as error:
            cause = printable(f"the board failed at this; please report: {error!r}")
            _log.error(cause)
            return refusal(500, cause)

    return answer


def _not_here(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    asked = f"{request.method} {quote(request.scope['path'])}"
    return refusal(error.status_code, f"the board has nothing for {asked}")
