import datetime
import io
import zipfile

import openpyxl
import pytest

from fjsp_parallel import Job, Operation, Parallel, Problem, read
from fjsp_parallel.formats.sheets import delimited
from tests.helpers import error_of, public_instances

LONG = """job,step,machine,duration,parallel,after
Base,1,Laser,8,Sheet,
Base,2,Press,1.5,,
Frame,1,Laser,8,Sheet,
Plate,1,Laser,2,,Base; Frame
Plate,1,Press,3,,
"""
WIDE = """job,step,after,parallel,Laser,Press
Base,1,,Sheet,8,
Base,2,,,,1.5
Frame,1,,Sheet,8,
Plate,1,Base; Frame,,2,3
"""


def signs(base="Base", frame="Frame", steps=(1, 2)):
    first, second = steps
    return Problem(
        [
            Job(
                base,
                [Operation(parallel="Sheet", step=first), Operation({"Press": 1.5}, step=second)],
            ),
            Job(frame, [Operation(parallel="Sheet", step=first)]),
            Job("Plate", [Operation({"Laser": 2, "Press": 3}, step=first)], after=[base, frame]),
        ],
        [Parallel("Sheet", {"Laser": 8})],
        machines=["Laser", "Press"],
        name="shop",
    )


@pytest.fixture
def saved(tmp_path):
    def save(content, extension=".csv"):
        path = tmp_path / f"shop{extension}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def each_line(text, change):
    return "".join(change(number, line) + "\n" for number, line in enumerate(text.splitlines()))


def with_header(text, **renamed):
    header, _, body = text.partition("\n")
    return ",".join(renamed.get(name, name) for name in header.split(",")) + "\n" + body


def semicolons(text):
    return text.replace("Base; Frame", '"Base| Frame"').replace(",", ";").replace("|", ";")


AS_SAVED = {
    "clean": lambda t: t,
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "UTF-16": lambda t: t.encode("utf-16"),
    "UTF-16 without a mark": lambda t: t.encode("utf-16-be"),
    "CRLF": lambda t: t.replace("\n", "\r\n"),
    "CR": lambda t: t.replace("\n", "\r"),
    "tabs": lambda t: t.replace(",", "\t"),
    "semicolons": semicolons,
    "decimal commas": lambda t: semicolons(t).replace("1.5", "1,5"),
    "quoted decimal commas": lambda t: t.replace("1.5", '"1,5"'),
    "a sep line": lambda t: "sep=;\n" + semicolons(t),
    "case and padding": lambda t: with_header(t, job=" JOB ", step="Step\xa0", after="After  "),
    "synonyms": lambda t: with_header(
        t,
        job="Order No.",
        step="Op #",
        machine="Work Centre",
        duration="Processing time (min)",
        after="Predecessors",
        parallel="Parallel group",
    ),
    "a title": lambda t: "Job list, week 12\n\n" + t,
    "empty rows": lambda t: t.replace("\n", "\n,,,\n\n"),
    "notes": lambda t: each_line(
        t, lambda n, line: line + (",Notes,Price,Checked by" if n == 0 else ",3 mm steel,4,QA")
    ),
    "a job named once": lambda t: t.replace("Base,2", ",2").replace("Plate,1,Press", ",,Press"),
    "rows in any order": lambda t: "\n".join(
        [(rows := t.splitlines())[0], *rows[2::2], *rows[1::2]]
    ),
    "commas between predecessors": lambda t: t.replace("Base; Frame", '"Base, Frame"'),
    "spaces between predecessors": lambda t: t.replace("Base; Frame", "Base Frame"),
    "durations on one member": lambda t: t.replace("Frame,1,Laser,8", "Frame,1,,").replace(
        "Frame,1,,Sheet,8", "Frame,1,,Sheet,"
    ),
    "dashes": lambda t: (
        t.replace("Base,2,,,,", "Base,2,-,-,–,") + "Base,2,Laser,-,,\n" * (t is LONG)
    ),
    "a row of totals": lambda t: t + "Total,,,,,\n",
    "a repeated header": lambda t: t.replace("Frame,1", t.splitlines()[0] + "\nFrame,1"),
}


@pytest.mark.parametrize("clean", [LONG, WIDE], ids=["long", "wide"])
@pytest.mark.parametrize("form", AS_SAVED)
def test_files_as_people_save_them(saved, clean, form):
    assert read(saved(AS_SAVED[form](clean))) == signs()


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Fußblech für Tür", "cp1252"), ("Façade", "cp1252"), ("底座", "gbk"), ("007", "ascii")],
)
def test_names_keep_their_letters_and_zeros(saved, name, encoding):
    assert (
        read(saved(LONG.replace("Base", name).encode(encoding))).jobs[0] == signs(base=name).jobs[0]
    )


def test_an_uncertain_code_page_is_asked_for(saved):
    path = saved(LONG.replace("Base", "Основа").encode("cp1251"))
    assert "line 2" in error_of(read, path)
    assert read(path, encoding="cp1251") == signs(base="Основа")


def test_steps_keep_their_numbers(saved):
    assert read(saved(WIDE.replace("e,1,", "e,10,").replace("e,2,", "e,20,"))) == signs(
        steps=(10, 20)
    )


def test_a_number_that_could_be_either_is_asked_about(saved):
    path = saved(semicolons(LONG).replace("1.5", "1.500"))
    assert "row 3, column D ('duration')" in error_of(read, path)
    assert read(path, decimal="point") == signs()
    assert read(path, decimal="comma").jobs[0].operations[1].options == {"Press": 1500}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            LONG.replace("1.5", "soon"),
            "row 3, column D ('duration'): the duration must be a number, not 'soon'",
        ),
        (
            LONG.replace("1.5", "-2"),
            "row 3, column D ('duration'): the duration must not be negative",
        ),
        (
            LONG.replace("1.5", ""),
            "row 3, column D ('duration'): the duration of job 'Base', step 2 on 'Press'",
        ),
        (
            LONG.replace("Frame,1,Laser,8", "Frame,1,Laser,9"),
            "row 4, column D ('duration'): parallel operation 'Sheet' "
            "has other machines or durations in row 2",
        ),
        (
            LONG + "Base,2,Press,7,,\n",
            "row 7, column D ('duration'): job 'Base', step 2 on 'Press' "
            "has another duration in row 3",
        ),
        (
            LONG.replace("; Frame", "; Fram"),
            "row 5, column F ('after'): unknown job 'Fram'; did you mean 'Frame'?",
        ),
        (
            LONG.replace("Base,2,Press,1.5,,", "Base,2,Press,1.5,,Plate"),
            "column F ('after'): the problem contradicts itself",
        ),
        (LONG.replace("Frame,1,Laser,8,Sheet", "Frame,1,Laser,8,"), "row 2, column E ('parallel')"),
        (LONG.replace("duration", "length"), "no 'duration' column"),
        (LONG.replace("after", "job"), "could both be the job"),
        (LONG.replace("Base,2", "Base,two"), "row 3, column B ('step')"),
        (LONG.replace("Base,2", '"Base,2'), "row 3: a quotation mark"),
        (WIDE + "Base,2,,,4,\n", "row 6, column B ('step'): job 'Base', step 2 is also in row 3"),
        (WIDE.replace(",,,,1.5", ",,,,"), "row 3: no machine can run job 'Base', step 2"),
        (LONG.replace("1.5", "1,5"), "row 3, column G: more cells than headers"),
        (WIDE.replace("1.5", "1,5"), "more cells than headers"),
        (WIDE.replace("1.5", "1.5 h"), "row 3, column F ('Press')"),
        (WIDE + "Total,5,,,18,4.5\n", "row 6, column A ('job'): this looks like a row of totals"),
        (LONG.replace("Base", "Tür").encode() + b"\xe9", "not Unicode"),
        ("3,4\n1,2\n", "no header row"),
    ],
)
def test_faults_name_row_column_and_cause(saved, text, message):
    assert message in error_of(read, saved(text))


def test_all_faults_come_at_once(saved):
    text = LONG.replace("1.5", "x").replace("Press,3", "Press,y").replace("; Frame", "; Z")
    assert len(error_of(read, saved(text)).splitlines()) == 3


def workbook(change=None):
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    book.active.append(["Fill in the next sheet"])
    sheet = book.create_sheet("Orders")
    for line in WIDE.splitlines():
        sheet.append(
            [float(cell) if cell[:1].isdigit() else cell or None for cell in line.split(",")]
        )
    if change:
        change(sheet)
    book.save(out := io.BytesIO())
    return out.getvalue()


def merge(sheet):
    sheet.insert_rows(1)
    sheet["A1"] = "Orders"
    for cells in ("A1:F1", "A3:A4"):
        sheet.merge_cells(cells)


def pad_with_zeros(sheet):
    sheet["A4"], sheet["C5"] = 7, "Base; 007"
    sheet["A4"].number_format = "000"


def test_workbooks_with_merged_cells_and_number_formats(saved):
    assert read(saved(workbook(), ".xlsx")) == read(saved(workbook(merge), ".xlsx")) == signs()
    assert read(saved(workbook(pad_with_zeros), ".xlsx")) == signs(frame="007")


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("=1+2", "never calculated"),
        ("#DIV/0!", "formula failed"),
        (datetime.time(1, 30), "clock time"),
    ],
)
def test_a_cell_without_a_usable_value_is_not_taken_for_empty(saved, value, cause):
    message = error_of(read, saved(workbook(lambda sheet: sheet.cell(5, 6, value)), ".xlsx"))
    assert "sheet 'Orders', row 5, column F" in message
    assert cause in message


def test_two_sheets_of_operations_need_a_choice(saved):
    path = saved(workbook(lambda sheet: sheet.parent.copy_worksheet(sheet)), ".xlsx")
    assert "--sheet" in error_of(read, path)
    assert read(path, sheet="Orders") == signs()


def test_rules_come_from_their_own_sheets(saved):
    def add_rules(sheet, machine="Laser"):
        sheet["G1"], sheet["G3"] = "Family", "steel"
        for title, rows in {
            "Maintenance": [["Machine", "From", "To"], [machine, 10, 20]],
            "Changeovers": [["Machine", "From", "To", "Time"], ["Press", "steel", "brass", 4]],
            "Jobs": [["Job", "Due date"], ["Plate", 30]],
        }.items():
            added = sheet.parent.create_sheet(title)
            for row in rows:
                added.append(row)

    problem = read(saved(workbook(add_rules), ".xlsx"))
    assert (problem.downtime, problem.jobs[2].due) == ({"Laser": ((10, 20),)}, 30)
    assert problem.setups == {"Press": {"steel": {"brass": 4}}}
    misspelt = saved(workbook(lambda sheet: add_rules(sheet, "Lazer")), ".xlsx")
    assert "sheet 'Maintenance', row 2, column A ('Machine'): unknown machine" in error_of(
        read, misspelt
    )


def test_oversized_tables_are_refused(saved, monkeypatch):
    with zipfile.ZipFile(
        out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(257 << 20))
    assert "limit of 256 MiB" in error_of(read, saved(out.getvalue(), ".xlsx"))
    monkeypatch.setattr(delimited, "MOST_TABLE_CELLS", 20)
    assert "limit of 20" in error_of(read, saved(LONG))


def test_both_public_layouts_hold_table_1():
    original = read(public_instances("paper") / "table1.json")
    for file in public_instances("tables").iterdir():
        problem = read(file)
        assert (problem.jobs, problem.parallel, problem.machines) == (
            original.jobs,
            original.parallel,
            original.machines,
        )
