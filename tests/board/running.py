"""A board on a port of its own, and requests to it as its page would make them."""

import json
import threading
import time
from base64 import b64encode
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlsplit

from fjsp_parallel.board.planning import SearchLimits
from fjsp_parallel.board.server import Server, listening_socket
from fjsp_parallel.board.source import Source
from fjsp_parallel.board.workspace import Workspace
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.reading import PlanFile


class Answer(NamedTuple):
    status: int
    body: bytes
    headers: dict

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def error(self):
        return "\n".join(self.json["error"])


class Client:
    def __init__(self, address):
        self.address, parts = address, urlsplit(address)
        self.host, self.query = parts.netloc, parts.query

    def ask(self, method, path, body=None, query=None, **headers):
        """A header that is None is left out."""
        usual = {"Host": self.host, "Origin": f"http://{self.host}" if method == "POST" else None}
        headers = {name: value for name, value in (usual | headers).items() if value is not None}
        connection = HTTPConnection(self.host, timeout=120)
        try:
            connection.request(
                method, f"{path}?{self.query if query is None else query}", body, headers
            )
            response = connection.getresponse()
            return Answer(response.status, response.read(), response.headers)
        finally:
            connection.close()

    def get(self, path):
        answer = self.ask("GET", path)
        assert answer.status == 200, answer.body
        return answer

    def post(self, command, **fields):
        return self.ask("POST", f"/do/{command}", json.dumps(fields))

    def do(self, command, **fields):
        answer = self.post(command, **fields)
        assert answer.status == 200, answer.body
        return answer.json

    def drop(self, files):
        listed = [{"name": name, "data": b64encode(data).decode()} for name, data in files.items()]
        return self.post("open", files=listed)

    def settled(self):
        """The status, once no search runs."""
        while (status := self.get("/status").json)["work"] and status["work"]["search"]:
            time.sleep(0.02)
        return status

    def keep(self, kind, **fields):
        self.do("change", kind=kind, fields=fields)
        return self.do("keep", plan=self.settled()["work"]["plan"])

    def saved(self, what, folder):
        (folder / what).write_bytes(self.get(f"/download/{what}").body)
        return folder / what


class Board(Client):
    def __init__(self, files, seconds, options):
        self.workspace, self.listener = Workspace(SearchLimits(seconds, 2)), listening_socket(0)
        if files:
            plan = PlanFile(files[1], ReadOptions()) if files[1:] else None
            start = {"start": plan.clock()} if plan else {}
            self.workspace.open(Source.on_disk(files[0], ReadOptions(**start, **options), plan))
        self.server = Server(self.workspace, self.listener)
        super().__init__(self.server.address)
        self.thread = threading.Thread(target=self.server.serve_until_ended)
        self.thread.start()

    def end(self):
        self.server.end()
        self.thread.join()
        self.workspace.close()
        self.listener.close()

    @property
    def shown(self):
        return self.workspace.work.history.shown.result

    def entry(self, job, step):
        return next(e for e in self.shown.schedule.operations if (e.job, e.step) == (job, step))


def steps(job, step=1):
    return [{"job": job, "step": step}]
