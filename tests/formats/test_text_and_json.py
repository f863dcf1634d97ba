import json

import pytest

from fjsp_parallel import Job, Problem, read, read_schedule
from tests.helpers import error_of, public_instances

FLEXIBLE = Problem(
    [Job("J1", [{"M1": 3, "M2": 0}, {"M2": 4}]), Job("J2", [{"M1": 5}])], name="shop"
)
CLASSIC = Problem(
    [Job("J1", [{"M1": 3}, {"M2": 4}]), Job("J2", [{"M2": 5}, {"M1": 6}])], name="shop"
)
TAILLARD = (
    "Nb of jobs, Nb of Machines, Time seed\n 2 2 840612802 398197754 11 9\n"
    "Times\n3 4\n5 6\nMachines\n1 2\n2 1\n"
)
MINIMAL = {"jobs": [{"name": "Tür", "operations": [{"options": {"M": 1}}]}]}


def read_text(tmp_path, text, extension=".txt", reader=read, encoding="utf-8"):
    (path := tmp_path / f"shop{extension}").write_text(text, encoding, newline="")
    return reader(path)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 2\n2 2 1 3 2 0 1 2 4\n1 1 1 5\n", FLEXIBLE),
        ("2 2 1.33\n2 2 0 3 1 0 1 1 4\n1 1 0 5", FLEXIBLE),
        ("\n2\t2\t1\r\n\r\n 2\t2 1 3 2 0  1 2 4 \r\n1 1 1 5\r\n\r\n", FLEXIBLE),
        ("2 2\n2\n2 1 3 2 0\n1 2 4\n1\n1 1 5\n", FLEXIBLE),
        ("# by Somebody; job, machine\n2 2\n0 3 1 4 # first\n1 5 0 6\n", CLASSIC),
        ("2 2\n1 3 2 4\n2 5 1 6\n", CLASSIC),
        (" +++++\n instance tiny\n Somebody, 2x2\n2 2\n0 3 1 4\n1 5 0 6\n +++++\n", CLASSIC),
        (TAILLARD, CLASSIC),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_benchmark_dialects(tmp_path, text, expected, encoding):
    assert read_text(tmp_path, text, encoding=encoding) == expected


def test_setup_matrices_go_from_row_to_column(tmp_path):
    problem = read_text(tmp_path, "2 1 1\n1 1 1 5\n1 1 1 6\n\n9 2\n3 9\n", ".fjs")
    assert problem.setups == {"M1": {"J1.1": {"J2.1": 2}, "J2.1": {"J1.1": 3}}}
    assert problem.jobs[1].operations[0].family == "J2.1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("2 2\n", "line 1: no jobs follow"),
        ("2 2 1\n2 2 1 3 2 0 1 2 4\n", "line 2: the file ends after 1 of 2 jobs"),
        (
            "2 2 1\n2 2 1 3 2 0 1 2 4\n1 1 1",
            "line 3: the line ends where a duration of job 2, operation 1 should be",
        ),
        (
            "1 2 1\n1 1 3 5\n",
            "line 2: a machine of job 1, operation 1 must be a whole number from 0 to 2",
        ),
        ("1 2 1\n1 2 0 5 2 5\n", "machines 0 and 2 are both used"),
        ("1 2 1\n1 2 1 5 1 6\n", "lists a machine twice"),
        ("1 2 1\n1 1 1 -5\n", "must not be negative"),
        ("1 2 1\n1 1 1 nan\n", "must be a number, not 'nan'"),
        ("1 2 1\n1 1 1 5 7\n", "'7' is left over"),
        ("1 2 1\n1 1 1 5\n1 1 2 5\n", "line 3: 4 numbers follow the last job"),
        ("999999999 2\n1 1 1 5\n", "from 1 to 1,000,000"),
        (TAILLARD * 2, "a second instance"),
        (TAILLARD[:-5], "truncated"),
    ],
)
def test_text_faults_name_their_line(tmp_path, text, message):
    assert message in error_of(read_text, tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_json_in_any_encoding(tmp_path, encoding):
    text = json.dumps(MINIMAL, ensure_ascii=False)
    assert read_text(tmp_path, text, ".json", encoding=encoding).jobs[0].name == "Tür"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '"operations"',
            '"operatoins"',
            "jobs[0]: unknown key 'operatoins'; did you mean 'operations'?",
        ),
        ("1}", '"1"}', "jobs[0].operations[0].options.M: must be a number, not '1'"),
        ("1}", "null}", "must be a number, not null"),
        ("1}", "NaN}", "must be a finite number"),
        ("1}", "1e999}", "must be a finite number"),
        ("1}", "9" * 5000 + "}", "thousands of digits"),
        ("1}", '1, "M": 2}', "the key 'M' is given twice"),
        ("}]}]}", "}]", "line 1, column 69: not valid JSON: the file ends too early"),
        ('{"jobs"', '{"format": "fjsp-parallel/4", "jobs"', "this version reads 'fjsp-parallel/1'"),
        ('{"jobs"', '{"format": "fjsp-parallel-schedule/1", "jobs"', "holds a schedule"),
        ("1}", "[" * 100_000, "nested deeper than the limit"),
        ("T\\u00fcr", "\\ud800", "must be text"),
    ],
    ids=lambda text: text[:30],
)
def test_json_faults_name_their_place(tmp_path, old, new, message):
    assert message in error_of(read_text, tmp_path, json.dumps(MINIMAL).replace(old, new), ".json")


def test_a_schedule_needs_only_its_operations(tmp_path):
    entry = {"job": "a", "step": 1, "machine": "M", "start": 0, "end": 1.5, "note": "x"}
    assert (
        read_text(tmp_path, json.dumps({"operations": [entry]}), ".json", read_schedule).makespan
        == 1.5
    )


def test_a_missing_or_oversized_file_is_named(tmp_path):
    assert "absent.json: cannot be read" in error_of(read, tmp_path / "absent.json")
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(300 << 20)
    assert "limit of 256 MiB" in error_of(read, tmp_path / "huge.json")


def test_the_public_files_all_read():
    mk01 = read(public_instances("brandimarte") / "mk01.txt")
    assert [read(file).jobs for file in public_instances("dialects").glob("mk01*")] == [
        mk01.jobs
    ] * 2
    assert read(public_instances("dialects") / "ta01-jobshop.txt").operation_count == 225
    assert all(read(file).setups for file in public_instances("setups").glob("*.fjs"))
    for folder in ("brandimarte", "dauzere", "fattahi", "kacem"):
        assert all(read(file).jobs for file in public_instances(folder).glob("*.txt"))
