import lzma

import pytest

from fjsp_parallel import read, read_schedule, validate
from fjsp_parallel.campaign.due_dates import with_due_dates
from tests.helpers import DATA, ROOT, public_instances


@pytest.fixture(params=sorted((DATA / "records").iterdir()), ids=lambda path: path.name)
def record(request, tmp_path):
    """Its name and its schedule."""
    path = request.param
    if path.suffix == ".xz":
        (path := tmp_path / path.stem).write_bytes(lzma.decompress(request.param.read_bytes()))
    return path.stem, read_schedule(path)


def test_the_manual_gives_each_records_value(record):
    name, schedule = record
    assert f"| {name} | {schedule.value} |" in (ROOT / "docs" / "benchmarks.md").read_text()


def test_each_record_is_valid_and_has_its_value(record):
    name, schedule = record
    instance, _, factor = name.partition("@")
    files = public_instances("").glob(f"*/{instance}.*")
    problem = read(next(file for file in files if file.suffix in (".txt", ".input", ".fjs")))
    if factor:
        problem = with_due_dates(problem, float(factor))
    is_dated = factor or problem.objective == "tardiness"
    assert validate(problem, schedule) == []
    assert schedule.value == (schedule.tardiness(problem) if is_dated else schedule.makespan)
