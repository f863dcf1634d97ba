"""The plans that were kept, to go back and forth in, and the one that is on trial."""

from collections import deque
from dataclasses import dataclass, field
from itertools import count

from fjsp_parallel.errors import InputError
from fjsp_parallel.solving.result import Result

MOST_UNDONE = 100
# The page may be this many plans behind the search when Keep is pressed.
_MOST_DRAFTS = 8


@dataclass(frozen=True, eq=False)
class Version:
    """A problem and a valid plan for it. `changes` are all since the file was read, in words.

    Its `number` is new whenever the page would show something else.
    """

    result: Result
    changes: tuple[str, ...] = ()
    number: int = field(default_factory=count(1).__next__)

    def beyond(self, earlier: "Version") -> tuple[str, ...]:
        return self.changes[len(earlier.changes) :]


class History:
    def __init__(self, first: Version) -> None:
        self.kept = first
        self._earlier: deque[Version] = deque(maxlen=MOST_UNDONE)
        self._undone: list[Version] = []
        self._drafts: deque[Version] = deque(maxlen=_MOST_DRAFTS)

    @property
    def shown(self) -> Version:
        return self._drafts[-1] if self._drafts else self.kept

    @property
    def on_trial(self) -> tuple[str, ...]:
        return self.shown.beyond(self.kept)

    @property
    def to_undo(self) -> tuple[str, ...]:
        return self.on_trial or (self.kept.beyond(self._earlier[-1]) if self._earlier else ())

    @property
    def to_redo(self) -> tuple[str, ...]:
        return self._undone[-1].beyond(self.kept) if self._undone and not self._drafts else ()

    def propose(self, draft: Version) -> None:
        if draft.changes != self.shown.changes:
            self._drafts.clear()
        self._drafts.append(draft)

    def reshow(self, result: Result) -> None:
        """The same plan, of which more is known."""
        if self._drafts:
            self._drafts.append(Version(result, self.shown.changes))
        else:
            self.kept = Version(result, self.kept.changes)

    def keep(self, number: int) -> None:
        """The very plan whose effect was seen, though a better one may have come since."""
        seen = next((draft for draft in self._drafts if draft.number == number), None)
        if seen is None:
            raise InputError("that plan is not on trial; look at the one that is shown now")
        self._earlier.append(self.kept)
        self.kept, self._undone = Version(seen.result, seen.changes), []
        self.discard()

    def discard(self) -> None:
        self._drafts.clear()

    def undo(self) -> None:
        if not self.to_undo:
            raise InputError("there is nothing to undo")
        if self._drafts:
            return self.discard()
        self._undone.append(self.kept)
        self.kept = self._earlier.pop()

    def redo(self) -> None:
        if not self.to_redo:
            raise InputError("there is nothing to redo")
        self._earlier.append(self.kept)
        self.kept = self._undone.pop()
