"""A drawn shop, written down in any of the ways that people do, reads back equal or is refused."""

from datetime import date, datetime, time, timedelta
from fractions import Fraction

from hypothesis import event, given, settings
from hypothesis import strategies as st

from fjsp_parallel import InputError, Job, Operation, Parallel, Problem, read
from tests.helpers import workbook

START = datetime(2027, 1, 4, 6)
# Written here, and not taken from the vocabulary.
WORDINGS = {
    "order": ["Order", "ORDER NO.", "Work order", "job_id", "WO #", "SalesOrder"],
    "part": ["Part", "Part number", "Item", "product_code", "Article"],
    "quantity": ["Quantity", "Qty", "Order qty", "Qty (pcs)", "Menge", "How many"],
    "due": ["Due", "Due date", "Promised", "Delivery date", "Need by", "Wanted for"],
    "release": ["Release", "Earliest start", "Not before", "Material available"],
    "priority": ["Priority", "Prio", "Urgency"],
    "nest": ["Nest", "Nest no", "Parallel operation"],
    "after": ["After", "Predecessors", "Depends on", "Comes behind"],
    "step": ["Step", "Op No", "Sequence", "Operation", "OpSeq"],
    "centre": ["Work centre", "Work Center", "Resource", "WC"],
    "setup": ["Setup ({})", "Set-up time [{}]", "setup_{}", "Setup in {}"],
    "piece": ["{} per piece", "Cycle time ({}/pc)", "Run {} each", "Time per unit ({})", "{}/part"],
    "fixed": ["Fixed time ({})", "{} per lot"],
    "wait": ["Wait ({})", "Cooling time ({})"],
    "lead": ["Lead time ({})", "Turnaround in {}"],
    "machines": ["Machines", "Machine names"],
    "count": ["Count", "No. of machines"],
    "day": ["Day", "Weekdays"],
    "start": ["Start", "From", "Shift start"],
    "end": ["End", "To", "Until"],
    "date": ["Date", "Holiday"],
}
SHEET_NAMES = {
    "orders": ["Orders", "Open orders", "Export 1"],
    "routings": ["Routings", "ROUTES", "Export 2"],
    "centres": ["Work centres", "Resources", "Export 3"],
    "calendar": ["Calendar", "Shifts", "Export 4"],
    "holidays": ["Holidays", "Closures", "Export 5"],
}
MINUTES_IN = {"min": 1, "minutes": 1, "h": 60, "Hours": 60, "sec": Fraction(1, 60), "days": 1440}
DATE_FORMS = [
    lambda day: day,
    lambda day: day.isoformat(),
    lambda day: f"{day:%d/%m/%Y}",
    lambda day: f"{day.month}/{day.day}/{day.year}",
    lambda day: f"{day:%m/%d/%y}",
    lambda day: f"{day:%d.%m.%Y}",
    lambda day: f"{day.day} {day:%B %Y}",
    lambda day: f"{day:%a, %b} {day.day}, {day.year}",
    lambda day: f"{day:%d-%b-%y}",
    lambda day: int(f"{day:%Y%m%d}"),
    lambda day: (day - date(1899, 12, 30)).days,
]
DOUBTFUL = [
    "How many",
    "Wanted for",
    "Comes behind",
    "Export 5",
    *DATE_FORMS[2:5],
    *DATE_FORMS[-2:],
]
TIME_FORMS = [time, lambda hour: f"{hour}:00", lambda hour: f"{time(hour):%I:%M %p}"]
REMARKS = {"Customer": "Works", "Unit price": 3.5, "Weight (kg)": 12, "Notes": "call first"}
CAUSES = (
    "not understood",
    "no quantity is given",
    "is ambiguous",
    "in which unit",
    "may be a date",
    "must be a date",
    "--skip-sheet",
)
WEIGHTS = {"Low": 1, "Normal": 1, "High": 2, "Rush": 4, None: 1}


def draw_shop(random):
    def day():
        return START.date() + timedelta(random.randint(0, 40))

    def step(number, centre):
        times = {"setup": random.choice([0, 10, 20, 45]), "piece": random.choice([1, 2.5, 0.2])}
        extra = {"fixed": random.choice([0, 0, 30]), "wait": random.choice([0, 0, 0, 90])}
        return {
            "step": number,
            "centre": centre,
            **times,
            **extra,
            **({"wait": 0} if number == 10 else {}),
        }

    centres = {"Laser": random.randint(1, 3), "Brake": random.randint(1, 2), "Plater": 1}
    routes = {
        part: [
            step(10, "Laser"),
            *(step(20 + 10 * n, random.choice([*centres])) for n in range(random.randint(0, 2))),
        ]
        for part in ("Lid", "BOX-2", "007")
    }
    orders = [
        {
            "order": f"SO-{number}",
            "part": random.choice([*routes]),
            "quantity": random.randint(2, 1500),
            "due": day(),
            "release": random.choice([None, day()]),
            "priority": random.choice([*WEIGHTS]),
            "nest": None,
            "after": random.choice([None, "SO-0"]) if number > 1 else None,
        }
        for number in range(random.randint(2, 5))
    ]
    orders[0]["nest"] = orders[1]["nest"] = random.choice([None, "N1"])
    hours = random.randint(5, 9), random.randint(13, 23)
    return orders, routes, centres, hours, day()


def as_problem(orders, routes, centres, hours, holiday):
    machines = {name: [f"{name} {n + 1}" for n in range(count)] for name, count in centres.items()}

    def run(order, step):
        return step["fixed"] + order["quantity"] * Fraction(str(step["piece"]))

    def options(step, time):
        return dict.fromkeys(machines[step["centre"]], time + 2880 * (step["centre"] == "Plater"))

    def operation(order, step):
        if order["nest"] and step["step"] == 10:
            return Operation(parallel=order["nest"], step=10)
        return Operation(
            options(step, step["setup"] + run(order, step)), step=step["step"], wait=step["wait"]
        )

    nested = [(order, routes[order["part"]][0]) for order in orders if order["nest"]]
    together = max((s["setup"] for _, s in nested), default=0) + sum(run(*pair) for pair in nested)
    span = [[f"{hour:02}:00" for hour in hours]]
    return Problem(
        [
            Job(
                order["order"],
                [operation(order, step) for step in routes[order["part"]]],
                after=order["after"] or (),
                release=order["release"] or 0,
                due=order["due"],
                weight=WEIGHTS[order["priority"]],
            )
            for order in orders
        ],
        [Parallel("N1", options(nested[0][1], together))] if nested else [],
        machines=[machine for own in machines.values() for machine in own],
        name="shop",
        clock={"start": START},
        calendars={
            "Standard": {
                "week": dict.fromkeys("mon tue wed thu fri".split(), span),
                "except": {holiday: []},
            }
        },
        shifts=dict.fromkeys(machines["Laser"] + machines["Brake"], "Standard"),
        unlimited=machines["Plater"],
        objective="tardiness",
    )


def as_sheets(random, is_plain, orders, routes, centres, hours, holiday):
    """If it `is_plain`, it has nothing that leaves a doubt."""

    def one_of(choices):
        return random.choice([c for c in choices if not (is_plain and c in DOUBTFUL)])

    date_form, time_form = one_of(DATE_FORMS), one_of(TIME_FORMS)
    are_named = random.random() < 0.5
    tables = {
        "orders": [order | dict(random.sample([*REMARKS.items()], 2)) for order in orders],
        "routings": [{"part": part} | step for part, steps in routes.items() for step in steps],
        "centres": [
            {"centre": name, "lead": 2880 if name == "Plater" else None}
            | (
                {
                    "machines": random.choice([", ", "/", "; "]).join(
                        f"{name} {n + 1}" for n in range(count)
                    )
                }
                if are_named
                else {"count": count}
            )
            for name, count in centres.items()
        ],
        "calendar": [
            {"day": days, "start": time_form(hours[0]), "end": time_form(hours[1])}
            for days in random.choice([["Mon-Fri"], ["Monday to Thursday", "fri"], ["Weekdays"]])
        ],
        "holidays": [{"date": holiday}],
    }
    random.shuffle(tables["routings"])

    def column(kind, key):
        header, cells = (
            one_of(WORDINGS.get(key, [key])),
            [row.get(key) for row in tables[kind]],
        )
        if "{}" in header:
            unit = random.choice([u for u in MINUTES_IN if u != "days" or key in ("lead", "wait")])
            scaled = [c and float(Fraction(str(c)) / MINUTES_IN[unit]) for c in cells]
            return [header.format(unit), *scaled]
        return [header, *(date_form(cell) if isinstance(cell, date) else cell for cell in cells)]

    sheets = {}
    for kind in random.sample([*tables], len(tables)):
        keys = [*{key: None for row in tables[kind] for key in row}]
        columns = [column(kind, key) for key in random.sample(keys, len(keys))]
        titles = random.choice([[], [["Week 1, printed for the planning meeting"], []]])
        margin = [None] * random.randint(0, 1)
        sheets[one_of(SHEET_NAMES[kind])] = [
            [*margin, *row] for row in (*titles, *zip(*columns, strict=True))
        ]
    return sheets


@settings(max_examples=max(120, settings().max_examples))
@given(st.randoms(use_true_random=True))
def test_a_drawn_shop_reads_back_equal_or_is_refused_with_its_cause(tmp_path, random):
    shop, is_plain = draw_shop(random), random.random() < 0.5
    path = workbook(tmp_path / "shop.xlsx", **as_sheets(random, is_plain, *shop))
    try:
        outcome = read(path, start=START)
    except InputError as error:
        outcome = [f for f in error.faults if not (f.place and any(c in f.cause for c in CAUSES))]
    event("read" if isinstance(outcome, Problem) else "refused")
    assert outcome == (as_problem(*shop) if is_plain or isinstance(outcome, Problem) else [])
