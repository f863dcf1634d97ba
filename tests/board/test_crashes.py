"""Kept states outlast the board."""

import shutil

from tests.board.running import steps
from tests.helpers import ROOT

SAVED = ROOT / "tests" / "saved"


def test_after_a_crash_the_last_kept_state_is_offered(board, boards, shop):
    board.keep("order", job="B", priority="Rush")
    board.keep("pin", steps=steps("C"), machine="Mill", start=200)
    board.do("undo")
    board.do("change", kind="down", fields={"name": "Saw", "from": 0, "to": 10})
    boards(shop).settled()  # a board on which the offer is not answered does not replace it
    for again in (boards(shop), boards()):
        offer = again.settled()["offer"]
        assert (offer["changes"], offer["isStale"]) == (["B: priority Rush"], False)
        assert again.do("restore")["offer"] is None
        kept = board.workspace.work.history.kept.result
        assert (again.shown.problem, again.shown.schedule.operations) == (
            kept.problem,
            kept.schedule.operations,
        )
    shop.write_text(shop.read_text().replace("500", "600") + " ")
    again = boards(shop)
    assert again.settled()["offer"]["isStale"]
    again.do("decline")
    again.end()
    assert boards(shop).settled()["offer"] is None


def test_a_saved_state_of_this_version_opens_and_a_damaged_one_is_passed_over(boards, tmp_path):
    (state := tmp_path / "state").mkdir()
    shutil.copy(SAVED / "board-1.json", state / "board-0-0.json")
    (state / "board-0-1.json").write_text('{"format": "fjsp-par')
    board = boards()
    assert board.do("restore")["work"]["changes"] == ["Pin B step 2 to Drill, Mon 4 Jan 2027 14:40"]
    assert board.entry("B", 2).start == 400


def test_it_says_when_it_cannot_save(boards, shop, tmp_path):
    (tmp_path / "state").write_text("in the way")
    assert "A crash would lose this plan" in boards(shop).settled()["work"]["notice"]
