import json
import os
import signal
import subprocess
import sys

import pytest

from fjsp_parallel import Job, Problem, generate, read, read_schedule, validate, write
from tests.helpers import DATA, HOSTILE, hostile_problem

TABLE_1 = DATA / "table1.json"


def test_solve_writes_each_output_in_the_agreed_format(fjsp, tmp_path):
    outputs = [tmp_path / f"plan.{extension}" for extension in ("json", "xlsx", "html")]
    status, out, _ = fjsp("solve", TABLE_1, *(word for path in outputs for word in ("-o", path)))
    assert (status, sorted(tmp_path.iterdir())) == (0, sorted(outputs))
    assert "Makespan     37" in out
    plan = json.loads(outputs[0].read_text())
    assert {key: value for key, value in plan.items() if key != "operations"} == {
        "format": "fjsp-parallel-schedule/1",
        "status": "optimal",
        "method": "auto",
        "objective": "makespan",
        "value": 37,
        "lower_bound": 37,
        "makespan": 37,
    }
    assert sum("parallel" in entry for entry in plan["operations"]) == 4


def test_check_does_not_repeat_a_false_claim(fjsp, tmp_path):
    fjsp("solve", TABLE_1, "-o", plan := tmp_path / "plan.json")
    plan.write_text(plan.read_text().replace('"value": 37', '"value": 30'))
    assert "gives its makespan as 30, but it is 37" in fjsp("check", TABLE_1, plan)[2]


def test_check_tells_what_a_hand_edit_broke(fjsp, tmp_path):
    fjsp("solve", TABLE_1, "-o", plan := tmp_path / "plan.csv")
    assert fjsp("check", TABLE_1, plan)[:2] == (0, "The schedule is valid: makespan 37.\n")
    plan.write_text(plan.read_text().replace("J1,1,M1,32,35", "J1,1,M1,28,31"))
    status, out, _ = fjsp("check", TABLE_1, plan)
    assert status == 1
    assert "job-precedence (equation 10): job 'J1' step 1 (28 to 31) must wait for job 'J2'" in out


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("plan.docx", "cannot write '.docx'"),
        ("absent/plan.json", "folder does not exist"),
        ("shop.json", "would be overwritten"),
        ("link.json", "would be overwritten"),
    ],
)
def test_a_bad_output_is_reported_before_solving(fjsp, tmp_path, monkeypatch, output, message):
    (shop := tmp_path / "shop.json").write_bytes(TABLE_1.read_bytes())
    (tmp_path / "link.json").symlink_to(shop)
    monkeypatch.delattr("fjsp_parallel.solve")
    status, out, err = fjsp("solve", shop, "-o", tmp_path / output)
    assert (status, out, shop.read_bytes()) == (2, "", TABLE_1.read_bytes())
    assert message in err


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", "absent.json"],
        ["solve", DATA / "records"],
        ["solve", TABLE_1, "--method", "magic"],
        ["solve", TABLE_1, "--time-limit", "-1"],
        ["solve", TABLE_1, "--mutation-rates", "a,b"],
        ["solve", TABLE_1, "--segments", "0.5,0.5,0.5"],
        ["check", TABLE_1, TABLE_1],
        ["replan", TABLE_1, TABLE_1],
        ["generate", "--jobs", "0"],
    ],
)
def test_bad_input_is_status_2_with_a_message(fjsp, arguments):
    status, out, err = fjsp(*arguments)
    assert (status, out) == (2, "")
    assert "error" in err.lower()


def test_genetic_options_reach_the_method(fjsp, tmp_path):
    write(generate(4, 4, 3), shop := tmp_path / "shop.json")
    common = ["solve", shop, "--method", "rpega", "--population", 4, "--generations", 30]
    outs = [
        fjsp(*common, "--crossover-rates", rate, "--mutation-rates", rate)[1] for rate in (0, 1)
    ]
    barren, fertile = (int(out.split("Makespan")[1].split()[0]) for out in outs)
    assert fertile < barren


def test_names_stay_text_in_the_terminal(fjsp, tmp_path):
    write(hostile_problem(), shop := tmp_path / "shop.json")
    assert all(name in fjsp("solve", shop)[1] for name in HOSTILE)
    write(Problem([Job("\x1b[2Ja\nb", [{"M": 1}])]), shop)
    assert "\\x1b[2Ja\\nb step 1" in fjsp("solve", shop)[1]


def test_generate_and_convert(fjsp, tmp_path):
    assert fjsp("generate", "--jobs", 5, "--families", 2, "-o", tmp_path / "a.xlsx")[0] == 0
    assert fjsp("convert", tmp_path / "a.xlsx", tmp_path / "b.json")[0] == 0
    assert read(tmp_path / "b.json") == generate(5, families=2)
    assert fjsp("generate", "--jobs", 5, "--families", 2)[1] == (tmp_path / "b.json").read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_terminal_shows_progress_and_ctrl_c_writes_the_best(sent, tmp_path):
    write(problem := generate(), shop := tmp_path / "shop.json")
    screen, terminal = os.openpty()
    command = [
        sys.executable,
        "-m",
        "fjsp_parallel",
        "solve",
        shop,
        "--method",
        "cpsat",
        "-o",
        tmp_path / "plan.json",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as run:
        os.close(terminal)
        shown = b""
        while b", bound " not in shown:
            shown += os.read(screen, 1000)
        run.send_signal(sent)
        assert b"stopped early" in run.stdout.read()
    os.close(screen)
    assert (run.returncode, validate(problem, read_schedule(tmp_path / "plan.json"))) == (0, [])


def test_ctrl_c_while_the_libraries_load_prints_no_traceback():
    command = [sys.executable, "-X", "importtime", "-m", "fjsp_parallel", "--version"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        next(line for line in run.stderr if "numpy" in line)
        run.send_signal(signal.SIGINT)
        assert "Traceback" not in run.stderr.read()
    assert run.returncode == -signal.SIGINT
