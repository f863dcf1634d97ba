"""Picks one instance from a file of many, as OR-Library and Taillard publish them."""

import re

from fjsp_parallel.errors import Choice, quote, refuse, suggestion
from fjsp_parallel.formats.benchmarks.words import Line, significant_lines

_TITLE = re.compile(r"\s*instance\s+(\S+)\s*", re.IGNORECASE)
_MOST_NAMED, _MOST_OFFERED = 10, 100


def lines_of_instance(text: str, wanted: str | None) -> list[Line]:
    """OR-Library's instances have names. Taillard's are counted from 1."""
    lines = text.splitlines()
    starts = [(at, found[1]) for at, line in enumerate(lines) if (found := _TITLE.fullmatch(line))]
    if not starts:
        sizes = (
            at for at, line in enumerate(lines) if line.lstrip()[:10].casefold() == "nb of jobs"
        )
        starts = [(at, str(number)) for number, at in enumerate(sizes, 1)]
    names = [name for _, name in starts]
    if wanted is None and len(names) < 2:
        return significant_lines(text)
    listed = ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)
    if wanted is None:
        cause = f"a second instance begins; the file holds {len(names)}: {listed}"
        choices = (Choice(name, "instance", name) for name in names[:_MOST_OFFERED])
        raise refuse(f"line {starts[1][0] + 1}", f"{cause}. Which one is it to be?", choices)
    found_at = [n for n, name in enumerate(names) if name.casefold() == str(wanted).casefold()]
    if len(found_at) != 1:
        hint = suggestion(wanted, names) or (f"; it holds {listed}" if names else "")
        how_many = "several instances" if found_at else "no instance"
        raise refuse("instance", f"the file has {how_many} called {quote(wanted)}{hint}")
    first, until = [*(at for at, _ in starts), len(lines)][found_at[0] : found_at[0] + 2]
    return significant_lines("\n" * first + "\n".join(lines[first:until]))
