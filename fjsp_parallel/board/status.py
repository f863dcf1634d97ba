"""The little that the page asks for again and again: which plan is shown, and what goes on."""

from typing import Any

from fjsp_parallel.board.journal import Saved
from fjsp_parallel.board.workspace import Opened, Workspace
from fjsp_parallel.errors import MOST_FAULTS_SHOWN
from fjsp_parallel.formats.answers.asking import as_data
from fjsp_parallel.problem.values.wording import Wording
from fjsp_parallel.replanning.pipeline import Replanning
from fjsp_parallel.report.verdict import value_wording


def status(workspace: Workspace) -> dict[str, Any]:
    asking, opened, offer = workspace.asking, workspace.opened, workspace.offer
    return {
        "asking": asking
        and {
            "name": asking.source.name,
            "questions": list(map(as_data, asking.error.faults[:MOST_FAULTS_SHOWN])),
            "answers": asking.source.answers,
        },
        "offer": offer and _offer(offer, opened),
        "work": opened and _work(opened),
    }


def _work(opened: Opened) -> dict[str, Any]:
    work, source = opened.work, opened.source
    with work.lock:
        history, searching = work.history, work.trying or work.running
        return {
            "file": work.journal.path.stem,
            "reading": {
                "name": work.journal.name,
                "lines": list(map(as_data, opened.reading)),
                "answers": source.answers if source else [],
                "takesStart": bool(
                    source and not source.plan and history.kept.result.problem.provenance.start
                ),
            },
            "plan": history.shown.number,
            "changes": history.kept.changes,
            "trial": history.on_trial,
            "undo": history.to_undo,
            "redo": history.to_redo,
            "search": searching and _search(searching),
            "notice": " ".join(filter(None, (work.notice, work.unsaved))),
        }


def _search(replanning: Replanning) -> dict[str, Any]:
    now, words = replanning.status(), Wording(replanning.problem.clock)
    length = value_wording(replanning.settings.objective, words.rough_length)
    return {
        "share": round(now.share_used, 2),
        "isCompiling": now.is_compiling,
        "value": now.progress and length(now.progress.value),
        "bound": now.progress and length(now.progress.lower_bound),
    }


def _offer(saved: Saved, opened: Opened | None) -> dict[str, Any]:
    return {
        "name": saved.journal.name,
        "at": f"{saved.at:%a} {saved.at.day} {saved.at:%b %Y %H:%M}",
        "changes": saved.changes,
        "isStale": bool(opened and opened.work.journal.digest != saved.journal.digest),
    }
