"""Workbooks of every kind, and data frames."""

import struct
import zipfile
from datetime import date, datetime

import openpyxl
import pandas
import polars
import pytest

from fjsp_parallel import read, solve
from fjsp_parallel.formats.workbooks.archives import checked_and_trimmed
from tests.helpers import CASES, error_of, workbook

TABLE = [["job", "step", "machine", "duration", "due"], ["a", 1, "M", 5, 9]]


@pytest.mark.parametrize("extension", [".xls", ".ods"])
def test_other_formats_read_as_xlsx_does(extension):
    """These files are LibreOffice's copies of the XLSX ones."""
    assert read(CASES / f"merged{extension}") == read(CASES / "merged.xlsx")
    message = error_of(read, CASES / f"failed-formula{extension}")
    assert "row 2, column E ('due'): the due is '#DIV/0!': its formula failed" in message


def binary_workbook(path, rows):
    """The least that makes an XLSB file. None stands for a failed formula."""

    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(body)])
            + body
        )

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell(column, value):
        place = struct.pack("<II", column, 0)
        if isinstance(value, str):
            return record(6, place + text(value))
        return (
            record(3, place + b"\x2a")
            if value is None
            else record(5, place + struct.pack("<d", value))
        )

    cells = b"".join(
        record(0, struct.pack("<I", row) + bytes(13)) + b"".join(map(cell, range(9), values))
        for row, values in enumerate(rows)
    )
    extent = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    sheets = record(156, bytes(8) + text("rId1") + text("Ops"))
    relation = '<Relationship Id="rId1" Type="worksheet" Target="worksheets/sheet1.bin"/>'
    main = '<Relationship Id="r" Type="http://schemas.openxmlformats.org/officeDocument/2006/'
    main += 'relationships/officeDocument" Target="xl/workbook.bin"/>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", f"<Relationships>{main}</Relationships>")
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{relation}</Relationships>")
        archive.writestr("xl/workbook.bin", sheets + record(144) + record(132))
        archive.writestr("xl/worksheets/sheet1.bin", extent + record(145) + cells + record(146))
    return path


def test_a_binary_workbook(tmp_path):
    expected = read(workbook(tmp_path / "shop.xlsx", Ops=TABLE))
    assert read(binary_workbook(tmp_path / "shop.xlsb", TABLE)) == expected
    failed = binary_workbook(tmp_path / "shop.xlsb", [TABLE[0], [*TABLE[1][:4], None]])
    assert "'#N/A': its formula failed" in error_of(read, failed)


def edited(path, change):
    book = openpyxl.load_workbook(workbook(path, Ops=TABLE))
    change(book)
    book.save(path)
    return path


def test_formats_alone_take_no_room_but_a_far_value_does(tmp_path):
    path = edited(tmp_path / "shop.xlsx", lambda b: setattr(b["Ops"]["XFD99999"], "style", "Note"))
    assert read(path).operation_count == 1
    edited(path, lambda book: book["Ops"].cell(5000, 16_000, 1))
    assert "more cells than the limit" in error_of(read, path)


def test_rows_with_only_formats_are_cut_off_but_what_follows_them_is_kept(tmp_path):
    empty = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (n, n) for n in range(6, 90_000))
    with (
        zipfile.ZipFile(CASES / "merged.xlsx") as source,
        zipfile.ZipFile(path := tmp_path / "merged.xlsx", "w") as target,
    ):
        for name in source.namelist():
            end = b"</sheetData>"
            target.writestr(name, source.read(name).replace(end, empty + end))
    assert len(checked_and_trimmed(path.read_bytes())) < path.stat().st_size / 50
    assert read(path) == read(CASES / "merged.xlsx")


def test_an_archive_that_understates_its_size_is_refused(tmp_path):
    data = bytearray(workbook(path := tmp_path / "shop.xlsx", Ops=TABLE).read_bytes())
    entry = data.rindex(b"xl/worksheets/sheet1.xml") - 46
    data[entry + 24 : entry + 28] = struct.pack("<I", 10)
    path.write_bytes(data)
    assert "damaged" in error_of(read, path)


def test_a_hidden_sheet_that_bears_on_the_plan_is_asked_about(tmp_path):
    def hide(book):
        book.create_sheet("Downtime").append(["machine", "start", "end"])
        book["Downtime"].append(["M", 0, 9])
        book["Downtime"].sheet_state = "hidden"

    assert "it is hidden" in error_of(read, path := edited(tmp_path / "shop.xlsx", hide))
    assert read(path, skip_sheets=["Downtime"]).downtime == {}


def test_two_grids_may_have_titles_and_their_columns_in_any_order(tmp_path):
    route = [["Week 1"], [], ["Op 2", "Job", "Op 1", "Note"], ["Mill", "a", "Saw", "first"]]
    path = workbook(tmp_path / "shop.xlsx", Route=route, Times=[[None, 1, 2], ["a", 4, 5]])
    assert [item.options for item in read(path).jobs[0].operations] == [{"Saw": 4}, {"Mill": 5}]
    workbook(path, Route=route, Times=[[None, 1, 2], ["a", 4, "x"]])
    assert "sheet 'Times', row 2, column C" in error_of(read, path)


def test_only_its_format_tells_midnight_from_a_whole_day(tmp_path):
    windows = [["machine", "start", "end"]]
    windows += [["M", date(2027, 1, 4), end] for end in (date(2027, 1, 5), datetime(2027, 1, 5))]
    path = workbook(tmp_path / "shop.xlsx", Ops=TABLE, Downtime=windows)
    assert read(path, start="2027-01-04").downtime == {"M": ((0, 2880), (0, 1440))}


@pytest.mark.parametrize("library", [pandas, polars], ids=lambda library: library.__name__)
def test_frames_go_in_and_a_frame_comes_out(library):
    week, start = CASES / "real-week.xlsx", "2027-01-04T06:00"
    frames = {
        sheet.title: library.DataFrame(
            {header: cells for header, *cells in zip(*sheet.values, strict=True)}
        )
        for sheet in openpyxl.load_workbook(week)
    }
    assert read(frames, start=start).jobs == read(week, start=start).jobs
    problem = read(week, start=start, frames={"orders": frames["Orders"].head(2)})
    plan = solve(problem, "dispatch").frame(library.__name__)
    assert (type(plan), len(plan)) == (library.DataFrame, problem.operation_count)
    assert (plan["customer"][0], min(plan["starts at"])) == ("O'Brien & Sons", problem.clock.start)


def test_one_frame_with_an_index_and_gaps():
    columns = {"job": ["a", "a"], "step": [1, 2], "Saw": [4, None], "Mill": [None, 2.5]}
    (job,) = read(pandas.DataFrame(columns).set_index("job")).jobs
    assert [item.options for item in job.operations] == [{"Saw": 4}, {"Mill": 2.5}]
    assert "a file name or a data frame is needed" in error_of(read, 5)
