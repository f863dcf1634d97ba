import pytest

from fjsp_parallel import read, read_schedule, validate
from tests.helpers import DATA, ROOT, public_instances

RECORDS = sorted((DATA / "records").glob("*.json"))


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_the_manual_gives_each_records_makespan(record):
    manual = (ROOT / "docs" / "benchmarks.md").read_text()
    assert f"| {record.stem} | {read_schedule(record).makespan} |" in manual


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_each_record_is_valid(record):
    instance = next(public_instances("").glob(f"*/{record.stem}.txt"))
    assert validate(read(instance), read_schedule(record)) == []
