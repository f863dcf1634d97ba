"""Whatever is asked wrongly gets a clear error, changes nothing, and leaves the board running."""

import json
import socket

import pytest

from fjsp_parallel.board.commands import COMMANDS, MOST_UPLOAD_BYTES
from fjsp_parallel.board.downloads import DOWNLOADS
from tests.board.running import Board
from tests.helpers import DATA

PATHS = [
    *(
        ("GET", path)
        for path in ("/", "/status", "/view/plan", "/view/reasons", "/view/load", "/x")
    ),
    *(("GET", f"/download/{name}") for name in DOWNLOADS),
    *(("POST", f"/do/{name}") for name in COMMANDS),
]
PIN = {"steps": [{"job": "J1", "step": 1}], "machine": "M1", "start": 50}


@pytest.fixture(scope="module")
def one_board(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FJSP_STATE_DIR", str(tmp_path_factory.mktemp("state")))
        board = Board([DATA / "table1.json"], 0, {})
        yield board
        board.end()


@pytest.fixture
def board(one_board):
    before = one_board.settled()
    yield one_board
    assert one_board.get("/status").json == before


def refused(answer, status, words):
    return answer.status == status and words in answer.error


def test_it_listens_on_loopback_only_and_each_run_has_its_own_token(board, boards):
    assert board.listener.getsockname()[0] == "127.0.0.1"
    other = boards()
    assert len(board.query) > 32
    assert refused(board.ask("GET", "/", query=other.query), 403, "token")


def test_every_request_needs_the_token(board):
    for query in ("", "token=", "token=wrong", board.query[:-1]):
        for method, path in PATHS:
            assert refused(board.ask(method, path, query=query), 403, "token"), (query, path)
    assert refused(board.ask("GET", "/", query="token=%ff%c3%a9"), 403, "token")


def test_every_request_needs_the_right_host(board):
    port = board.host.partition(":")[2]
    for host in (f"board.invalid:{port}", "127.0.0.1", "127.0.0.1:1", f"localhost.invalid:{port}"):
        for method, path in PATHS:
            answer = board.ask(method, path, Host=host, Origin=f"http://{host}")
            assert refused(answer, 403, "Host"), (host, path)
    assert board.ask("GET", "/", Host=f"localhost:{port}").status == 200


def test_a_change_needs_the_right_origin_and_no_other_site_may_read(board):
    others = ("null", "http://site.invalid", f"https://{board.host}", f"http://{board.host}0")
    for method, path in PATHS:
        for origin in (*others, *[None] * (method == "POST")):
            assert refused(board.ask(method, path, Origin=origin), 403, "Origin"), (origin, path)


def test_nothing_changes_by_get(board):
    assert refused(board.ask("GET", "/do/undo"), 405, "nothing for GET '/do/undo'")


def test_an_upload_has_a_stated_limit(board):
    assert b"Up to 32 MiB" in board.get("/").body
    announced = board.ask("POST", "/do/open", **{"Content-Length": str(2 * MOST_UPLOAD_BYTES)})
    assert refused(announced, 413, "limit of 32 MiB")
    assert refused(board.drop({"big.csv": bytes(MOST_UPLOAD_BYTES + 1)}), 400, "limit of 32 MiB")
    without_length = board.ask("POST", "/do/change", iter([bytes(2**20), b" "]))
    assert refused(without_length, 413, "limit of 1 MiB")


def test_no_request_names_a_path(board, tmp_path):
    (private := tmp_path / "private.json").write_bytes((DATA / "table1.json").read_bytes())
    for name in (str(private), "../private.json", "C:\\private.json", "a\0b", "", "\ud800"):
        assert refused(board.drop({name: b"{}"}), 400, "no path"), name
    assert refused(board.post("open", path=str(private)), 400, "unknown key 'path'")
    for path in ("/download/../board.js", f"/download/{private}", "/view/..%2f..", "/board.js"):
        assert board.ask("GET", path).status == 404
    assert refused(board.ask("GET", "/download/private.json"), 404, "is not one of plan.json")


@pytest.mark.parametrize(
    ("command", "body", "words"),
    [
        ("undo", b"{", "not valid JSON"),
        ("undo", b"\xff\xfe", "not valid JSON"),
        ("undo", b"[" * 5000, "nested deeper"),
        ("undo", b"[]", "must be an object"),
        ("undo", {}, "nothing to undo"),
        ("redo", {}, "nothing to redo"),
        ("restore", {}, "no saved state"),
        ("keep", {"plan": 0}, "not on trial"),
        ("keep", {"plan": "1"}, "must be a whole number"),
        ("open", {"files": []}, "drop one workbook"),
        ("open", {"files": [{"name": "a.csv", "data": "é!"}]}, "base 64"),
        ("answer", {"option": "frames", "value": ""}, "must be 'column' or"),
        ("change", {"kind": "delete", "fields": {}}, "is not one of pin"),
        ("change", {"kind": "pin", "fields": 3}, "must be an object"),
        ("change", {"kind": "pin", "fields": PIN | {"steps": []}}, "at least one"),
        ("change", {"kind": "pin", "fields": PIN | {"start": float("nan")}}, "finite"),
        ("change", {"kind": "pin", "fields": PIN | {"start": 10**40}}, "too large"),
        ("change", {"kind": "pin", "fields": PIN | {"start": "2027-01-04"}}, "clock"),
        ("change", {"kind": "pin", "fields": PIN | {"machine": "\ud800"}}, "pin"),
        ("change", {"kind": "order", "fields": {"job": "J0", "due": 3}}, "no order 'J0'"),
        (
            "change",
            {"kind": "down", "fields": {"name": "M0", "from": 0, "to": 1}},
            "unknown machine",
        ),
    ],
)
def test_a_bad_request_is_told_why(board, command, body, words):
    sent = body if isinstance(body, bytes) else json.dumps(body)
    answer = board.ask("POST", f"/do/{command}", sent)
    assert refused(answer, 400, words), answer


def test_what_is_no_http_or_is_cut_short_does_no_harm(board):
    head = (
        f"POST /do/undo?{board.query} HTTP/1.1\r\nHost: {board.host}\r\nOrigin: http://{board.host}"
    )
    for sent in (b"\x16\x03\x01 hello\r\n\r\n", f"{head}\r\nContent-Length: x\r\n\r\n".encode()):
        with socket.create_connection(board.listener.getsockname()) as connection:
            connection.sendall(sent)
            assert connection.recv(100).startswith(b"HTTP/1.1 400")
    with socket.create_connection(board.listener.getsockname()) as connection:
        connection.sendall(f"{head}\r\nContent-Length: 99\r\n\r\n{{".encode())


def test_a_fault_of_its_own_is_an_answer_too(board, monkeypatch):
    monkeypatch.setattr("fjsp_parallel.board.routes.load_view", lambda _: 1 / 0)
    assert refused(board.ask("GET", "/view/load"), 500, "please report")


def test_the_page_may_fetch_nothing_from_outside_nor_be_framed(board):
    policy = board.get("/").headers["Content-Security-Policy"]
    assert all(rule in policy for rule in ("default-src 'none'", "frame-ancestors 'none'"))
    assert "unsafe" not in policy.partition("script-src")[2].partition(";")[0]
