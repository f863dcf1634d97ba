"""A small workbook of a planner's kind, to be filled in."""

from datetime import date, datetime, time, timedelta

from fjsp_parallel.formats.sheets.printed_sheet import PrintedSheet
from fjsp_parallel.formats.sheets.sheet import Cell, Sheet

_GUIDE = {
    "Orders": "A row for each order of a part. Orders with the same Nest run their first step as "
    "one. After lists the orders that must finish first. Max days early keeps an order from "
    "ending too soon. Other columns appear in the plan.",
    "Routings": "The steps of each part. A step takes its setup plus the quantity times the time "
    "per piece. Two rows with the same step are alternatives.",
    "Work centres": "A step may run on any machine of its centre. Name the machines, or only count "
    "them. A lead time marks outside work, which takes any number of orders at once.",
    "Batches": "For an oven or a nest, give its work centre a Batch capacity, a Batch time "
    "(longest or sum) and a Load (min). Routings may then have a Size or a Size per piece, and "
    "a Family or Material in which a batch must agree.",
    "Staff": "To plan people too, fill in a row for each: the work centres or machines that they "
    "can run, and their calendar or shift. A routing's Attended (min) lets a machine run on alone.",
    "Flow": "A routing's Transfer qty lets the next step start once that many pieces are done. Its "
    "Max wait (h) is the longest that they may wait for the next step.",
    "Materials": "Add a sheet BOM (Parent, Component, Qty per), and sheets Stock (Item, Qty, Lead "
    "time (days)) and Purchase orders (PO, Item, Qty, Arrives). Orders may name a Parent order.",
    "Calendar": "A row for each span of work. The day is a weekday, a range such as Mon-Fri, or a "
    "date, which replaces that day.",
    "Holidays": "Days without work.",
    "Downtime": "Times at which a machine or a whole centre runs nothing, or a person is away.",
    "Settings": "Without a start, here or as --start, the plan starts now. Prefer lean asks for "
    "few setups and little waiting, and finish for the earliest end. You may add Objective "
    "(late-jobs), Within (5%) and Just in time (2 d).",
    "To plan": "fjsp solve THIS.xlsx -o plan.xlsx -o plan.html",
}


def template_sheets(today: date) -> list[Sheet]:
    """Its example is for next week."""
    monday = today + timedelta(days=7 - today.weekday())

    def day(later: int) -> date:
        return monday + timedelta(days=later)

    def at(later: int, hour: int) -> datetime:
        return datetime.combine(day(later), time(hour))

    tables: dict[str, list[list[Cell]]] = {
        "Orders": [
            [
                "Order",
                "Customer",
                "Part",
                "Quantity",
                "Due",
                "Priority",
                "Nest",
                "After",
                "Release",
            ],
            ["A-101", "Customer 1", "Bracket", 120, day(7), "Normal", "Sheet 1", None, None],
            ["A-102", "Customer 2", "Cover", 40, day(1), "Rush", "Sheet 1", None, None],
            ["A-103", "Customer 1", "Cover", 60, day(3), "Normal", None, None, day(1)],
            ["A-104", "Customer 1", "Cabinet", 20, day(8), "High", None, "A-101, A-103", None],
        ],
        "Routings": [
            ["Part", "Step", "Work centre", "Setup (min)", "Time per piece (min)"],
            ["Bracket", 10, "Laser", 15, 0.5],
            ["Bracket", 20, "Brake", 20, 1],
            ["Bracket", 30, "Plating", None, None],
            ["Cover", 10, "Laser", 15, 2],
            ["Cover", 20, "Brake", 30, 3],
            ["Cabinet", 10, "Assembly", 10, 18],
        ],
        "Work centres": [
            ["Work centre", "Machines", "Count", "Lead time (working days)"],
            ["Laser", "Fibre laser", None, None],
            ["Brake", None, 2, None],
            ["Assembly", "Bench 1, Bench 2", None, None],
            ["Plating", None, None, 3],
        ],
        "Staff": [["Person", "Work centres", "Calendar"]],
        "Calendar": [
            ["Day", "Start", "End"],
            ["Mon-Fri", time(7), time(12)],
            ["Mon-Thu", time(12, 30), time(16)],
        ],
        "Holidays": [["Date", "Name"], [day(25), "Stocktaking"]],
        "Downtime": [
            ["Machine", "Start", "End", "Reason"],
            ["Brake 2", at(0, 7), at(0, 12), "Service"],
        ],
        "Settings": [["Setting", "Value"], ["Start", at(0, 7)], ["Prefer", "lean"]],
    }
    sheets = [PrintedSheet(name, rows) for name, rows in tables.items()]
    sheets[0].choices[5] = ["Low", "Normal", "High", "Rush"]
    guide = PrintedSheet("Read me", [list(entry) for entry in _GUIDE.items()], is_list=False)
    guide.looks = {(row, 1): "wrapped" for row in range(len(_GUIDE))}
    return [*sheets, guide]
