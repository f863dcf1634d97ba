"""Several job names in one cell."""

import re
from collections.abc import Collection, Sequence

_ITEM = re.compile(r' *"((?:[^"]|"")*)" *|([^,;|\n，；、]+)')
_LOOSE_SEPARATOR = re.compile(r"\s+and\s+|[/+&]")


def split_jobs(cell: str, known: Collection[str]) -> list[str]:
    """Raises ValueError if the cell is both one job's name and a list of others."""
    names: list[str] = []
    for quoted, bare in _ITEM.findall(cell):
        names += [quoted.replace('""', '"')] if quoted else _split_loosely(bare.strip(), known)
    if cell not in known or names == [cell]:
        return names
    if names and all(name in known for name in names):
        raise ValueError(
            "this is both the name of a job and a list of jobs; put quotes around each name"
        )
    return [cell]


def _split_loosely(text: str, known: Collection[str]) -> list[str]:
    """Spaces, slashes and the like separate only where that gives nothing but known names."""
    if text and text not in known:
        for parts in (_LOOSE_SEPARATOR.split(text), text.split()):
            if all(part.strip() in known for part in parts):
                return [part.strip() for part in parts]
    return [text] if text else []


def join_jobs(names: Sequence[str], known: Collection[str]) -> str:
    plain = "; ".join(names)
    if not any(re.search(r'[,;|\n，；、"]|^[-–—]+$', name) for name in names) and (
        len(names) == 1 or plain not in known
    ):
        return plain
    return "; ".join('"' + name.replace('"', '""') + '"' for name in names)


def step_label(step: tuple[str, int]) -> str:
    return f"{step[0]} step {step[1]}"
