import pytest

from fjsp_parallel import generate, read, replan, solve
from fjsp_parallel.paper.instances import table_1
from tests.helpers import DATA, HOSTILE, ROOT, hostile_problem, in_chart


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's report offline. It must raise no error and fetch nothing."""
    page, trouble = browser.new_page(offline=True), []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: trouble.append(message.text))
    page.on(
        "request", lambda request: request.url.endswith("plan.html") or trouble.append(request.url)
    )

    def opened(result):
        result.save(tmp_path / "plan.html")
        page.goto((tmp_path / "plan.html").as_uri())
        return page

    yield opened
    page.close()
    assert trouble == []


def position_of(page, condition):
    return in_chart(
        page,
        f"""(() => {{ const bar = bars.find((bar) => {condition});
        const x = frame.x((bar.start + bar.end) / 2);
        return {{ x, y: frame.y(bar.machine) + frame.row / 2 }}; }})()""",
    )


def lit_jobs(page):
    return set(
        in_chart(
            page,
            "bars.filter((b) => b.lit && b.jobs.length == 1).map((b) => plan.jobs[b.jobs[0]].name)",
        )
    )


def test_a_parallel_operation_is_one_bar_with_all_its_jobs(show):
    page = show(solve(table_1()))
    page.hover("#gantt", position=position_of(page, "bar.parallel == 'P1'"))
    assert page.inner_text("#tooltip").startswith("Parallel operation P1\nJ2, step 2\nJ3, step 3")
    assert in_chart(page, "bars.length") == 15
    assert "Proven best" in page.inner_text("#verdict")


def test_selecting_a_job_highlights_it_and_its_predecessors(show):
    page = show(solve(table_1()))
    page.click("#gantt", position=position_of(page, "bar.jobs[0] == 0"))
    assert lit_jobs(page) == {"J1", "J2"}
    page.keyboard.press("Escape")
    assert len(lit_jobs(page)) == 6


def test_search_zoom_views_and_critical_path_change_the_picture(show):
    page = show(solve(table_1()))
    pictures = {page.locator("#gantt").screenshot()}
    for control in ("#zoom-in", "#by-job", "#critical"):
        page.click(control)
        pictures.add(page.locator("#gantt").screenshot())
    assert len(pictures) == 4
    page.click("#critical")
    page.fill("#search", "j5")
    assert lit_jobs(page) == {"J5"}


def test_names_stay_text(show):
    page = show(solve(hostile_problem()))
    assert page.title() == "</script><b>"
    assert set(page.locator("#jobs td:first-child").all_inner_texts()) == set(HOSTILE)
    assert page.locator("b").count() == 0


def test_rules_and_changes_are_visible(show):
    old = solve(read(DATA / "sign-shop.json"), "dispatch")
    page = show(
        replan(read(DATA / "sign-shop-breakdown.xlsx"), old.schedule, 90, "dispatch", time_limit=0)
    )
    assert all(word in page.inner_text(".legend") for word in ("downtime", "setup", "past due"))
    assert page.locator("#jobs .is-late").count() > 0
    assert page.inner_text("#changes").startswith("From 90 on")


def test_a_large_plan_draws_only_what_is_in_view_and_prints_it_all(show):
    page = show(solve(generate(1000, 10, 50), "dispatch"))
    page.click("#by-job")
    assert in_chart(page, "frame.last - frame.first") < 50
    in_chart(page, "window.onbeforeprint()")
    assert page.locator("#printed canvas").count() == 34


def test_with_a_clock_it_shows_dates_pauses_and_working_time(show):
    page = show(solve(read(DATA / "week.json")))
    assert "Thu 7 Jan 24:00\t7 h 50 min" in page.inner_text("#jobs .is-late")
    assert "Plater\t72 h\t0\tunlimited" in page.inner_text("#machines")
    assert in_chart(page, "workingSpans(plan.machines[0], 0, 1440, 1)") == [
        [60, 180],
        [210, 360],
        [390, 570],
    ]
    assert "Tue 5 Jan" in in_chart(page, "ticks(frame).map((mark) => mark.label)")
    page.hover("#gantt", position=position_of(page, "bar.work == 120 && pauses(bar)"))
    assert "to Fri 8 Jan 07:50 (takes 2 h)\nPauses for 15 h 30 min" in page.inner_text("#tooltip")


def test_people_have_a_view_and_a_table(show):
    problem = generate(6, 4, 4, shifts=True, batching=1, staff=3)
    page = show(solve(problem, "dispatch"))
    page.click("#by-person")
    assert in_chart(page, "rows().map((row) => row.name)") == list(problem.staff)
    assert in_chart(page, "rows().flatMap((row) => row.bars).length == bars.length")
    assert "who attends for" in in_chart(
        page, "details(bars.find((bar) => bar.freed < bar.end)).join()"
    )
    assert page.locator("#people tbody tr").count() == 3


def test_setups_have_bars_and_tools_have_rows(show):
    page = show(solve(read(ROOT / "tests" / "saved" / "problem-3-equipment.json"), "cpsat"))
    at_setup = """(() => { const bar = rows()[0].bars.find((bar) => bar.setter);
        return { x: frame.x(bar.setupSpan[0]) + 4, y: frame.y(0) + frame.row / 2 }; })()"""
    for view, names in (("person", ["Toolsetter"]), ("tool", ["Mould 7", "Mould 2", "Hands"])):
        page.click(f"#by-{view}")
        assert in_chart(page, "rows().map((row) => row.name)") == names
        page.hover("#gantt", position=in_chart(page, at_setup))
        assert "by Toolsetter" in page.inner_text("#tooltip")
    assert "Mould 7, White" in page.inner_text("#setups")
