"""Quantities, units, lists and doubtful columns in one table."""

import pytest

from fjsp_parallel import read
from tests.helpers import error_of

LONG = "job,step,machine"
OURS = "parallel,after,family,release,due,weight"


@pytest.fixture
def table(tmp_path):
    def reading(text, **options):
        (path := tmp_path / "shop.csv").write_text(text.replace(" // ", "\n"))
        return read(path, **options)

    return reading


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (f"{LONG},Duration (h) // a,1,M,2", {}, [{"M": 2}]),
        (f"{LONG},Duration (h) // a,1,M,2", {"start": "2027-01-04"}, [{"M": 120}]),
        (f"{LONG},Setup (h),Cycle (s),Qty // a,1,M,1,30,10", {}, [{"M": 65}]),
        (f"{LONG},Pieces per hour,Qty // a,1,M,40,10", {}, [{"M": 15}]),
        (f"{LONG},Time each,Qty // a,1,M,2,10 // a,2,M,2, // b,1,M,1,3", {}, [{"M": 20}] * 2),
        (f"{LONG},Time each,Qty // a,1,M,2,10 // a,2,M,2,9", {}, [{"M": 20}, {"M": 18}]),
        (f"{LONG},Total time,Qty // a,1,M,7,10", {}, [{"M": 7}]),
        (f"{LONG},Duration,Qty // a,1,M,7,1", {}, [{"M": 7}]),
        (f"{LONG},Time // a,1,M,1 h 30 min // a,2,M,0:45", {}, [{"M": 90}, {"M": 45}]),
        (f"{LONG},Time,Time unit,Due (days) // a,1,M,2,hours,1", {}, [{"M": 120}]),
        (f"Times in hours // {LONG},Time,Due // a,1,M,2,2027-01-08", {}, [{"M": 120}]),
        (f"{LONG},time // a,1,Saw 1/2,5", {}, [{"Saw 1": 5, "Saw 2": 5}]),
        (f"{LONG},time // a,1,Saw or Mill,5", {}, [{"Saw": 5, "Mill": 5}]),
        (f"{LONG},time // a,1,Weld/Grind,5", {}, [{"Weld/Grind": 5}]),
        (
            f'{LONG},time // a,1,"Press, 200t",5',
            {"machines": ["Press, 200t"]},
            [{"Press, 200t": 5}],
        ),
        (f"{LONG},time // a,1,M1-1,5 // a,2,M11,5", {}, [{"M1-1": 5}, {"M11": 5}]),
        (f"{LONG},time // a,Cut,M,1 // a,Cut,N,2 // a,Bend,M,3", {}, [{"M": 1, "N": 2}, {"M": 3}]),
        ("job,machine,time // a,M,1 // a,N,2", {"row_is": "step"}, [{"M": 1}, {"N": 2}]),
        ("job,step,Saw (h),Mill (min) // a,1,1,50", {}, [{"Saw (h)": 60, "Mill (min)": 50}]),
        ("job,step,Line A,Line D // a,1,1,2", {}, [{"Line A": 1, "Line D": 2}]),
        ("job,step,Paint line,Press 200 t // a,1,1,2", {}, [{"Paint line": 1, "Press 200 t": 2}]),
        ("job,step,Cleaning,Saw,Total // a,1,1,,1", {}, [{"Cleaning": 1}]),
        (f"{LONG},time // SO-1,1,M,1 // so 1,2,M,2", {}, [{"M": 1}, {"M": 2}]),
        (f"{LONG},Setup,Run // ,,,h,min // a,1,M,1,2 // Total,1,,1,2", {}, [{"M": 62}]),
        (f"job,step,Size (mm),Zeta,{OURS} // a,1,3,0", {}, [{"Zeta": 0}]),
        (
            "job,Operation,Op,machine,time // a,Bend,20,M,1 // a,Cut,10,N,2",
            {},
            [{"N": 2}, {"M": 1}],
        ),
        (f"{LONG},Cycle time,Units,Qty // a,1,M,2,each,10", {}, [{"M": 20}]),
        (f"{LONG},Cycle time,Qty,Units // a,1,M,2,10,each", {}, [{"M": 20}]),
        ("job,step,Alpha,Beta // a,1,1,2", {}, [{"Alpha": 1, "Beta": 2}]),
        ("job,step,Saw,Zeta // a,1,1,2 // a,2,,3", {}, [{"Saw": 1, "Zeta": 2}, {"Zeta": 3}]),
        ("job,step,Saw,Mill,Qty // a,1,2,,5", {"columns": {"Qty": "quantity"}}, [{"Saw": 10}]),
        ("job,step,Saw,Mill // a,1,0,2 // a,2,,1", {"zero": "cannot"}, [{"Mill": 2}, {"Mill": 1}]),
        ("job,step,Saw,Mill // a,1,0,2", {"zero": "instant"}, [{"Saw": 0, "Mill": 2}]),
        ("job,Saw,Mill,Paint // a,1,0,2", {"row_is": "route"}, [{"Saw": 1}, {"Paint": 2}]),
    ],
)
def test_the_first_job_has_these_options(table, text, options, expected):
    assert [item.options for item in table(text, **options).jobs[0].operations] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{LONG},Run time,Qty // a,1,M,2,10", '"Run time=time per piece"'),
        (f"{LONG},Duration,Min per piece,Qty // a,1,M,20,2,10", "is this a sum"),
        (f"{LONG},Time,Setup (h) // a,1,M,2,1", "('Time'): in which unit"),
        (f"{LONG},Time,Due (days) // a,1,M,2,1", "('Time'): in which unit"),
        (f"{LONG},Time (min) // a,1,M,1:30", "or minutes and seconds"),
        (f"{LONG},Time,Due,Deadline // a,1,M,2,3,4", "could both be the due"),
        (f"{LONG},Setup,Time each,Qty // a,1,M,5,,9 // a,2,M,5,1,9", "--zero instant"),
        (f"{LONG},Time,Finish by // a,1,M,2,2027-01-08", "not understood"),
        (f"{LONG},Time each,Qty,Nest // a,1,M,2,5,N // b,1,M,,9,N", "job 'b' in parallel"),
        (f"{LONG},Time,Factor X // a,1,M,2,3", "not understood"),
        (f"{LONG},Time,Backup // a,1,M,2,N // a,2,N,2,M", "not understood"),
        (f"{LONG},Time, // a,1,M,2,3", '--column "column E=ignore"'),
        (f'{LONG},time // a,1,"Press, 200t",5', "one machine or a choice of 2"),
        (f"{LONG},time // a,1,M,1 // a,2,N,1 // a,3,M + N,1", "several machines at once"),
        (f"{LONG},time // a,1,M,0 // a,1,N,3", "--zero cannot"),
        (f"{LONG},time,part // a,1,M,1,x // a,2,M,1,y", '--column "part=part"'),
        (f"{LONG},work centre,time // a,1,1,Saw,1 // a,2,1,Mill,1", "no machine's name"),
        ("job,machine,time // a,M,1 // a,N,2", "--row-is step"),
        ("job,step,Bends,Saw,Mill // a,1,3,5, // a,2,3,,4", '--machines "Bends,Saw,Mill"'),
        ("job,step,Saw,Saw setup // a,1,5,2", "is this a machine"),
        ("job,step,Saw,Mill,Qty // a,1,2,,5", '--column "Qty=quantity"'),
        ("job,step,Saw,Mill // a,1,0,2 // a,2,,1", "--zero cannot"),
    ],
)
def test_a_doubt_names_what_settles_it(table, text, message):
    assert message in error_of(table, text)


def test_nested_steps_with_times_per_piece_add_up(table):
    problem = table(f"{LONG},Setup,Min per piece,Qty,Nest // a,1,M,5,2,10,N // b,1,M,8,1,3,N")
    assert problem.parallel[0].options == {"M": 8 + 20 + 3}


def test_a_plain_table_keeps_the_makespan_and_needs_no_clock(table):
    problem = table(f"{LONG},time,due,customer // a,1,M,2,5,X")
    assert (problem.objective, problem.clock, problem.needs_version_2()) == (None, None, False)
    assert table(f"{LONG},time,priority // a,1,M,2,1 // b,1,M,2,2").jobs[1].weight == 1
