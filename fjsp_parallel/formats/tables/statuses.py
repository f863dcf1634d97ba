"""What the word in a column of statuses says about a row's work."""

from functools import lru_cache

from fjsp_parallel.formats.wording.vocabulary import SAP_STATUS_OF, STATUS_OF, WORDS, words_of

# Where a cell says several things, the first of these counts.
KINDS = ("cancelled", "done", "hold", "running", "open")
NOT_OPEN = KINDS[:4]
_INITIALS = {"c": "done", "f": "done", "x": "cancelled"}


@lru_cache(maxsize=4096)
def status_in(text: str) -> str | None:
    """One of `KINDS`, or None if that is in doubt, as it is for "Cutting done"."""
    words = [word for word in words_of(text) if not word.isdigit() and word != "per"]
    if kind := STATUS_OF.get("".join(words)):
        return kind
    if text.isupper() and (codes := {SAP_STATUS_OF[w] for w in words if w in SAP_STATUS_OF}):
        return min(codes, key=KINDS.index)
    said = kinds_mentioned(text)
    if not WORDS["negations"].isdisjoint(words) and said & {"cancelled", "done"}:
        return "running" if "running" in said else None
    if "cancelled" in said or (said and "done" not in said):
        return min(said, key=KINDS.index)
    return None


def closes_work(note: str) -> bool:
    """As "Done" and "Cancelled by customer" do, unlike "Replaces the cancelled order"."""
    words = words_of(note)
    is_cancelled = words and STATUS_OF.get(words[0]) == "cancelled" and words[0] != "cancel"
    return bool(is_cancelled) or STATUS_OF.get("".join(words)) in ("done", "cancelled")


def kinds_mentioned(text: str) -> set[str]:
    return {STATUS_OF[word] for word in words_of(text) if word in STATUS_OF}


def likeliest_meaning(text: str) -> str:
    """Of a status that is in doubt, by the known one that is spelt most like it."""
    from rapidfuzz import fuzz, process

    if not WORDS["negations"].isdisjoint(words := words_of(text)):
        return "open"
    first = "".join(words[:1])  # "Closed short" is closed, unlike "Cutting done"
    if first in _INITIALS:
        return _INITIALS[first]
    near = process.extractOne(first, list(STATUS_OF), scorer=fuzz.ratio, score_cutoff=70)
    kind = STATUS_OF[near[0]] if near else "open"
    return kind if kind in ("done", "cancelled") else "open"
