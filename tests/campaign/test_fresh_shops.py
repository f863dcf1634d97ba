import runpy
import sys

import pytest

from fjsp_parallel import read
from tests.helpers import ROOT


@pytest.fixture
def benchmarks(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return ROOT / "benchmarks"


def test_a_seed_names_the_shops_of_every_family(benchmarks):
    from families import FAMILIES, drawn

    for family in FAMILIES:
        assert drawn(family, 1, 0) == drawn(family, 1, 0)
        assert drawn(family, 1, 0).jobs != drawn(family, 2, 0).jobs


def test_it_names_the_family_that_is_furthest_behind(benchmarks, monkeypatch, capsys, tmp_path):
    options = "--family lawrence --family job-shop --shops 1 --runs 1 --short 0 --long 0.5"
    monkeypatch.setattr(sys, "argv", ["", "5", *options.split(), "--keep", str(tmp_path)])
    runpy.run_path(str(benchmarks / "fresh_shops.py"), run_name="__main__")
    *_, worst, other, _, verdict = capsys.readouterr().out.splitlines()
    means = [float(row.split()[1].rstrip("%")) for row in (worst, other)]
    assert means[0] >= means[1] >= 0
    assert verdict == f"Furthest from its long run: {worst.split()[0]}"
    assert read(tmp_path / "lawrence-5-0.json").objective == "tardiness"
