"""The board as a planner uses it."""

import threading
from base64 import b64encode
from datetime import datetime

import pytest

from fjsp_parallel import Pin, read, read_schedule, write
from fjsp_parallel.board.planning import SearchLimits
from fjsp_parallel.replanning.pipeline import Replanning
from tests.helpers import CASES, DATA, HOSTILE, hostile_problem, in_chart

DEMO = DATA / "metal-shop.xlsx"
expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)


@pytest.fixture
def visit(browser):
    """Opens a board's page. It must raise no error, and ask no other server."""
    page, trouble = browser.new_page(viewport={"width": 1366, "height": 700}), []
    page.on("pageerror", trouble.append)
    page.on("console", lambda m: "400 (Bad Request)" in m.text or trouble.append(m.text))
    own = ["data:", "blob:"]
    page.on("request", lambda sent: sent.url.startswith(tuple(own)) or trouble.append(sent.url))
    page.set_default_timeout(60_000)

    def opened(board):
        own.append(f"http://{board.host}/")
        page.goto(board.address)
        return page

    yield opened
    page.close()
    assert [text for text in trouble if "CONNECTION" not in str(text)] == []


def drop_file(page, path):
    transfer = page.evaluate_handle(
        """([name, data]) => { const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))], name));
        return transfer; }""",
        [path.name, b64encode(path.read_bytes()).decode()],
    )
    page.dispatch_event("body", "drop", {"dataTransfer": transfer})


def drag(page, entry, machine, start):
    def point(name, time):
        row = f"plan.machines.findIndex((row) => row.name == {name!r})"
        return in_chart(
            page,
            f"""[canvas.getBoundingClientRect().left + frame.x({time}) + 1,
            canvas.getBoundingClientRect().top + frame.y({row}) + frame.row / 2]""",
        )

    page.mouse.move(*point(entry.machine, entry.start))
    page.mouse.down()
    page.mouse.move(*point(machine, start), steps=3)
    page.mouse.up()


def settled(page):
    expect(page.locator("#stop")).to_have_text("Improve")


def pinned(page):
    return in_chart(
        page, "bars.filter((b) => b.pinned).map((b) => [plan.machines[b.machine].name, b.start])"
    )


def downloaded(page, what, folder):
    with page.expect_download() as download:
        page.click(f"#downloads [value='{what}']")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_a_planner_loads_watches_drags_is_refused_undoes_reloads_and_downloads(
    boards, visit, fjsp, tmp_path, monkeypatch
):
    # The search waits until the first plan has been seen, however slow the browser is.
    seen, searched = threading.Event(), Replanning.searched
    monkeypatch.setattr(
        Replanning, "searched", lambda own, **given: seen.wait(60) and searched(own, **given)
    )
    page = visit(board := boards(seconds=600))
    drop_file(page, DEMO)
    finishes = page.locator("#figures div:has-text('Finishes') dd")
    expect(page.locator("#reading-lines")).to_contain_text(
        "Layout: orders, and a routing for each part."
    )
    expect(page.locator("#figures")).to_contain_text("Tardiness bound")
    first, said = board.shown, finishes.inner_text()
    board.workspace.work.limits = SearchLimits(0.2, 2)  # for the changes
    seen.set()
    expect(finishes).not_to_have_text(said)
    assert (board.shown.value, board.shown.schedule.prefer) == (first.value, "lean")
    board.do("stop")
    settled(page)

    entry = max(
        (e for e in board.shown.schedule.operations if e.machine == "Weld 1"),
        key=lambda e: e.end - e.start,
    )
    friday = 4 * 1440
    drag(page, entry, "Weld 2", friday)
    expect(page.locator("#trial-changes")).to_contain_text(
        f"Pin {entry.job} step {entry.step} to Weld 2, Fri 8 Jan"
    )
    assert page.locator("#effect-orders tr").count() == 1 + 20
    page.click("#keep")
    expect(page.locator("#trial")).to_be_hidden()
    [(machine, start)] = pinned(page)
    assert (machine, abs(start - friday) < 60) == ("Weld 2", True)

    kept = board.shown
    drag(page, board.entry(entry.job, entry.step), "Fibre laser", start)
    expect(page.locator("#message")).to_contain_text("but runs only on 'Weld 1', 'Weld 2'")
    assert (board.shown is kept, pinned(page)) == (True, [[machine, start]])

    page.click("#undo")
    expect(page.locator("#pin-count")).to_have_text("(0)")
    page.click("#by-job")
    page.reload()
    expect(page.locator("#by-job")).to_have_attribute("aria-pressed", "true")
    expect(page.locator("#operation-title")).to_have_text(f"{entry.job}, step {entry.step}")
    page.click("#redo")
    expect(page.locator("#pin-count")).to_have_text("(1)")

    page.click("#download")
    plan, problem = (downloaded(page, what, tmp_path) for what in ("plan.xlsx", "problem.xlsx"))
    assert (plan.name, problem.name) == ("metal-shop-plan.xlsx", "metal-shop-changed.xlsx")
    assert [fjsp("check", shop, plan)[0] for shop in (problem, DEMO)] == [0, 0]
    assert dict(read(problem).operations())[entry.job, entry.step].pin == Pin(machine, start)
    [moved] = [
        e for e in read_schedule(plan).operations if (e.job, e.step) == (entry.job, entry.step)
    ]
    assert (moved.machine, moved.start) == (machine, start)


def test_stop_ends_the_search_and_the_views_show_people_reasons_and_load(
    boards, visit, monkeypatch
):
    def until_stopped(replanning, **_):
        replanning.stop.wait(60)
        return board.shown

    monkeypatch.setattr(Replanning, "searched", until_stopped)
    page = visit(board := boards(DATA / "metal-shop-staff.xlsx"))
    page.click("#stop:text-is('Stop')")
    settled(page)
    page.click("#by-person")
    assert in_chart(page, "rows().map((row) => row.name)") == list(board.shown.problem.staff)
    page.click("#by-late")
    expect(page.locator("#late-orders article")).to_have_count(
        len(board.shown.schedule.lateness(board.shown.problem))
    )
    expect(page.locator("#late-orders article").first).to_contain_text(
        "In an empty shop it could finish"
    )
    page.click("#by-load")
    expect(page.locator("#load thead")).to_contain_text("Brake")


def test_all_can_be_done_by_keyboard(boards, shop, visit):
    page = visit(board := boards(shop, seconds=5))
    settled(page)
    board.workspace.work.limits = SearchLimits(0, 2)  # for the changes

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    def tab_to(selector):
        for _ in range(60):
            if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
                return
            press("Tab")
        pytest.fail(f"Tab does not reach {selector}")

    def keep(words):
        expect(page.locator("#trial-changes")).to_contain_text(words)
        settled(page)
        press("Control+Enter")
        expect(page.locator("#trial")).to_be_hidden()

    press("/", "A", "Enter", "ArrowDown")
    expect(page.locator("#operation-title")).to_have_text("A, step 2")
    own = board.entry("A", 2).machine
    press(
        "Enter", "ArrowRight", "Escape", "Enter", "ArrowRight", "ArrowRight", "ArrowDown", "Enter"
    )
    keep("Pin A step 2 to Mill")
    assert (own, board.entry("A", 2).machine, board.entry("A", 2).start > 60) == (
        "Drill",
        "Mill",
        True,
    )
    press("Delete")
    keep("Unpin A step 2")
    press("Control+z")
    expect(page.locator("#pin-count")).to_have_text("(1)")
    press("Control+y")
    expect(page.locator("#pin-count")).to_have_text("(0)")

    tab_to("[name=priority]")
    press("End")
    tab_to("[name=day]")
    page.keyboard.type("01052027")
    press("Enter")
    keep("A: priority Rush, due Tue 5 Jan 2027 09:30")
    tab_to("#downtime summary")
    press("Enter")
    tab_to("#down-form button")
    press("Enter")
    keep("Saw is down, Mon 4 Jan 2027 08:00 to 16:00")
    assert board.shown.problem.downtime["Saw"] == ((0, 480),)


def test_the_aim_takes_a_preference_and_a_buffer_in_days(board, visit):
    page = visit(board)
    page.click("#terms summary")
    expect(page.locator("[name=prefer]")).to_have_value("lean")
    page.fill("[name=buffer]", "0.25")
    page.click("text=Change the aim")
    expect(page.locator("body")).to_contain_text("just in time with 6 h to spare")


def test_the_page_asks_and_takes_the_answers(boards, visit):
    page = visit(boards(CASES / "reading" / "side-sheet-columns.xlsx", seconds=5))
    page.click("#questions button:has-text('time per piece')")
    expect(page.locator("#questions li")).to_have_count(1)
    page.click("#questions button:has-text('number of machines')")
    expect(page.locator("#figures div:has-text('Makespan') dd")).to_have_text("50")


def test_a_change_on_trial_outlasts_a_reload_and_a_kept_one_a_crash(boards, shop, visit):
    page = visit(board := boards(shop))
    board.keep("order", job="B", priority="Rush")
    board.do("change", kind="order", fields={"job": "C", "priority": "High"})
    page.reload()
    expect(page.locator("#trial-changes")).to_have_text("C: priority High")
    visit(boards(shop))
    expect(page.locator("#offered")).to_contain_text("with one change: B: priority Rush")
    page.click("#restore")
    expect(page.locator("#offer")).to_be_hidden()


def test_names_stay_text(boards, visit, tmp_path):
    page = visit(boards())
    drop_file(page, write(hostile_problem(), tmp_path / "<img src=x>.json"))
    expect(page.locator("#title")).to_have_text("</script><b>")
    page.click("#gantt", position={"x": 5, "y": 40})
    page.click("#down-form button")
    expect(page.locator("#trial-changes")).to_contain_text("=1+1 is down")
    assert set(page.locator("#effect-orders td:first-child").all_text_contents()) == set(HOSTILE)
    page.click("#by-late")
    expect(page.locator("#late-orders")).to_contain_text("<r>&</r> finishes")
    page.click("#by-load")
    expect(page.locator("#machines")).to_contain_text("</script><b>")
    drop_file(
        page, write(hostile_problem(), tmp_path / "x.json").rename(tmp_path / "<img src=y>.xlsx")
    )
    expect(page.locator("#asking-title")).to_contain_text("<img src=y>.xlsx")
    assert page.locator("r, img, #loads b, h1 b").count() == 0


def test_it_warns_when_the_week_has_begun_until_the_time_is_set(boards, shop, visit):
    page = visit(boards(shop))
    page.clock.set_fixed_time(datetime(2027, 1, 4, 9, 30))
    page.reload()
    expect(page.locator("#cautions")).to_contain_text(
        "may move all that starts from Mon 4 Jan 08:00"
    )
    page.click("#terms summary")
    page.fill("#now-form input", "2027-01-04T09:30")
    page.click("#now-form button")
    expect(page.locator("#cautions")).to_be_hidden()
