"""A cell means what its number format shows."""

import re
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pandas
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from fjsp_parallel import read
from fjsp_parallel.formats.workbooks import reader
from tests.helpers import CASES, error_of, steps_of, workbook

HEADERS = ["job", "step", "machine", "duration"]
START = datetime(2027, 1, 4)


def formatted(path, cell, number_format, header="duration"):
    book = openpyxl.load_workbook(workbook(path, Ops=[[*HEADERS[:3], header], ["a", 1, "M", cell]]))
    book.active["D2"].number_format = number_format
    book.save(path)
    return path


@pytest.mark.parametrize("extension", [".xlsx", ".xls", ".ods"])
def test_prefixes_units_percentages_and_long_times_count_in_every_kind(extension):
    """The XLS and ODS files are LibreOffice's copies."""
    assert steps_of(read(CASES / f"number-formats{extension}")) == {
        "WO-0017": [{"Saw": 300}, {"Mill": 30}, {"Oven": 1590}]
    }


@pytest.mark.parametrize(
    ("cell", "number_format", "minutes"),
    [
        (90 / 1440, "h:mm", 90),
        (1.25, "h:mm", 1800),
        (90 / 86400, "mm:ss", 1.5),
        (86399.1 / 86400, "h:mm:ss", 1439.985),
        (7, "#,##0.00;[Red]-#,##0.00", 7),
    ],
)
def test_a_duration_in_a_format(tmp_path, cell, number_format, minutes):
    path = formatted(tmp_path / "shop.xlsx", cell, number_format)
    assert steps_of(read(path)) == {"a": [{"M": minutes}]}


def test_a_percentage_is_no_duration(tmp_path):
    assert "not '50%'" in error_of(read, formatted(tmp_path / "shop.xlsx", 0.5, "0%"))


def test_cells_need_not_say_where_they_are(tmp_path):
    source = formatted(tmp_path / "source.xlsx", 2, '0 "h"')
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "source.xlsm", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb'(<(?:c|row)) r="\w+"', rb"\1", old.read(name)))
    assert read(tmp_path / "source.xlsm") == read(source)
    assert read(source).provenance.lines == read(tmp_path / "source.xlsm").provenance.lines


@pytest.mark.parametrize("due", [datetime(2027, 1, 8), 44933])
def test_days_may_count_from_1904(tmp_path, due):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in ([*HEADERS, "due date"], ["a", 1, "M", 5, due]):
        book.active.append(row)
    book.save(tmp_path / "shop.xlsx")
    assert read(tmp_path / "shop.xlsx", start=START).jobs[0].due == 5 * 1440


def test_a_frames_window_may_end_at_midnight_and_its_index_be_a_column():
    ops = pandas.DataFrame([["a", 1, "M", 5]], columns=HEADERS).set_index("job", drop=False)
    window = {"machine": "M", "start": START + timedelta(hours=20), "end": START + timedelta(1)}
    problem = read({"Operations": ops, "Downtime": pandas.DataFrame([window])}, start=START)
    assert list(map(tuple, problem.downtime["M"])) == [(1200, 1440)]


def test_a_fault_of_ours_is_not_blamed_on_the_workbook(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "_correct", lambda *_: [][0])
    message = error_of(read, formatted(tmp_path / "shop.xlsx", 1, "0"))
    assert "may be sound" in message
    assert "damaged" not in message
