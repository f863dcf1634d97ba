"""Names that differ only in case or spacing are one name."""

import re
from collections.abc import Iterable
from unicodedata import normalize

# A mark between two digits stays, as "M1-1" is not "M11".
_SPACING = re.compile(r"(?<!\d)[\s_.-]+|[\s_.-]+(?!\d)")


def alike(name: str) -> str:
    folded = _SPACING.sub("", " ".join(normalize("NFKC", name).casefold().split()))
    return (folded.lstrip("0") or "0") if folded.isdigit() else folded or name


class Spellings:
    """If `exact`, a name that is not known stays a name of its own, unless it is like a listed."""

    def __init__(self, listed: Iterable[str] = (), exact: bool = False) -> None:
        self.names: dict[str, None] = {}
        self.merged: dict[str, str] = {}
        self._by_likeness: dict[str, list[str]] = {}
        self._exact = exact
        for name in listed:
            self.add(name)

    def add(self, name: str) -> None:
        if name not in self.names:
            self.names[name] = None
            self._by_likeness.setdefault(alike(name), []).append(name)

    def find(self, name: str) -> str | None:
        if name in self.names:
            return name
        if len(same := self._by_likeness.get(alike(name), [])) != 1:
            return None
        self.merged[name] = same[0]
        return same[0]

    def meet(self, name: str) -> str:
        """The first spelling of a name is the one that is kept."""
        if found := self.find(name):
            return found
        if self._exact:
            self.names[name] = None
        else:
            self.add(name)
        return name

    def meet_all(self, names: Iterable[str]) -> list[str]:
        """Blanks stay blank."""
        return [name and self.meet(name) for name in names]


def natural_order(names: Iterable[str]) -> list[str]:
    """M2 before M10."""

    def padded(name: str) -> tuple[str, str]:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name

    return sorted(names, key=padded)
