"""Serves the board to this computer alone, until it is interrupted."""

import os
import secrets
import socket
from types import FrameType

import uvicorn

from fjsp_parallel.board.guard import ADDRESS, Guard
from fjsp_parallel.board.routes import Routes
from fjsp_parallel.board.workspace import Workspace
from fjsp_parallel.errors import refuse

_SECONDS_TO_WIND_DOWN = 2


def listening_socket(port: int) -> socket.socket:
    """On any free port if it is 0."""
    try:
        return socket.create_server((ADDRESS, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise refuse("--port", f"cannot listen on {port}: {cause}") from None


class Server(uvicorn.Server):
    def __init__(self, workspace: Workspace, listener: socket.socket) -> None:
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        self.address = f"http://{ADDRESS}:{port}/?token={token}"
        self._routes, self._listener = Routes(workspace), listener
        super().__init__(
            uvicorn.Config(
                Guard(self._routes.app(), token, port),
                http="h11",
                ws="none",
                lifespan="off",
                interface="asgi3",
                log_config=None,
                access_log=False,
                proxy_headers=False,
                server_header=False,
                timeout_graceful_shutdown=_SECONDS_TO_WIND_DOWN,
            )
        )

    def serve_until_ended(self) -> None:
        self.run([self._listener])

    def end(self) -> None:
        self.should_exit = self._routes.is_closing = True
        self._routes.workspace.stop()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Uvicorn's own raises the signal again, which would cut the tidying short."""
        self.end()
