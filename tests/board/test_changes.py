import pytest

from fjsp_parallel import (
    Job,
    Operation,
    Pin,
    Problem,
    read,
    read_schedule,
    solve,
    validate,
    write,
)
from fjsp_parallel.board.downloads import DOWNLOADS
from tests.board.running import steps
from tests.helpers import DATA, ROOT


def test_a_change_shows_its_effect_on_every_order_before_it_is_kept(board):
    work = board.do("change", kind="order", fields={"job": "B", "priority": "Rush"})["work"]
    assert (work["trial"], work["changes"]) == (["B: priority Rush"], [])
    board.settled()
    view = board.get("/view/plan").json
    assert view["effect"]["orders"] == [[0, 90, 0], [1, 150, 60], [2, 50, 0]]
    assert [job["late"] for job in view["chart"]["jobs"]] == [60, 0, 0]
    assert "keep it or discard it" in board.ask("GET", "/download/plan.json").error
    board.do("discard")
    assert (board.entry("A", 1).start, board.shown.problem.jobs[1].weight) == (0, 1)


def test_a_new_shop_is_lean_and_another_preference_is_not_held_back_by_calm(board):
    assert board.shown.schedule.prefer == "lean"
    board.keep("order", job="C", due="2027-01-06")
    fields = {"objective": "late-jobs", "prefer": "flow", "within": 0, "just_in_time": 60}
    (words,) = board.keep("objective", **fields)["work"]["changes"][1:]
    assert words.endswith("late orders, then the least waiting, just in time with 1 h to spare")
    assert board.shown.schedule.job_ends()["C"] > 24 * 60


def test_each_change_is_undone_and_redone_exactly(board):
    states = [board.shown]
    for kind, fields in [
        ("pin", {"steps": steps("A", 2), "machine": "Mill", "start": "2027-01-04T12:00"}),
        ("down", {"name": "Saw", "from": 0, "to": "2027-01-04T08:30"}),
        ("order", {"job": "B", "due": "2027-01-05"}),
        ("unpin", {"steps": steps("A", 2)}),
        ("up", {"name": "Saw", "from": 0, "to": 30}),
        ("objective", {"objective": "makespan"}),
    ]:
        board.keep(kind, **fields)
        states.append(board.shown)
    assert [state.value for state in states] == [60, 360, 390, 360, 60, 0, 150]
    for state in states[-2::-1]:
        board.do("undo")
        assert board.shown is state
    for state in states[1:]:
        board.do("redo")
        assert board.shown is state
    board.do("undo")
    assert board.keep("order", job="C", priority="High")["work"]["redo"] == []


@pytest.mark.parametrize(
    ("job", "step", "machine", "start", "rule"),
    [
        ("B", 2, "Mill", 200, "runs only on 'Drill'"),
        ("B", 1, "Saw", "2027-01-04T20:00", "'Saw' is not working then"),
        ("B", 2, "Drill", 290, "'Drill' is down from"),
        ("B", 2, "Drill", 30, "what it waits for keeps it until Mon 4 Jan 2027 09:00"),
        ("C", 1, "Mill", 10, "is released at"),
        ("C", 1, "Mill", -5, "before the start of the plan"),
        ("C", 1, "Mill", 70, "holds 'Mill'"),
        ("B", 2, "Drill", 60, "no schedule exists that keeps all the pins"),
    ],
)
def test_a_move_that_cannot_be_names_the_rule_and_changes_nothing(
    board, job, step, machine, start, rule
):
    before = board.keep("pin", steps=steps("A", 2), machine="Mill", start=60)
    answer = board.post(
        "change", kind="pin", fields={"steps": steps(job, step), "machine": machine, "start": start}
    )
    assert (answer.status, rule in answer.error) == (400, True), answer
    assert board.get("/status").json == before


def test_keep_takes_the_plan_that_was_seen_and_no_other_change(board):
    first = board.do("change", kind="down", fields={"name": "Saw", "from": 0, "to": 10})["work"][
        "plan"
    ]
    seen = board.do("change", kind="order", fields={"job": "B", "priority": "Rush"})["work"]["plan"]
    plan = next(d for d in board.workspace.work.history._drafts if d.number == seen).result
    board.settled()
    assert "not on trial" in board.post("keep", plan=first).error
    assert len(board.do("keep", plan=seen)["work"]["changes"]) == 2
    assert board.shown is plan


def test_what_has_started_stays(board):
    board.keep("now", time="2027-01-04T08:30")
    board.keep("order", job="B", priority="Rush")
    assert (board.entry("A", 1).start, board.entry("B", 1).start) == (0, 60)
    fields = {"steps": steps("A"), "machine": "Saw", "start": 200}
    assert "it has started" in board.post("change", kind="pin", fields=fields).error
    fields = {"steps": steps("B"), "machine": "Saw", "start": 20}
    assert "is before now" in board.post("change", kind="pin", fields=fields).error
    board.do("change", kind="down", fields={"name": "Saw", "from": 30, "to": 40})
    assert "run again in full: A step 1." in board.get("/view/plan").json["effect"]["moves"]


def test_a_pin_moves_little_else_even_before_any_search(boards):
    board = boards(ROOT / "tests" / "cases" / "real-week.xlsx", start="2027-01-04T06:00")
    board.settled()
    on = [e for e in board.shown.schedule.operations if e.machine == "Brake 1"]
    moved, there = on[0], sorted(e.start for e in on)[-3] + 1
    board.do(
        "change",
        kind="pin",
        fields={"steps": steps(moved.job, moved.step), "machine": "Brake 2", "start": there},
    )
    assert (
        board.entry(moved.job, moved.step).machine,
        board.entry(moved.job, moved.step).start,
    ) == ("Brake 2", there)
    assert int(board.get("/view/plan").json["effect"]["moves"].split(": ")[1].split()[0]) <= 5


def test_every_download_is_of_the_kept_plan_and_the_input_stays(board, shop, fjsp, tmp_path):
    original = shop.read_bytes()
    board.keep("pin", steps=steps("B", 2), machine="Drill", start=400)
    files = {what: board.saved(what, tmp_path) for what in DOWNLOADS}
    for problem in ("problem.json", "problem.xlsx"):
        assert read(files[problem]).jobs[1].operations[1].pin == Pin("Drill", 400)
        for plan in ("plan.json", "plan.csv", "plan.tsv", "plan.xlsx"):
            assert fjsp("check", files[problem], files[plan])[0] == 0
    assert b"Changed on the board since: Pin B step 2" in files["plan.html"].read_bytes()
    starts = [files[f"plan.{kind}"].read_bytes()[:4] for kind in ("png", "pdf", "svg")]
    assert starts == [b"\x89PNG", b"%PDF", b"<?xm"]
    assert (
        board.get("/download/problem.json")
        .headers["Content-Disposition"]
        .endswith("''shop-changed.json")
    )
    assert shop.read_bytes() == original


def test_a_workbook_that_would_lose_a_rule_is_refused(boards, tmp_path):
    speeds = Problem(
        [Job("A", [{"Saw": {"Ann": 3, "Bo": 4}}])], staff={"Ann": ["Saw"], "Bo": ["Saw"]}
    )
    board = boards(write(speeds, tmp_path / "speeds.json"))
    assert "would lose durations by person" in board.ask("GET", "/download/problem.xlsx").error


def test_a_given_plan_is_shown_as_it_is_without_its_claims(boards, shop, tmp_path):
    plan = solve(read(shop)).save(tmp_path / "plan.json")
    board = boards(shop, plan, seconds=5)
    assert board.shown.schedule.operations == read_schedule(plan).operations
    assert (board.shown.status, board.shown.schedule.lower_bound) == ("feasible", None)
    assert b"by an earlier run" in board.get("/download/plan.html").body
    board.do("improve")
    assert board.settled()["work"]["notice"] == "No better plan was found."
    assert board.shown.status == "optimal"
    assert board.shown.schedule.operations == read_schedule(plan).operations


def test_a_better_plan_is_on_trial_too(boards, shop, tmp_path):
    problem = read(shop)
    slow = Problem(
        [Job("A", [Operation({"Saw": 60}, pin=Pin(start=100)), {"Drill": 30}]), *problem.jobs[1:]],
        clock=problem.clock,
    )
    board = boards(shop, solve(slow).save(tmp_path / "plan.json"), seconds=5)
    board.do("improve")
    assert board.settled()["work"]["trial"] == ["Improve the plan"]
    assert board.shown.value == 60 < board.workspace.work.history.kept.result.value


def test_a_given_plan_that_no_longer_fits_is_mended_and_says_so(boards, tmp_path):
    plan = solve(read(DATA / "sign-shop.json"), "dispatch").save(tmp_path / "plan.json")
    board = boards(DATA / "sign-shop-breakdown.xlsx", plan)
    assert "does not fit" in board.settled()["work"]["notice"]
    assert validate(read(DATA / "sign-shop-breakdown.xlsx"), board.shown.schedule) == []


def test_facts_stay_through_a_change(boards, fjsp, tmp_path):
    shop, plan = DATA / "metal-shop.xlsx", tmp_path / "tuesday.xlsx"
    monday = DATA / "three-days" / "monday-plan.xlsx"
    assert "give it to fjsp replan" in str(boards(shop, monday).workspace.asking.error)
    fjsp("replan", shop, monday, "--now", "2027-01-05T06:30", "--method", "dispatch", "-o", plan)
    board = boards(shop, plan)
    facts = [(e.job, e.machine, e.start) for e in board.shown.schedule.operations if e.actual]
    board.keep("down", name="Bench", **{"from": "2027-01-05T08:00", "to": "2027-01-06"})
    assert facts
    assert [
        (e.job, e.machine, e.start) for e in board.shown.schedule.operations if e.actual
    ] == facts
    assert min(e.start for e in board.shown.schedule.operations if not e.actual) >= 1440
