"""What a column's header says: its role in a kind of table, its unit, and whether per piece."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from fjsp_parallel.formats.wording.vocabulary import COLUMNS, UNIT_OF, WORDS, key_of, words_of

HEADER_SEARCH_ROWS = 100

# Per role, the vocabulary's meanings that can play it, the surest first.
Roles = Mapping[str, tuple[str, ...]]


def _roles(*names: str) -> dict[str, tuple[str, ...]]:
    return {name: (name,) for name in names}


DETAILS = ["parallel", "after", "family", "release", "due", "weight"]  # as we write them
TIME_FIELDS = ("unbroken", "wait", "after step", "pin machine", "pin start")
JOB_FIELDS = ("quantity", "due", "release", "priority", "weight", "after")
RUN_TIMES = ("duration", "cycle", "time per piece", "pieces per time", "fixed time", "total time")
WORK_TIMES = (*RUN_TIMES, "setup")
SIZES = ("size", "size per piece")
BATCH_FIELDS = ("capacity", "batch time", "load")
MACHINE = {"machine": ("machine", "centre")}

ORDERS: Roles = _roles("job", "part", *JOB_FIELDS, "nest", "nest step", "family", *SIZES)
OPERATIONS: Roles = {
    **_roles("job", "part", *JOB_FIELDS, "step"),
    **MACHINE,
    **_roles(*WORK_TIMES, "time unit", "parallel", "family", *TIME_FIELDS, *SIZES, "attended"),
}
SCHEDULE: Roles = {
    "job": ("job", "part"),
    **MACHINE,
    **_roles("step", "start", "end", "batch", "parallel", "starts at", "ends at", "cut short"),
    **_roles("person", "actual", "remaining"),
}
PROGRESS: Roles = {
    "job": ("job",),
    **MACHINE,
    **_roles("part", "step", "person", "remaining", "status"),
    "started": ("started", "start"),
    "finished": ("finished", "end"),
}
WINDOWS: Roles = {**MACHINE, **_roles("start", "end", "date", "person")}
SETUPS: Roles = {**MACHINE, **_roles("from", "to"), "duration": ("setup", "duration")}
CENTRES: Roles = {
    **_roles("centre", "machine", "count", "lead time", "unlimited", *BATCH_FIELDS),
    "calendar": ("calendar", "shift"),
}
CALENDAR: Roles = {**_roles("calendar", "shift", "day", "start", "end"), **MACHINE}
STAFF: Roles = {
    "person": ("person", "name"),
    "machine": ("machine", "centre", "skills"),
    "calendar": ("calendar", "shift"),
}
HOLIDAYS: Roles = _roles("date", "start", "end")
BEST_KNOWN: Roles = _roles("instance", "upper_bound")
BEST_KNOWN_BY_FACTOR: Roles = {**BEST_KNOWN, **_roles("due factor")}
EVERY_ROLE: Roles = {**SCHEDULE, **OPERATIONS, **CENTRES, **CALENDAR, **SETUPS, **BEST_KNOWN}

_TIMED = (
    *WORK_TIMES,
    "wait",
    "attended",
    "lead time",
    "load",
    "release",
    "due",
    "start",
    "end",
    "pin start",
    "started",
    "finished",
    "remaining",
)
_BRACKETS = re.compile(r"[(\[（](.*?)[)\]）]")
_SUFFIX = re.compile(r"(name|names|id|ids|number|num|no|nr|nummer|code|s)$")
_CLOCK_FORM = re.compile(r"\bh+:mm(:ss)?\b", re.IGNORECASE)
_IN_BRACKETS_ONLY = {"m": "minutes", "std": "hours"}


@dataclass(frozen=True)
class Header:
    words: tuple[str, ...]
    key: str  # without what stands in brackets
    stem: str  # and without the unit and "per piece"
    unit: str | None
    per: str | None  # "piece", "lot", or "time" for a rate
    has_measure: bool  # a unit that is no time, such as kg
    is_odd: bool  # it has a scale that we cannot tell, such as "per 100"

    def says(self, kind: str) -> bool:
        return not WORDS[kind].isdisjoint(self.words)

    @property
    def measure(self) -> str | None:
        """Such as "kg", or "pieces"."""
        units = [w for w in self.words[1:] if w in WORDS["measures"] and w != "in"]
        if units and self.has_measure:
            return units[-1].replace("sqm", "m2")
        return "pieces" if self.says("piece") and self.per is None else None

    @property
    def is_remark(self) -> bool:
        """It plainly does not bear on times."""
        return self.says("labels") or self.has_measure or self.key in WORDS["whole_remarks"]

    @property
    def sounds_like_remark(self) -> bool:
        """As "Drawing no" does, but not "Material arrives". Its cells may yet say otherwise."""
        return not WORDS["remarks"].isdisjoint(self.words[-1:]) and not self.says("bearing")


@lru_cache(maxsize=32_768)
def parse_header(text: str) -> Header:
    text = _CLOCK_FORM.sub("", text[:200])
    outside = words_of(_BRACKETS.sub(" ", text))
    inside = words_of(" ".join(_BRACKETS.findall(text)))
    # "Run min per piece" and "Run (min/pc)" are one phrase, so "|" only marks the bracket.
    per, rest = _per([*outside, "|", *inside])
    before, after = rest[: rest.index("|")], rest[rest.index("|") + 1 :]
    units = {UNIT_OF[word] for word in (*before, *after) if word in UNIT_OF}
    units |= {_IN_BRACKETS_ONLY[word] for word in after if word in _IN_BRACKETS_ONLY and not units}
    stem = [word for word in before if word not in UNIT_OF and word != "in"]
    if "days" in units:
        stem = [word for word in stem if word not in WORDS["working"] and word != "calendar"]
    last = inside[-1:] or outside[1:][-1:]
    return Header(
        words=(*outside, *inside),
        key=key_of(_BRACKETS.sub(" ", text)),
        stem="".join(stem),
        unit=min(units, default=None),
        per=per,
        has_measure="money" in (*outside, *inside)
        or (not units and not WORDS["measures"].isdisjoint([*last, *inside[:1]])),
        is_odd=len(units) > 1 or any(w in WORDS["other_scales"] or w[0].isdigit() for w in after),
    )


def _per(words: list[str]) -> tuple[str | None, list[str]]:
    """What the value is given per, and the words without that phrase."""
    for at, word in enumerate(words):
        before, following = words[at - 1] if at else "", "".join(words[at + 1 : at + 2])
        if word in ("each", "ea") and len(words) > 2:
            return "piece", words[:at] + words[at + 1 :]
        if word != "per":
            continue
        for what in ("piece", "lot"):
            if following in WORDS[what]:
                return what, words[:at] + words[at + 2 :]
        if following in UNIT_OF and (before in WORDS["piece"] or before == "output"):
            return "time", words[: at - 1] + words[at + 1 :]
    return None, words


def role_of(text: str, roles: Roles) -> tuple[str, int] | None:
    """The role, and a rank that is lower for a surer match."""
    if not text or text[0].isdigit():
        return None
    header = parse_header(text)
    if header.per == "time":
        is_rate = not header.stem or header.stem in WORDS["rates"]
        return ("pieces per time", 0) if is_rate and "pieces per time" in roles else None
    bare = _SUFFIX.sub("", header.key)
    # "Minutes" alone is a duration, but "Day" or "Week" rather says when.
    is_length = header.unit and (header.per or header.unit not in ("days", "weeks"))
    stem = header.stem or ("time" if is_length else "")
    for word in (header.key, bare, stem):
        for role, meanings in roles.items():
            for place, meaning in enumerate(meanings):
                if (rank := COLUMNS[meaning].get(word)) is None:
                    continue
                if word not in (header.key, bare) and role not in _TIMED:
                    continue
                # "Op no" is a surer step than "Op", and that than "Op name".
                is_name = header.key.endswith("name")
                doubt = 2 if is_name else (word == header.key) == (role == "step")
                meant = _qualified(role, header) or ""
                return (meant, 30 * place + 3 * rank + doubt) if meant in roles else None
    return None


def _qualified(role: str, header: Header) -> str | None:
    """A weight in kg is no weight, and a duration per piece is a time per piece."""
    if header.has_measure and role in (*_TIMED, "weight", "quantity", "count"):
        return None
    if role in ("weight", "capacity", "batch time") and header.unit:
        return None
    if role not in _TIMED:
        return role
    if role == "load" and header.unit and "batch" in header.words:
        return role
    if header.is_odd or ("total" in header.words and header.per == "piece"):
        return None
    if header.per == "piece":
        return "time per piece" if role in ("duration", "cycle", "time per piece") else None
    if header.per == "lot" and role in ("duration", "cycle"):
        return "fixed time"
    return role


def known_headers(cells: Iterable[str]) -> int:
    return len({found[0] for cell in cells if (found := role_of(cell, EVERY_ROLE))})
