"""Runs the `python` and `console` examples of the manual, and opens its example files."""

import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest

import fjsp_parallel
from fjsp_parallel import read, read_schedule
from tests.helpers import DATA, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console|csv|json)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_commands(fjsp, text):
    """Each line under a command must be in its output, where `...` stands for anything."""
    for command, *shown in (part.splitlines() for part in re.split(r"(?m)^\$ fjsp ", text)[1:]):
        status, out, err = fjsp(*shlex.split(command))
        assert status == 0, err
        for line in shown:
            pattern = ".*".join(map(re.escape, line.split("...")))
            assert re.search(f"(?m)^{pattern}$", out + err), out


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
def test_the_examples_work(page, fjsp, tmp_path, monkeypatch):
    shutil.copytree(DATA, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(text, names)
        elif language == "console":
            run_commands(fjsp, text)
        else:
            (file := Path(f"example.{language}")).write_text(text)
            assert read_schedule(file).operations if "-schedule/" in text else read(file).parallel


def test_links_between_pages_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    ]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("name", fjsp_parallel.__all__)
def test_the_reference_has_every_public_name_with_all_its_arguments(name):
    sections = re.split(r"(?m)^#+ ", (ROOT / "docs" / "api.md").read_text())
    [section] = [own for own in sections if own.startswith(f"{name}\n")]
    arguments = inspect.signature(getattr(fjsp_parallel, name)).parameters
    assert set(arguments) <= set(re.findall(r"\w+", section))
