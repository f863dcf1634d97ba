import os
import signal
import socket
import subprocess
import sys

import pytest

from tests.board.running import Client, steps
from tests.helpers import CASES, DATA


@pytest.fixture
def start(tmp_path):
    processes = []

    def started(*arguments):
        command = [sys.executable, "-m", "fjsp_parallel", "board", "--no-browser", *arguments]
        env, pipe = os.environ | {"FJSP_STATE_DIR": str(tmp_path)}, subprocess.PIPE
        processes.append(subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, env=env))
        return processes[-1], Client(processes[-1].stdout.readline().strip())

    yield started
    for process in processes:
        process.kill()
        process.communicate()


def test_it_prints_its_address_first_outlasts_a_kill_and_ends_on_ctrl_c(start):
    process, board = start(DATA / "table1.json", "--time-limit", "0")
    assert board.address.startswith("http://127.0.0.1:")
    board.keep(
        "pin",
        steps=steps("J6"),
        machine=board.get("/view/plan").json["chart"]["machines"][0]["name"],
        start=50,
    )
    process.kill()
    process.wait()
    process, again = start(
        CASES / "reading" / "job-by-machine.csv", "--port", board.host.split(":")[1]
    )
    assert again.host == board.host
    assert again.settled()["asking"]["name"] == "job-by-machine.csv"
    again.drop({"table1.json": (DATA / "table1.json").read_bytes()})
    assert len(again.do("restore")["work"]["changes"]) == 1
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert (process.returncode, out, "Traceback" in err) == (0, "", False)


def test_bad_input_ends_it_before_it_listens(fjsp, tmp_path, monkeypatch):
    monkeypatch.setenv("FJSP_STATE_DIR", str(tmp_path))
    (broken := tmp_path / "broken.json").write_text("{")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, words in [
            ([tmp_path / "missing.xlsx"], "cannot be read"),
            ([broken], "not valid JSON"),
            ([DATA / "table1.json", broken], "not valid JSON"),
            (["--port", taken.getsockname()[1]], "already in use"),
            (["--port", 70_000], "from 0 to 65,535"),
            (["--time-limit", -1], "time limit"),
            (["--workers", 0], "workers"),
        ]:
            status, out, err = fjsp("board", "--no-browser", *arguments)
            assert (status, out, words in err) == (2, "", True), err
