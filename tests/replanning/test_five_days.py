"""A real week, replanned each morning by the command and with workbooks alone."""

from datetime import datetime, timedelta

import openpyxl

from fjsp_parallel import read_schedule
from tests.helpers import CASES
from tests.replanning.weeks import by_step

MONDAY, HOUR, DAY = datetime(2027, 1, 4, 6), timedelta(hours=1), timedelta(days=1)
STAFF = [("Person", "Work centres"), *((f"Worker {n}", "all") for n in range(1, 9))]


def add_rows(path, **sheets):
    book = openpyxl.load_workbook(path)
    for name, rows in sheets.items():
        sheet = book[name] if name in book else book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def report_the_day(plan, now):
    """Each step is ten minutes late, every fifth overruns, and the last work is not begun."""
    book, said = openpyxl.load_workbook(plan), {}
    header, *rows = book["Progress"].iter_rows()
    for number, cells in enumerate(rows):
        row = {title.value: cell for title, cell in zip(header, cells, strict=True)}
        start, end = row["planned start"].value, row["planned end"].value + HOUR / 6
        if start > now - 10 * HOUR:
            continue
        if "running" not in (row["note"].value or ""):
            row["started"].value = start = start + HOUR / 6
        end += HOUR * (number % 5 == 0)
        if end <= now:
            row["finished"].value = end
        elif number % 2 and "Powder" not in row["machine"].value:
            row["remaining (min)"].value = 75
        said[row["job"].value, row["step"].value] = (
            row["machine"].value,
            start,
            row["finished"].value,
        )
    book.save(plan)
    return said


def test_five_daily_replans(fjsp, tmp_path):
    shop, plan = tmp_path / "shop.xlsx", tmp_path / "plan-0.xlsx"
    shop.write_bytes((CASES / "real-week.xlsx").read_bytes())
    add_rows(shop, Staff=STAFF)
    quickly = "--method", "dispatch", "--time-limit", 0.2
    assert fjsp("solve", shop, "--start", MONDAY.isoformat(), *quickly, "-o", plan)[0] == 0
    news = {
        1: {"Orders": [("SO-1", "Metro Rail", "ENC-220", 6, MONDAY + 8 * DAY, "Rush")]},
        2: {
            "Downtime": [
                ("Machine", "Start", "End"),
                ("Laser 1", MONDAY + 2 * DAY, MONDAY + 3 * DAY),
            ]
        },
        3: {
            "Absences": [("Person", "From", "To"), ("Worker 1", MONDAY + 3 * DAY, MONDAY + 5 * DAY)]
        },
        4: {"Orders": [("SO-2", "Metro Rail", "BRK-100", 50, MONDAY + 9 * DAY, "Normal")]},
    }
    done = {}
    for day in range(1, 6):
        now, old, plan = MONDAY + day * DAY, plan, tmp_path / f"plan-{day}.xlsx"
        said = report_the_day(old, now)
        add_rows(shop, **news.get(day, {}))
        options = "--now", now.isoformat(), "--freeze", "2h", *quickly
        status, out, err = fjsp("replan", shop, old, *options, "-o", plan)
        assert (status, "Progress: " in out, "Today on " in out) == (0, True, True), err
        assert fjsp("check", shop, plan)[0] == 0
        schedule = read_schedule(plan)
        entries, moment = by_step(schedule), schedule.clock.moment
        assert said
        for step, (machine, start, end) in said.items():
            entry = entries[step]
            assert (entry.actual, entry.machine) == (True, machine)
            assert abs(moment(entry.start) - start) < timedelta(minutes=1)
            assert moment(entry.end) == end if end else moment(entry.end) >= now
        assert done.items() <= entries.items()
        done = {step: e for step, e in entries.items() if e.actual and e.remaining is None}
        assert all(moment(e.start) >= now for e in entries.values() if not e.actual)
    assert {"SO-1", "SO-2"} <= schedule.job_ends().keys()
    status, out, _ = fjsp("why", shop, plan)
    orders = {row[0]: row[-1] for row in openpyxl.load_workbook(plan)["Orders"].values}
    assert (status, out.splitlines()[2]) == (0, list(orders.values())[1])
