"""What a column's header says: its role in a kind of table, its unit, and whether per piece."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from fjsp_parallel.formats.wording.vocabulary import (
    COLUMNS,
    PHRASES,
    UNIT_OF,
    WORDS,
    is_known,
    key_of,
    words_of,
)

HEADER_SEARCH_ROWS = 100
_LAST_RESORT = 15

# Per role, the vocabulary's meanings that can play it, the surest first.
Roles = Mapping[str, tuple[str, ...]]


def _roles(*names: str) -> dict[str, tuple[str, ...]]:
    return {name: (name,) for name in names}


DETAILS = ["parallel", "after", "family", "release", "due", "weight"]  # as we write them
TIME_FIELDS = ("unbroken", "wait", "after step", "pin machine", "pin start")
EQUIPMENT_FIELDS = ("tool", "crew", "own setup", "setup for")
FLOW_FIELDS = ("first lot", "last lot", "max wait", "uses", "makes")
EARLY_FIELDS = ("max early",)
JOB_FIELDS = (
    "quantity",
    "due",
    "release",
    "priority",
    "weight",
    "after",
    "parent order",
    "max early",
)
RUN_TIMES = ("duration", "cycle", "time per piece", "pieces per time", "fixed time", "total time")
WORK_TIMES = (*RUN_TIMES, "setup")
WAITS = ("wait", "max wait", "max wait before")
LONGEST_WAITS = (*WAITS[1:], "no wait")
LENGTHS = (*WORK_TIMES, "cleanup", *WAITS, "attended", "lead time", "load", "max early")
YIELDS = ("scrap", "yield")
# What turns a routing's time into that of an order.
FACTORS = ("pieces per cycle", "base quantity", "efficiency")
PROGRESS_FIELDS = (
    "status",
    "order status",
    "done",
    "quantity done",
    "order quantity done",
    "share done",
    "current step",
)
SIZES = ("size", "size per piece")
BATCH_FIELDS = ("capacity", "batch time", "load")
MACHINE = {"machine": ("machine", "centre")}

ORDERS: Roles = {
    **_roles("job", "part", *JOB_FIELDS, "nest", "nest step", "family", *SIZES),
    "order status": ("status", "order status"),
    "order quantity done": ("quantity done", "order quantity done"),
    **_roles("done", "share done", "current step", "current machine"),
}
OPERATIONS: Roles = {
    **_roles("job", "part", *JOB_FIELDS, "step"),
    **MACHINE,
    **_roles(*WORK_TIMES, "time unit", "parallel", "family", *TIME_FIELDS, *SIZES, "attended"),
    **_roles("cleanup", *FACTORS, *YIELDS, *PROGRESS_FIELDS, *LONGEST_WAITS, "transfer quantity"),
    # No header alone gives these, as "Mould" may be a machine and "Operators" may be names.
    **dict.fromkeys((*EQUIPMENT_FIELDS, "operators", "setup by"), ()),
}
SCHEDULE: Roles = {
    "job": ("job", "part"),
    **MACHINE,
    **_roles("step", "start", "end", "batch", "parallel", "starts at", "ends at", "cut short"),
    **_roles("person", "actual", "rest", "remaining", "family", "earlier"),
    **_roles("setup start", "setup end", "setter", "kept", "setup for", "wait broken"),
}
PROGRESS: Roles = {
    "job": ("job",),
    **MACHINE,
    **_roles("part", "step", "person", "remaining", "status"),
    **_roles("quantity", "quantity done", "share done"),
    "started": ("started", "start"),
    "finished": ("finished", "end"),
}
WIP: Roles = {
    **_roles("job", "part", "step", "current step", "status", "quantity done", "share done"),
    "machine": ("machine", "current machine", "centre"),
}
WINDOWS: Roles = {**MACHINE, **_roles("start", "end", "date", "person"), "tool": ()}
SETUPS: Roles = {**MACHINE, **_roles("from", "to"), "duration": ("setup", "duration")}
CENTRES: Roles = {
    **_roles("centre", "machine", "count", "lead time", "unlimited", *BATCH_FIELDS),
    **_roles("setup", "cleanup", "efficiency", "pieces per cycle", "mounted", "mounted for"),
    "calendar": ("calendar", "shift"),
}
CALENDAR: Roles = {**_roles("calendar", "shift", "day", "start", "end"), **MACHINE}
OVERTIME: Roles = {**_roles("calendar", "day", "start", "end", "optional", "cost"), **MACHINE}
STAFF: Roles = {
    "person": ("person", "name"),
    "machine": ("machine", "centre", "skills"),
    "calendar": ("calendar", "shift"),
    "headcount": ("headcount",),
    **dict.fromkeys(("role", "sets up"), ()),
}
TOOLS: Roles = {
    "tool": ("tool",),
    "count": ("copies", "count"),
    "machine": ("fits", "machine", "centre"),
    "setup": ("change time", "setup"),
}
BOM: Roles = {
    **_roles("parent", "component", "quantity per", "level", "step", "job", "measure"),
    **_roles("base quantity", *YIELDS),
    "item": ("part", "item"),
    "quantity": ("component quantity", "quantity"),
}
STOCK: Roles = {
    "item": ("part", "item", "component"),
    "quantity": ("on hand", "quantity", "component quantity"),
    "arrives": ("arrives", "due", "date"),
    **_roles("lead time", "measure", "status"),
}
PURCHASES: Roles = {
    **STOCK,
    "quantity": ("outstanding", "quantity", "component quantity"),
    "purchase order": ("purchase order", "job"),
    "received": ("received",),
}
HOLIDAYS: Roles = _roles("date", "start", "end")
BEST_KNOWN: Roles = _roles("instance", "upper_bound")
BEST_KNOWN_BY_FACTOR: Roles = {**BEST_KNOWN, **_roles("due factor")}
EVERY_ROLE: Roles = {**SCHEDULE, **OPERATIONS, **CENTRES, **CALENDAR, **SETUPS, **BEST_KNOWN}

_TIMED = (
    *LENGTHS,
    "release",
    "due",
    "start",
    "end",
    "pin start",
    "started",
    "finished",
    "remaining",
    "arrives",
)
_BRACKETS = re.compile(r"[(\[（](.*?)[)\]）]")
_NAMES = ("job", "part", "step", "machine", "centre")
_SO_FAR = ("started", "finished", "remaining", "quantity done")
_AMOUNTS = ("quantity", "weight", "count", "quantity done", "base quantity", "pieces per cycle")
_SUFFIX = re.compile(f"({'|'.join(sorted(WORDS['suffixes']))})$")
_CLOCK_FORM = re.compile(r"\b(h+:mm(:ss)?|m+:ss)\b", re.IGNORECASE)
_IN_BRACKETS_ONLY = {
    "m": "minutes",
    "std": "hours",
    "時間": "hours",
    "시간": "hours",
    "日": "days",
    "일": "days",
}


@dataclass(frozen=True)
class Header:
    words: tuple[str, ...]
    key: str  # without what stands in brackets
    stem: str  # and without the unit and "per piece"
    unit: str | None
    per: str | None  # "piece", "lot", or "time" for a rate
    has_measure: bool  # a unit that is no time, such as kg
    is_odd: bool  # it has a scale that we cannot tell, such as "per kg"
    is_turned: bool  # a word in its brackets changes what it means, as "max" or "actual" do
    may_hide_unit: bool  # its brackets hold a word that we do not know
    base: int  # the pieces that a time is for, as in "min per 100"
    child: str | None  # in an export with child tables, "steps", "materials" or "other"

    def says(self, kind: str) -> bool:
        return not WORDS[kind].isdisjoint(self.words)

    def has_phrase(self, meaning: str) -> bool:
        words = {*self.words, self.key}
        return any(words.issuperset(phrase.split("+")) for phrase in PHRASES[meaning])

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
        if self.unit and self.says("values") and not self.says("money"):
            return False  # SAP calls its times "Standard value"
        return self.says("labels") or self.has_measure or self.key in WORDS["whole_remarks"]

    @property
    def sounds_like_remark(self) -> bool:
        """As "Drawing no" does, but not "Material arrives". Its cells may yet say otherwise."""
        return not WORDS["remarks"].isdisjoint(self.words[-1:]) and not self.says("bearing")


@lru_cache(maxsize=32_768)
def parse_header(text: str) -> Header:
    child, text = _child_table(_CLOCK_FORM.sub("", text[:200]))
    outside = words_of(_BRACKETS.sub(" ", text))
    inside = words_of(" ".join(_BRACKETS.findall(text)))
    # "Run min per piece" and "Run (min/pc)" are one phrase, so "|" only marks the bracket.
    base, phrase = _base([*outside, "|", *inside])
    per, rest = _per(phrase)
    before, after = rest[: rest.index("|")], rest[rest.index("|") + 1 :]
    units = {UNIT_OF[word] for word in (*before, *after) if word in UNIT_OF}
    units |= {_IN_BRACKETS_ONLY[word] for word in after if word in _IN_BRACKETS_ONLY and not units}
    stem = [word for word in before if word not in UNIT_OF and word not in ("in", "en", "em")]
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
        is_turned=not WORDS["turning"].isdisjoint(inside),
        may_hide_unit=len(inside) == 1 and not units and not is_known(inside[0]),
        base=base,
        child=child,
    )


def _child_table(text: str) -> tuple[str | None, str]:
    """Odoo writes a child table's column as Table/Label, and ERPNext as Label (Table)."""
    first, slash, rest = text.partition("/")
    label, bracket, last = text.rpartition(" (")
    for table, own in ((first * bool(slash), rest), (last * bool(bracket), label)):
        for kind in ("steps", "materials", "other"):
            if (
                key_of(table) in WORDS[f"child_{kind}"]
                and words_of(own)
                and key_of(own) not in UNIT_OF
            ):
                return kind, own
    return None, text


def _base(words: list[str]) -> tuple[int, list[str]]:
    """The 100 of "per 100 pcs", and the words with "per piece" in its place."""
    for at, (word, number) in enumerate(pairwise(words)):
        following = "".join(words[at + 2 : at + 3])
        is_of_pieces = following in ("", "|") or following in WORDS["piece"] or following in UNIT_OF
        if word == "per" and re.fullmatch("[1-9][0-9]{0,5}", number) and is_of_pieces:
            rest = words[at + 2 + (following in WORDS["piece"]) :]
            return int(number), [*words[: at + 1], "piece", *rest]
    return 1, words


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
    if header.child in ("materials", "other"):
        return None
    if (role := _role_by_phrase(header)) and role in roles:
        return role, 0
    if header.per == "time":
        is_rate = not header.stem or header.stem in WORDS["rates"]
        is_rate &= not header.is_turned
        return ("pieces per time", 0) if is_rate and "pieces per time" in roles else None
    bare = _SUFFIX.sub("", header.key)
    first = "".join(header.words[:1])
    # As in "N° OF" and "Código do produto".
    is_prefixed = first in WORDS["prefixes"] and "of" not in header.words[1:-1]
    named = header.key.removeprefix(first) if is_prefixed else ""
    # "Minutes" alone is a duration, but "Day" or "Week" rather says when.
    is_length = header.unit and (header.per or header.unit not in ("days", "weeks"))
    stem = header.stem or ("time" if is_length else "")
    estimated = stem.removeprefix(first) or "time" * bool(is_length)
    estimated *= first in WORDS["estimates"]
    # Each form of the header, with the roles that it can give.
    forms = (
        (header.key, roles),
        (bare, roles),
        (stem, _TIMED),
        (named, _NAMES),
        (estimated, LENGTHS),
    )
    for word, possible in (form for form in forms if form[0]):
        for role, meanings in roles.items():
            for place, meaning in enumerate(meanings):
                if (rank := COLUMNS[meaning].get(word)) is None or role not in possible:
                    continue
                # "Op no" is a surer step than "Op", and that than "Op name".
                is_name = header.key.endswith("name")
                doubt = 2 if is_name else (word == header.key) == (role == "step")
                doubt += _LAST_RESORT * (word in (named, estimated))
                meant = _qualified(role, header) or ""
                return (meant, 30 * place + 3 * rank + doubt) if meant in roles else None
    return None


def _role_by_phrase(header: Header) -> str | None:
    if header.is_odd or header.is_remark or header.says("history") or "percent" in header.words:
        return None
    if header.has_phrase("max wait") and not header.says("counting"):
        return "max wait before" if "before" in header.words else "max wait"
    if header.has_phrase("max early") and not header.says("piece"):
        return "max early"
    is_time = "time" in header.words or (header.unit and header.words[0] != "min")
    return "transfer quantity" if header.has_phrase("transfer quantity") and not is_time else None


def _qualified(role: str, header: Header) -> str | None:
    """A weight in kg is no weight, and a duration per piece is a time per piece."""
    if header.has_measure and role in (*_TIMED, "weight", "quantity", "count"):
        return None
    if role in ("weight", "capacity", "batch time", *YIELDS, *_AMOUNTS) and header.unit:
        return None
    if header.is_turned and role in (*_TIMED, *_AMOUNTS, *YIELDS, "efficiency"):
        return None if role not in _SO_FAR else role
    if role in _AMOUNTS and (header.is_odd or "percent" in header.words) and role != "weight":
        return None
    if role in YIELDS and (header.says("piece") or header.has_measure):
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


def last_fields(headers: Sequence[str]) -> tuple[str, ...]:
    """The last headers, if they are those that we write only for some problems."""
    found: tuple[str, ...] = ()
    for own in (EARLY_FIELDS, FLOW_FIELDS, EQUIPMENT_FIELDS):
        if tuple(headers[-len(own) - len(found) :]) == own + found:
            found = own + found
    return found


def known_headers(cells: Iterable[str]) -> int:
    return len({found[0] for cell in cells if (found := role_of(cell, EVERY_ROLE))})
