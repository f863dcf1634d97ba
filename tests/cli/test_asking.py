"""Questions as data, as a menu, and answered by a profile."""

import io
import json
import sys

import pytest

from fjsp_parallel import read
from tests.helpers import csv_files

SHOP = "Job,Step,Cell,Takt,Status // A,1,Cut,30,Z1 // A,2,Sew,20,Z1 // B,1,Sew,25,Z2"


@pytest.fixture
def shop(tmp_path):
    return csv_files(tmp_path, shop=SHOP)


def first_options(fjsp, *arguments):
    status, out, _ = fjsp("inspect", *arguments, "--json")
    assert status == 0
    return [own for q in json.loads(out)["questions"] for own in q["choices"][0]["options"]]


def test_inspect_gives_all_questions_with_cells_and_their_options_settle_them(fjsp, shop):
    questions = json.loads(fjsp("inspect", shop, "--json")[1])["questions"]
    assert len(questions) == 4
    assert all(own["place"] and own["text"] for own in questions)
    assert questions[0]["choices"][0] == {
        "label": "'Cell' is the machine",
        "options": ["--column", "Cell=machine"],
        "cells": ["Cut", "Sew"],
    }
    assert "4 questions" in fjsp("inspect", shop)[1]
    assert "No questions" in fjsp("inspect", shop, *first_options(fjsp, shop))[1]


def test_inspect_fails_on_a_fault_that_no_answer_mends(fjsp, tmp_path):
    status, _, error = fjsp("inspect", csv_files(tmp_path, a="job,step,machine,time // A,1,M,-1"))
    assert status == 2
    assert "must not be negative" in error


def test_a_profile_answers_for_tomorrows_export_whatever_it_lacks(fjsp, shop, tmp_path):
    (profile := tmp_path / "erp.toml").write_text('# Ours\n[column]\n"Gone" = "ignore"\n')
    assert fjsp("solve", shop, "--profile", profile, *first_options(fjsp, shop))[0] == 0
    assert profile.read_text().startswith("# Ours")
    tomorrow = csv_files(tmp_path, tomorrow="Takt,Cell,Job,Step // 7,Cut,C,1")
    assert first_options(fjsp, tomorrow, "--profile", profile) == []
    assert read(tomorrow, profile=profile).jobs[0].operations[0].options == {"Cut": 7}


def test_an_option_goes_over_the_profile_and_is_kept(fjsp, shop, tmp_path):
    profile = tmp_path / "erp.toml"
    fjsp("inspect", shop, "--profile", profile, *first_options(fjsp, shop))
    fjsp("inspect", shop, "--profile", profile, "--status", "Z2=done")
    assert [job.name for job in read(shop, profile=profile).jobs] == ["A"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("= 1", "not a profile"), ("colum = 1", "did you mean 'column'"), ('zero = "x"', "instant")],
)
def test_a_faulty_profile_is_named_and_left_alone(fjsp, shop, tmp_path, text, cause):
    (profile := tmp_path / "erp.toml").write_text(text)
    status, _, error = fjsp("solve", shop, "--profile", profile, "--dates", "day-first")
    assert (status, profile.read_text()) == (2, text)
    assert "erp.toml" in error
    assert cause in error


@pytest.mark.parametrize(("typed", "status", "said"), [("x 1 1 1 2", 0, "50"), ("1 q", 2, "Takt")])
def test_a_terminal_has_a_menu(fjsp, shop, monkeypatch, typed, status, said):
    monkeypatch.setattr(sys, "stdin", io.StringIO(typed.replace(" ", "\n")))
    for stream in (sys.stdin, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True, raising=False)
    outcome = fjsp("solve", shop)
    assert outcome[0] == status
    assert said in outcome[1] + outcome[2]
    assert "That is --column" in outcome[2]
