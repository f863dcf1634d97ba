from dataclasses import replace

from fjsp_parallel import read
from fjsp_parallel.paper.experiments import EXACT_METHODS, Experiments, table_4_row
from fjsp_parallel.paper.instances import POJPM, pojpm_problems, table_1
from tests.helpers import error_of, public_instances


def test_without_the_fattahi_files_the_rest_still_runs(fjsp, tmp_path):
    status, out, _ = fjsp("paper", "-o", tmp_path, "--seeds", 2)
    assert status == 0
    assert {"figure5.png", "figure6.png", "report.md"} <= {file.name for file in tmp_path.iterdir()}
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 1 + 4 + 4 * 2
    assert "github.com/SchedulingLab/fjsp-instances" in out
    assert "RPEGA reaches 37" in (tmp_path / "report.md").read_text()


def test_a_row_of_table_4(tmp_path):
    runs = Experiments(tmp_path / "runs.csv", print)
    exact = runs.run(table_1(), EXACT_METHODS, 1)
    row = table_4_row(exact, runs.run(table_1(), ["rpega"], 3)["rpega"], POJPM[0])
    assert [cell.split()[0] for cell in row[1:4]] == ["37"] * 3
    assert row[4:7] == ["37", "37.0", "3/3"]


def test_a_folder_without_the_files_says_where_they_are(tmp_path):
    assert "sfjs10 not found; they are at https://" in error_of(pojpm_problems, tmp_path)


def test_pojpm_is_built_as_table_3_says():
    for built, file in zip(
        pojpm_problems(public_instances("fattahi")),
        sorted(public_instances("paper").glob("pojpm*")),
        strict=True,
    ):
        assert replace(built, name=file.stem) == read(file)
