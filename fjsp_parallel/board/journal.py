"""Saves each kept state in the user's own folder, and finds it again after a crash."""

import json
import os
import secrets
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from hashlib import sha256
from pathlib import Path

from platformdirs import user_state_path

from fjsp_parallel.board.history import Version
from fjsp_parallel.board.planning import as_it_stands
from fjsp_parallel.errors import refuse
from fjsp_parallel.formats.files.json_shape import Choice, Record, load, shape_faults
from fjsp_parallel.formats.files.output import write_atomically
from fjsp_parallel.formats.json_files.problems import problem_from_json, problem_to_json
from fjsp_parallel.formats.json_files.schedules import schedule_from_json, schedule_to_json
from fjsp_parallel.problem.statement import Provenance
from fjsp_parallel.verification.validator import validate

MOST_SAVED = 20
_FORMAT = "fjsp-parallel-board/1"
_SAVED = Record(
    {"format": Choice((_FORMAT,)), "name": str, "digest": str, "changes": [str], "reading": [str]}
    | {"problem": str, "schedule": str},
    {"cautions": [str]},
)


def state_folder() -> Path:
    return Path(os.getenv("FJSP_STATE_DIR") or user_state_path("fjsp-parallel"))


@dataclass(frozen=True)
class Journal:
    """The one file for the work on a workbook of this name and content."""

    name: str
    digest: str
    path: Path

    @classmethod
    def begin(cls, name: str, digest: str) -> "Journal":
        return cls(name, digest, state_folder() / f"{_prefix(name)}-{secrets.token_hex(6)}.json")

    def save(self, version: Version) -> None:
        problem = version.result.problem
        fields = {
            "format": _FORMAT,
            "name": self.name,
            "digest": self.digest,
            "changes": version.changes,
            "reading": problem.provenance.lines,
            "cautions": problem.provenance.cautions,
            "problem": problem_to_json(problem, with_labels=True),
            "schedule": schedule_to_json(version.result.schedule),
        }
        with suppress(OSError):  # writing names the cause
            self.path.parent.mkdir(0o700, parents=True, exist_ok=True)
        write_atomically(self.path, json.dumps(fields).encode())
        for old in _newest_first("board-*")[MOST_SAVED:]:
            _remove(old)

    def forget(self) -> None:
        _remove(self.path)


@dataclass(frozen=True)
class Saved:
    journal: Journal
    at: datetime
    changes: tuple[str, ...]
    _provenance: Provenance
    _problem: str
    _schedule: str

    def version(self) -> Version:
        problem = replace(problem_from_json(self._problem), provenance=self._provenance)
        schedule = schedule_from_json(self._schedule)
        if violations := validate(problem, schedule):
            raise refuse(str(self.journal.path), f"the saved plan breaks a rule: {violations[0]}")
        return Version(as_it_stands(problem, schedule), self.changes)


def last_saved(name: str | None) -> Saved | None:
    """For a workbook of this name, or for any. A damaged file is passed over."""
    for path in _newest_first("board-*" if name is None else f"{_prefix(name)}-*"):
        with suppress(OSError, ValueError):
            if not shape_faults(fields := load(path.read_text("utf-8")), _SAVED):
                return Saved(
                    Journal(fields["name"], fields["digest"], path),
                    datetime.fromtimestamp(path.stat().st_mtime),
                    tuple(fields["changes"]),
                    Provenance(
                        tuple(fields["reading"]), cautions=tuple(fields.get("cautions", ()))
                    ),
                    fields["problem"],
                    fields["schedule"],
                )
    return None


def _prefix(name: str) -> str:
    return f"board-{sha256(ascii(name).encode()).hexdigest()[:16]}"


def _newest_first(pattern: str) -> list[Path]:
    try:
        return sorted(state_folder().glob(f"{pattern}.json"), key=lambda p: -p.stat().st_mtime_ns)
    except OSError:
        return []


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
