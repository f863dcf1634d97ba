"""Five mornings of a shop whose planner has only the ERP's export and one profile."""

import csv
from datetime import datetime, timedelta
from itertools import pairwise

import openpyxl

from fjsp_parallel import read_schedule
from tests.helpers import csv_files

MONDAY, DAY, SETUP = datetime(2027, 1, 4, 6), 1440, 30
FAMILY = {"Bar": "Nuts", "Cake": "Plain", "Chip": "Salt"}
PER_PIECE = {10: 6, 20: 3}
CHANGEOVER = {"Nuts": 240, "Salt": 60, "Plain": 20}
STATIC = {
    "Routings": "Part,Op,Work centre,Setup (min),Min per piece,Family"
    + "".join(
        f" // {part},{step},{centre},{SETUP},{PER_PIECE[step]},{family}"
        for part, family in FAMILY.items()
        for step, centre in ((10, "Mixer"), (20, "Packer"))
    ),
    "Work centres": "Work centre,Count // Mixer,2 // Packer,1",
    "Setups": "From,To,Duration (min)" + "".join(f" // {f},*,{t}" for f, t in CHANGEOVER.items()),
    "Settings": f"Setting,Value // Start,{MONDAY}",
}


class Erp:
    """It follows each plan to the letter, counts whole pieces, and forgets closed orders."""

    def __init__(self, folder):
        self.folder, self.downtime, self.runs = folder, [], []
        self.orders = {
            f"WO-{n}": {"part": [*FAMILY][n % 3], "qty": 90 + 20 * (n % 4), "due": 2 + n // 3}
            for n in range(1, 17)
        }
        self.done = {("WO-1", 10): (110, ""), ("WO-2", 10): (50, "Mixer 2")}

    def export(self):
        orders = "Order,Part,Qty,Due,State code,Predecessor" + "".join(
            f" // {name},{own['part']},{own['qty']},{MONDAY.date() + timedelta(own['due'])},"
            f"{'Z1' if len(name) % 2 else 'Z2'},{'WO-1' if name == 'WO-12' else ''}"
            for name, own in self.orders.items()
        )
        wip = "Order,Op,Qty done,Machine" + "".join(
            f" // {name},{step},{pieces},{machine}"
            for (name, step), (pieces, machine) in self.done.items()
            if name in self.orders
        )
        down = " // ".join(["Machine,Start,End", *self.downtime])
        return csv_files(self.folder, Orders=orders, WIP=wip, Downtime=down, **STATIC)

    def work(self, plan, now):
        for entry in (entry for entry in plan.operations if entry.start < now):
            order, step = self.orders[entry.job], (entry.job, entry.step)
            left = -(-max(0, entry.end - now) // PER_PIECE[entry.step])
            self.runs.append(
                (entry.machine, entry.start, min(entry.end, now), FAMILY[order["part"]])
            )
            if left < order["qty"]:
                self.done[step] = int(order["qty"] - left), entry.machine
        for name in [
            n for n, own in self.orders.items() if self.done.get((n, 20), [0])[0] == own["qty"]
        ]:
            del self.orders[name]


def at(minutes):
    return (MONDAY + timedelta(minutes=minutes)).isoformat()


def test_five_days_on_fresh_exports(fjsp, tmp_path):
    (folder := tmp_path / "export").mkdir()
    erp, plan = Erp(folder), tmp_path / "plan-0.xlsx"
    usual = (
        "--profile",
        tmp_path / "erp.toml",
        "--effort",
        0.1,
        "--write-back",
        tmp_path / "erp.csv",
    )
    assert fjsp("solve", erp.export(), *usual, "--column", "State code=ignore", "-o", plan)[0] == 0
    said = ""
    for day in range(1, 6):
        now, old, plan = day * DAY, plan, tmp_path / f"plan-{day}.xlsx"
        erp.work(yesterday := read_schedule(old), now)
        if day == 1:
            waiting = {e.job for e in yesterday.operations} - {name for name, _ in erp.done}
            del erp.orders[max(waiting - {"WO-12"})]
        if day == 2:
            stopped = next(
                e for e in yesterday.operations if e.step == 10 and e.start + 60 < now < e.end
            )
            erp.downtime.append(f"{stopped.machine},{at(now)},{at(now + 6 * DAY)}")
        if day == 3:
            erp.orders["RUSH"] = {"part": "Bar", "qty": 40, "due": 3}
        options = "--now", at(now), "--freeze", "2h", "--move-stopped"
        status, out, err = fjsp("replan", erp.export(), old, *usual, *options, "-o", plan)
        assert status == 0, err
        assert fjsp("check", folder, plan, *usual[:2])[0] == 0
        said += out
        entries = {(e.job, e.step): e for e in read_schedule(plan).operations}
        left = {
            (name, step): own["qty"] - erp.done.get((name, step), [0])[0]
            for name, own in erp.orders.items()
            for step in PER_PIECE
        }
        header, *rows = openpyxl.load_workbook(plan)["Machine work lists"].values
        listed = [dict(zip(header, row, strict=True)) for row in rows]
        pieces = {(r["order"], r["step"]): r.get("start quantity", r["quantity"]) for r in listed}
        assert pieces == {step: count for step, count in left.items() if count}
        if day == 2:
            rest = entries[step := (stopped.job, 10)]
            assert rest.machine != stopped.machine
            assert rest.end - rest.start == SETUP + PER_PIECE[10] * left[step]
        with (tmp_path / "erp.csv").open(encoding="utf-8-sig") as file:
            back = list(csv.DictReader(file))
        assert [row["Order"] for row in back if row["Planned end"]] == list(erp.orders)
    for words in ("taken to have run", "taken not to have run", "Stopped, and free", "RUSH"):
        assert words in said
    erp.work(read_schedule(plan), 99 * DAY)
    changes = [(a, b) for a, b in pairwise(sorted(erp.runs)) if a[0] == b[0] and a[3] != b[3]]
    assert len(changes) > 5
    assert [(a, b) for a, b in changes if b[1] - a[2] < CHANGEOVER[a[3]]] == []
