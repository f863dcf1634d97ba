"""Where the reader would ask, the page has the choices, and each of them settles the doubt."""

import pytest

from fjsp_parallel import read
from tests.helpers import CASES, DATA, workbook

LONG = "job,step,machine"
ORDERS = [["Order", "Part", "Quantity"], ["A", "Lid", 2], ["B", "Lid", 3]]
ROUTINGS = [["Part", "Step", "Work centre", "Min per piece"], ["Lid", 10, "Laser", 5]]


def choices(status):
    """By label, what a click or a pick would send."""
    return {
        choice["label"]: {"option": choice["options"][0][2:], "value": choice["options"][1]}
        for question in status["asking"]["questions"]
        for choice in question["choices"]
    }


def clicked(board, files, labels):
    status = board.drop(files).json
    for label in labels:
        status = board.do(
            "answer", **next(own for text, own in choices(status).items() if label in text)
        )
    assert status["asking"] is None
    return board.shown.problem


def plus(table, header, *cells):
    return [[*row, cell] for row, cell in zip(table, (header, *cells), strict=True)]


@pytest.mark.parametrize(
    ("text", "label", "options"),
    [
        (f"{LONG},time // a,1,M,0 // a,1,N,3", "cannot run", {"zero": "cannot"}),
        ("job,machine,time // a,M,1 // a,N,2", "the next step", {"row_is": "step"}),
        ("Thing,step,machine,time // a,1,M,1", "'Thing' is the job", {"columns": {"Thing": "job"}}),
        (f"{LONG},time // a,1,M,'1,234'", "The comma is the decimal mark", {"decimal": "comma"}),
        (
            f"{LONG},time,Bore ('') // a,1,M,1,4",
            "without 'Bore (\")'",
            {"columns": {'Bore (")': "ignore"}},
        ),
        (f"{LONG},time,Xy // a,1,M,1,Red // b,1,M,1,4", "family", {"columns": {"Xy": "family"}}),
        (
            "job,step,Bends,Saw,Mill // a,1,3,5, // a,2,3,,4",
            "are Bends, Saw, Mill",
            {"machines": ["Bends", "Saw", "Mill"]},
        ),
        (f"{LONG},time // Лист,1,Пила,1", "Cyrillic", {"encoding": "cp1251"}),
    ],
)
def test_a_table_is_read_as_the_option_would_have_it(boards, tmp_path, text, label, options):
    text = text.replace(" // ", "\n").replace("''", "'").replace("'", '"')
    (path := tmp_path / "shop.csv").write_bytes(text.encode("cp1251"))
    assert clicked(boards(), {path.name: path.read_bytes()}, [label]) == read(path, **options)


@pytest.mark.parametrize(
    ("sheets", "label", "options"),
    [
        (
            {"Orders": plus(plus(ORDERS, "Priority", 1, 2), "Due", "2027-01-05", None)},
            "1 is the most",
            {"priority": "low-first"},
        ),
        (
            {"Orders": plus(ORDERS, "Due", "5/1/2027", None)},
            "month is first",
            {"dates": "month-first"},
        ),
        ({"Orders": plus(ORDERS, "Due", 5, 6)}, "in hours", {"columns": {"Due": "due (h)"}}),
        ({"Orders 2": ORDERS}, "Orders 2", {"skip_sheets": ["Orders 2"]}),
        (
            {"Progress": [["Job", "Step", "Started"], ["A", 10, "yes"]]},
            "without the sheet 'Progress'",
            {"skip_sheets": ["Progress"]},
        ),
    ],
)
def test_a_workbook_is_read_as_the_option_would_have_it(boards, tmp_path, sheets, label, options):
    settings = [["setting", "value"], ["start", "2027-01-04T06:00"]]
    path = tmp_path / "shop.xlsx"
    workbook(path, **{"Orders": ORDERS, "Routings": ROUTINGS, "Settings": settings} | sheets)
    assert clicked(boards(), {path.name: path.read_bytes()}, [label]) == read(path, **options)


@pytest.mark.parametrize(
    ("name", "labels", "makespan"),
    [
        ("side-sheet-columns.xlsx", ["'duration' is the time per piece", "number of machines"], 50),
        ("job-by-machine.csv", ["left to right"], 15),
        ("two-instances.txt", ["tiny2"], 10),
    ],
)
def test_the_cases_that_ask_get_their_value_by_clicks(boards, name, labels, makespan):
    clicked(board := boards(seconds=5), {name: (CASES / "reading" / name).read_bytes()}, labels)
    board.settled()
    assert board.shown.makespan == makespan
    assert board.do("ask-again")["asking"]["answers"] == []


def test_an_answer_is_only_for_the_sheet_that_was_asked_about(boards, tmp_path):
    path = tmp_path / "shop.xlsx"
    workbook(path, Orders=plus(ORDERS, "Xy", 7, 8), Routings=plus(ROUTINGS, "Xy", 9))
    board = boards(path)
    status = board.do("answer", **choices(board.settled())["Plan without 'Xy'"])
    assert len(status["asking"]["questions"]) == 1


def test_a_users_text_offers_no_choice(boards):
    status = boards().drop({"shop.csv": f"{LONG},time\na,1,M,--zero cannot".encode()}).json
    assert choices(status) == {}


def test_csv_files_together_are_a_workbook_whose_start_can_be_set(boards):
    sheets = {
        "Orders.csv": plus(ORDERS, "Due", "2027-01-05", "2027-01-06"),
        "Routings.csv": ROUTINGS,
    }
    files = {
        n: "\n".join(",".join(map(str, row)) for row in rows).encode() for n, rows in sheets.items()
    }
    board = boards()
    assert len(clicked(board, files, []).jobs) == 2
    reading = board.do("answer", option="start", value="2027-01-04T06:00")["work"]["reading"]
    assert "Start: Mon 4 Jan 2027 06:00, as you gave it." in [
        own["text"] for own in reading["lines"]
    ]


def test_a_file_that_cannot_be_read_leaves_the_work_as_it_is(boards):
    before = (board := boards(DATA / "table1.json")).settled()
    assert (
        board.drop({"broken.xlsx": b"no workbook"}).json["asking"]["questions"][0]["place"]
        == "broken.xlsx"
    )
    assert board.do("cancel") == before
