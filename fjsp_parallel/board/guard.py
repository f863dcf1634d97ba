"""Lets only the planner's own page in.

Any site in the browser can send requests to a local port, and can give it a name of its own.
The token stops those that read, Host a borrowed name, and Origin those that would change.
"""

import json
from secrets import compare_digest

from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

ADDRESS = "127.0.0.1"
HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def refusal(status: int, *lines: str) -> Response:
    # Escaped, as a request may hold text that is no Unicode.
    return Response(json.dumps({"error": lines}), status, HEADERS, "application/json")


class Guard:
    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        names = (ADDRESS, "localhost")
        self._hosts = {f"{name}:{port}" for name in names} | set(names if port == 80 else ())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        cause = self._objection(Request(scope))
        await (refusal(403, cause) if cause else self._app)(scope, receive, send)

    def _objection(self, request: Request) -> str | None:
        hosts, origins = request.headers.getlist("host"), request.headers.getlist("origin")
        if len(hosts) != 1 or hosts[0].lower() not in self._hosts:
            return f"the Host is wrong; the board answers only as {min(self._hosts)}"
        token = request.query_params.get("token", "").encode(errors="replace")
        if not compare_digest(token, self._token):
            return "the token is missing or wrong; open the whole address that fjsp board printed"
        if origins != [f"http://{hosts[0].lower()}"] and (origins or request.method != "GET"):
            return "the Origin is missing or wrong; only the board's own page may ask for this"
        return None
