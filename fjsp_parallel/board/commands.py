"""What the page can ask to have done, and the shape in which it must ask."""

from base64 import b64decode
from collections.abc import Callable
from typing import Any

from fjsp_parallel.board.workspace import Workspace
from fjsp_parallel.errors import InputError, refuse
from fjsp_parallel.formats.answers.read_options import OPTIONS
from fjsp_parallel.formats.files.json_shape import Choice, Record, load, shape_faults

MOST_UPLOAD_BYTES = 32 * 2**20
_MOST_FILES = 100
_NOTHING = Record({}, {})


def most_bytes(command: str) -> int:
    """Files come in base 64, which is a third longer."""
    return 2**20 + (MOST_UPLOAD_BYTES * 4 // 3) * (command == "open")


def too_large(command: str) -> str:
    if command == "open":
        return f"the upload is larger than the limit of {MOST_UPLOAD_BYTES >> 20} MiB"
    return f"the request is larger than the limit of {most_bytes(command) >> 20} MiB"


def carry_out(workspace: Workspace, command: str, body: bytes) -> None:
    shape, action = COMMANDS[command]
    fields = load(body.decode(errors="replace") or "{}")
    if faults := shape_faults(fields, shape):
        raise InputError(faults)
    action(workspace, fields)


def _open(workspace: Workspace, fields: dict[str, Any]) -> None:
    if len(fields["files"]) > _MOST_FILES:
        raise refuse("files", f"there are more than the limit of {_MOST_FILES}")
    try:
        files = {own["name"]: b64decode(own["data"], validate=True) for own in fields["files"]}
    except ValueError:
        raise refuse("files", "the data must be in base 64") from None
    if len(files) < len(fields["files"]):
        raise refuse("files", "two have the same name")
    if sum(map(len, files.values())) > MOST_UPLOAD_BYTES:
        raise InputError(too_large("open"))
    workspace.drop(files)


COMMANDS: dict[str, tuple[Record, Callable[[Workspace, dict[str, Any]], None]]] = {
    "open": (Record({"files": [Record({"name": str, "data": str}, {})]}, {}), _open),
    "answer": (
        Record({"option": Choice(OPTIONS), "value": str}, {}),
        lambda workspace, fields: workspace.answer(**fields),
    ),
    "change": (
        Record({"kind": str, "fields": object}, {}),
        lambda workspace, fields: workspace.work.change(**fields),
    ),
    "keep": (
        Record({"plan": int}, {}),
        lambda workspace, fields: workspace.work.keep(fields["plan"]),
    ),
    "discard": (_NOTHING, lambda workspace, _: workspace.work.discard()),
    "undo": (_NOTHING, lambda workspace, _: workspace.work.undo()),
    "redo": (_NOTHING, lambda workspace, _: workspace.work.redo()),
    "improve": (_NOTHING, lambda workspace, _: workspace.work.improve()),
    "stop": (_NOTHING, lambda workspace, _: workspace.stop()),
    "ask-again": (_NOTHING, lambda workspace, _: workspace.ask_again()),
    "cancel": (_NOTHING, lambda workspace, _: workspace.cancel()),
    "restore": (_NOTHING, lambda workspace, _: workspace.restore()),
    "decline": (_NOTHING, lambda workspace, _: workspace.decline()),
}
