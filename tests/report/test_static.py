import warnings
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings

from fjsp_parallel import read, solve
from fjsp_parallel.paper.instances import table_1
from fjsp_parallel.report.chart import Chart
from fjsp_parallel.verification.strategies import problems
from tests.helpers import CASES, DATA, HOSTILE, any_time_rules, hostile_problem


@pytest.mark.parametrize(
    ("extension", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_static_charts(tmp_path, extension, magic):
    solve(hostile_problem()).save(path := tmp_path / f"plan.{extension}")
    assert path.read_bytes().startswith(magic)


def test_names_stay_text_in_svg(tmp_path):
    solve(hostile_problem()).save(tmp_path / "plan.svg")
    assert set(HOSTILE) <= set(ElementTree.parse(tmp_path / "plan.svg").getroot().itertext())


def test_the_figure_has_a_row_per_machine():
    axes = solve(table_1()).gantt().axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["M1", "M2", "M3", "M4"]


def test_a_notebook_shows_the_summary_and_the_chart():
    shown = solve(hostile_problem())._repr_html_()
    assert "&lt;/script&gt;&lt;b&gt;" in shown
    assert "data:image/png" in shown


@given(problems(shop_rules=["zero-durations"]))
def test_the_critical_path_spans_the_plan_without_a_gap(problem):
    chart = Chart(problem, solve(problem, "dispatch").schedule)
    path = [chart.bars[number].run for number in chart.critical_path]
    assert (path[0].start, path[-1].end) == (0, chart.makespan)
    assert all(earlier.end == later.start for earlier, later in pairwise(path))


def test_names_are_legible_or_the_missing_font_is_named(tmp_path, caplog):
    result = solve(read(CASES / "cjk-names.json"))
    result.save(tmp_path / "plan.pdf")
    with warnings.catch_warnings(record=True, action="always") as boxes:
        result.gantt().savefig(tmp_path / "plan.png")
    assert bool(boxes) == ("Install Noto Sans CJK" in caplog.text)


def test_without_a_font_the_picture_comes_with_a_warning(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("fjsp_parallel.report.fonts._installed", list)
    solve(read(CASES / "cjk-names.json")).save(tmp_path / "plan.png")
    assert "No installed font has 光切" in caplog.text


def test_with_a_clock_the_axis_has_dates_and_the_legend_the_new_rules():
    figure = solve(read(DATA / "week.json")).gantt()
    assert "00:00\nTue 5 Jan" in [label.get_text() for label in figure.axes[0].get_xticklabels()]
    assert {"paused", "off shift", "pinned"} <= {
        text.get_text() for text in figure.legends[0].texts
    }


def test_utilisation_counts_working_time_only():
    chart = Chart(problem := read(DATA / "week.json"), solve(problem).schedule)
    assert chart.busy[problem.machines.index("Assembly")] == 450
    assert chart.working_time("Assembly", 0, chart.makespan) == 3 * 480 + 290


@settings(max_examples=15)
@given(any_time_rules() | any_time_rules(always=["staff", "batches"]))
def test_any_rules_can_be_drawn(tmp_path, problem):
    result = solve(problem, "dispatch")
    assert all(
        result.save(tmp_path / f"plan.{kind}").stat().st_size for kind in ("svg", "html", "xlsx")
    )
