import os
import subprocess
import sys

from hypothesis import given
from hypothesis import strategies as st

from fjsp_parallel import Job, Problem
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.kernels.timing import earliest_end, shortest_tail
from tests.helpers import DATA

WINDOWS = st.lists(
    st.builds(lambda a, b: (a, a + b), st.integers(0, 20), st.integers(1, 5)), min_size=1
)


@given(WINDOWS, st.integers(0, 25), st.integers(0, 6))
def test_tasks_fit_between_downtime_from_either_side(windows, time, duration):
    rules = build_shop(Problem([Job("a", [{"M": 1}])], downtime={"M": windows})).graph.rules
    fits = [s for s in range(-10, 40) if not any(a < s + duration and s < b for a, b in windows)]
    assert earliest_end(rules, 0, time, duration) == min(s for s in fits if s >= time) + duration
    latest = max(s for s in fits if s + duration <= 30 - time) if time < 30 else None
    assert shortest_tail(rules, 0, time, duration, 30) == 30 - latest


def python(code, cache):
    environment = os.environ | {"FJSP_CACHE_DIR": str(cache)}
    return subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=True
    )


def test_a_small_problem_never_loads_the_compiler(tmp_path):
    code = (
        "import sys, fjsp_parallel as f\n"
        f"shop = f.read({str(DATA / 'table1.json')!r})\n"
        "print([f.solve(shop, m).makespan for m in ('auto', 'rpega', 'rpega-tabu')])\n"
        "print('numba' in sys.modules)"
    )
    assert python(code, tmp_path).stdout == "[37, 37, 37]\nFalse\n"


def test_without_a_writable_cache_a_private_folder_serves(tmp_path, monkeypatch):
    (blocked := tmp_path / "a file").touch()
    monkeypatch.setenv("HOME", str(blocked))
    monkeypatch.setenv("XDG_CACHE_HOME", str(blocked))
    code = "from fjsp_parallel.kernels.compiler import _cache_root; print(_cache_root().name)"
    assert python(code, blocked).stdout.startswith("fjsp-parallel-")


def test_compiling_is_announced_once_and_outside_the_time_limit(tmp_path):
    code = (
        "import fjsp_parallel as f\n"
        "result = f.solve(f.generate(), 'rpega', time_limit=3, generations=1)\n"
        "print(result.history[-1].evaluations)"
    )
    first, second = python(code, tmp_path), python(code, tmp_path)
    assert first.stderr.count("Compiling") == 1
    assert second.stderr == ""
    assert int(first.stdout) > 100
