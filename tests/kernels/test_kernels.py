import os
import subprocess
import sys
from importlib import import_module

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp_parallel import Job, Problem
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.kernels import cache
from fjsp_parallel.scheduling.disjunctive.timing import earliest_end, shortest_tail
from tests.helpers import DATA

WINDOWS = st.lists(
    st.builds(lambda a, b: (a, a + b), st.integers(0, 20), st.integers(1, 5)), min_size=1
)


@given(WINDOWS, st.integers(0, 25), st.integers(0, 6))
def test_tasks_fit_between_downtime_from_either_side(windows, time, duration):
    rules = build_shop(Problem([Job("a", [{"M": 1}])], downtime={"M": windows})).graph.rules
    fits = [s for s in range(-10, 40) if not any(a < s + duration and s < b for a, b in windows)]
    assert earliest_end(rules, 0, 0, time, duration) == min(s for s in fits if s >= time) + duration
    latest = max(s for s in fits if s + duration <= 30 - time) if time < 30 else None
    assert shortest_tail(rules, 0, 0, time, duration, 30) == 30 - latest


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
    code = "from fjsp_parallel.kernels.cache import cache_root; print(cache_root().name)"
    assert python(code, blocked).stdout.startswith("fjsp-parallel-")


LOAD_THE_SMALLEST_KERNEL = """
import time
import numpy as np
from fjsp_parallel import generate
from fjsp_parallel.graph.building import build_shop
from fjsp_parallel.scheduling.demands import count_open_time as kernel
from fjsp_parallel.scheduling.instance import instance_of
from fjsp_parallel.search.loading import load_kernel
from fjsp_parallel.search.settings import Settings
from fjsp_parallel.search.state import Search

shop = build_shop(generate())
availability = instance_of(shop).availability
arguments = availability, np.arange(3), np.zeros((len(availability.hours), 3))
search, began = Search(shop, Settings()), time.perf_counter()
for _ in range(2):
    (loaded := load_kernel(search, kernel, *arguments))(*arguments)
print(loaded is not kernel.interpreted, search.watch.used() < (time.perf_counter() - began) / 2)
"""


def test_compiling_is_announced_once_untimed_and_repeated_only_for_a_bad_cache(tmp_path):
    code = LOAD_THE_SMALLEST_KERNEL
    first, second = python(code, tmp_path), python(code, tmp_path)
    assert (first.stderr.count("Compiling"), second.stderr) == (1, "")
    assert first.stdout == "True True\n"
    for file in tmp_path.glob("count_open_time*/*"):
        file.write_bytes(file.read_bytes()[:1000])
    rebuilt = python(code, tmp_path)
    assert (rebuilt.stderr.count("Compiling"), rebuilt.stdout) == (1, first.stdout)


@pytest.mark.parametrize("damage", ["emptied", "cut short", "deleted", "other processor"])
def test_a_cache_entry_counts_only_while_it_is_whole(tmp_path, monkeypatch, damage):
    monkeypatch.setattr(cache, "cache_root", lambda: tmp_path)
    entry = cache.Entry("kernel", "contents")
    entry.write(b"compiled")
    file = entry.file
    assert entry.read() == b"compiled"
    {
        "emptied": lambda: file.write_bytes(b""),
        "cut short": lambda: file.write_bytes(file.read_bytes()[:-1]),
        "deleted": file.unlink,
        "other processor": lambda: monkeypatch.setattr(cache, "_processor", lambda: "other"),
    }[damage]()
    assert entry.read() is None


SOURCE = """
from typing import NamedTuple
import numpy as np
from fjsp_parallel.kernels.compiler import kernel_of, inline
from constants import RATE

class Pair(NamedTuple):
    first: int
    second: int

def helper(pair):
    return RATE * pair.first - pair.second + 1

@kernel_of("a test")
def kernel(values):
    return helper(Pair(values[0], values[1]))

arguments = (np.array([5, 2]),)
"""


def installed(folder, monkeypatch, source=SOURCE, constants="RATE = 3"):
    folder.mkdir()
    (folder / "planted.py").write_text(source)
    (folder / "constants.py").write_text(constants)
    monkeypatch.syspath_prepend(folder)
    for name in ("planted", "constants"):
        sys.modules.pop(name, None)
    return import_module("planted")


def test_the_cache_follows_what_a_kernel_computes_and_not_its_files(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_root", lambda: tmp_path / "cache")
    first = installed(tmp_path / "first", monkeypatch)
    assert first.kernel.load(first.arguments)(*first.arguments) == 14
    again = installed(tmp_path / "again", monkeypatch, f"# A new comment.\n{SOURCE}")
    assert again.kernel.is_cached(again.arguments)
    assert again.kernel.load(again.arguments)(*again.arguments) == 14
    changes = [
        {"constants": "RATE = 4"},
        {"constants": "RATE = 3.0"},
        {"source": SOURCE.replace("+ 1", "+ 2")},
        {"source": SOURCE.replace("def helper", "@inline\ndef helper")},
        {"source": SOURCE.replace("first: int\n    second: int", "second: int\n    first: int")},
        {"source": SOURCE.replace("[5, 2]", "[5.0, 2.0]")},
    ]
    for number, change in enumerate(changes):
        changed = installed(tmp_path / str(number), monkeypatch, **change)
        assert not changed.kernel.is_cached(changed.arguments), change
