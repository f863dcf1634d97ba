"""How well a column would play a role, by its header and its values. This only orders choices."""

from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date, time, timedelta
from functools import cached_property
from itertools import groupby, pairwise

from fjsp_parallel.formats.sheets.numbers import parse_number
from fjsp_parallel.formats.sheets.sheet import Cell, Shown, Unusable, cell_text, is_blank
from fjsp_parallel.formats.tables.cell_names import is_flag
from fjsp_parallel.formats.tables.cell_values import has_own_unit, is_date, is_number, is_percentage
from fjsp_parallel.formats.tables.days import days_in
from fjsp_parallel.formats.tables.statuses import status_in
from fjsp_parallel.formats.wording.headers import LENGTHS, SIZES, YIELDS, Header
from fjsp_parallel.formats.wording.vocabulary import COLUMNS, HINTS, SECONDS_IN, UNIT_OF, key_of

ROWS_JUDGED = 300
_MOMENTS = ("due", "release", "pin start", "start", "end", "date", "started", "finished", "arrives")
_COUNTS = (
    "count",
    "capacity",
    "pieces per cycle",
    "base quantity",
    "quantity done",
    "weight",
    "transfer quantity",
    "received",
)


class Values:
    """The first cells of a column. `jobs` are the names beside them, where those are known."""

    def __init__(self, cells: Sequence[Cell], jobs: Sequence[str] = ()) -> None:
        self.cells, self._jobs = cells, jobs or [str(row) for row in range(len(cells))]
        self.filled = [cell for cell in cells if not is_blank(cell)]
        self.texts = list(map(cell_text, self.filled))
        self.share_filled = len(self.filled) / max(1, len(cells))
        self.repeats = len(set(self.texts)) < len(self.texts)

    @cached_property
    def kind(self) -> str:
        """That of most cells: "number", "percent", "clock", "date" or "text"."""
        kinds = Counter(_kind(cell) for cell in self.filled if not isinstance(cell, Unusable))
        return kinds.most_common(1)[0][0] if kinds else "number"

    @cached_property
    def numbers(self) -> list[float]:
        plain = (cell.number if isinstance(cell, Shown) else cell for cell in self.filled)
        texts = (cell_text(cell) for cell in plain if is_number(cell))
        return [parse_number(text, "," if "," in text else ".") for text in texts]

    def in_minutes(self, unit: str | None) -> list[float]:
        """`unit` is that of bare numbers."""
        shown = [(c.number, c.unit) for c in self.filled if isinstance(c, Shown) and c.unit]
        amounts = shown or [(number, unit or "minutes") for number in self.numbers]
        return [number * SECONDS_IN[own] / 60 for number, own in amounts]

    @property
    def are_whole(self) -> bool:
        return self.kind == "number" and all(number % 1 == 0 for number in self.numbers)

    @property
    def are_flags(self) -> bool:
        return all(map(is_flag, set(self.texts)))

    @property
    def are_words(self) -> bool:
        return self.kind == "text" and not any(c.isdigit() for text in self.texts for c in text)

    @property
    def are_codes(self) -> bool:
        """Such as K7."""
        return self.kind == "text" and all(
            len(text) < 20 and any(map(str.isdigit, text)) for text in self.texts
        )

    @property
    def are_time_units(self) -> bool:
        return all(key_of(text) in UNIT_OF for text in self.texts)

    @property
    def are_statuses(self) -> bool:
        different = set(self.texts)
        return self.kind == "text" and 2 * sum(map(bool, map(status_in, different))) > len(
            different
        )

    @property
    def are_serial(self) -> bool:
        """They are 1, 2, 3 or 0, 1, 2, as the numbers of machines are."""
        own = set(self.numbers)
        return self.are_whole and len(own) > 1 and min(own) < 2 and max(own) - min(own) < len(own)

    @cached_property
    def _by_job(self) -> list[list[str]]:
        """Of the jobs that have several rows."""
        groups: dict[str, list[str]] = {}
        for job, cell in zip(self._jobs, self.cells, strict=True):
            groups.setdefault(job, []).append("" if is_blank(cell) else cell_text(cell))
        return [texts for texts in groups.values() if texts[1:]]

    @property
    def vary_within_jobs(self) -> bool:
        return any(len(set(filter(None, texts))) > 1 for texts in self._by_job)

    @property
    def count_steps(self) -> bool:
        """They rise in each job, evenly or from where they do in the others."""
        if not (self.are_whole and self.vary_within_jobs and all(map(str.isdecimal, self.texts))):
            return False
        runs = [[int(text) for text in texts if text] for texts in self._by_job]
        rises = {b - a for run in runs for a, b in pairwise(run)}
        is_even = rises <= {0, 1} or all(rise % 5 == 0 for rise in rises)
        return min(rises) >= 0 and is_even and len({run[0] for run in runs if run}) < 3

    def fit(self, role: str) -> float:
        """From 0, if they cannot be that, to 1."""
        if not self.filled:
            return 0
        if role in ("job", "part", "step", "machine", "centre", "person"):
            return self._fit_as_names(role) if self.kind in ("text", "number") else 0
        if role in ("parent", "component", "item"):
            is_likely = self.repeats == (role == "parent")
            return 0.5 + 0.2 * is_likely if self.kind == "text" else 0.1 * self.are_whole
        if role in LENGTHS:
            return self._fit_as_lengths(role)
        if role in _MOMENTS:
            by_kind = {"date": 0.8, "clock": 0.7 * (role in ("start", "end")), "number": 0.15}
            is_of_jobs = role in ("due", "release")
            return by_kind.get(self.kind, 0) * (not (is_of_jobs and self.vary_within_jobs))
        if role == "day":
            return float(self.kind == "date" or all(map(_names_days, self.filled[:20])))
        return self._fit_as_amounts(role) or self._fit_as_words(role)

    def _fit_as_names(self, role: str) -> float:
        if (self.kind == "number" and not self.are_whole) or (
            self.kind == "text" and self.are_flags
        ):
            return 0
        if self.are_statuses:
            return 0.05
        if role == "step":
            return 1 if self.count_steps else 0.2 * (self.vary_within_jobs or not self._by_job)
        if role in ("job", "part", "person"):
            runs = len(list(groupby(self.texts)))
            is_grouped = 1 < len(set(self.texts)) == runs
            is_in_runs = is_grouped and runs < len(self.cells)
            return 0.3 + 0.2 * is_grouped + 0.25 * is_in_runs + 0.15 * (self.kind == "text")
        if self.share_filled < 0.5:
            return 0
        if self.kind == "number":
            return 0.5 if self.are_serial and self.repeats and not self.count_steps else 0.1
        varies = self.vary_within_jobs or not self._by_job
        # A status is mostly the same, and a job rarely stays on one machine.
        is_spread = 3 * max(Counter(self.texts).values()) <= 2 * len(self.texts)
        return 0.2 + 0.3 * varies + 0.2 * self.repeats + 0.1 * (self.are_codes + is_spread)

    def _fit_as_lengths(self, role: str) -> float:
        if self.kind not in ("number", "clock") or min(self.numbers, default=0) < 0:
            return 0
        if role not in ("duration", "setup"):
            return 0.3
        if self.count_steps or (self._by_job and not self.vary_within_jobs):
            return 0.1
        is_round = self.kind == "number" and all(number % 5 == 0 for number in self.numbers)
        if role == "setup":
            return 0.55 + 0.1 * is_round
        is_doubtful = 0 in self.numbers or self.are_serial
        return 0.4 * self.share_filled + 0.3 * (not is_doubtful) + 0.1 * (not is_round)

    def _fit_as_amounts(self, role: str) -> float:
        if role in (*YIELDS, "efficiency"):
            return {"percent": 0.45, "number": 0.1 * (max(self.numbers, default=0) <= 200)}.get(
                self.kind, 0
            )
        if self.kind != "number":
            return 0
        is_of_jobs = self.are_whole and not self.vary_within_jobs and 0 not in self.numbers
        if role == "quantity":
            return 0.7 if is_of_jobs and max(self.numbers, default=0) > 5 else 0.3 * self.are_whole
        if role == "quantity per":
            return 0.5
        if role == "priority":
            return 0.55 * (is_of_jobs and max(self.numbers, default=0) <= 5) or 0.1 * is_of_jobs
        if role == "count":
            return 0.6 * (self.are_whole and max(self.numbers, default=0) <= 20)
        return 0.2 * (role in SIZES or (role in _COUNTS and self.are_whole))

    def _fit_as_words(self, role: str) -> float:
        if role in ("unbroken", "unlimited", "no wait", "done"):
            return 0.3 * (self.are_flags or (role == "done" and self.kind == "date"))
        if self.kind != "text" or self.are_flags:
            return 0
        if role in ("status", "order status", "time unit"):
            return float(self.are_time_units if role == "time unit" else self.are_statuses)
        return 0.2 * (role in ("family", "from", "to", "calendar", "priority", "nest", "parallel"))


def _kind(cell: Cell) -> str:
    if is_number(cell):
        return "text" if isinstance(cell, Shown) and not cell.isdigit() else "number"
    if is_percentage(cell):
        return "percent"
    if isinstance(cell, time | timedelta) or has_own_unit(cell):
        return "clock"
    return "date" if isinstance(cell, date) or is_date(cell) else "text"


def _names_days(cell: Cell) -> bool:
    with suppress(ValueError):
        return isinstance(cell, str) and bool(days_in(cell, True))
    return False


def likeness(header: Header, meanings: Collection[str]) -> float:
    """From 0 to 1: how near the header is to a word for one of these meanings."""
    from rapidfuzz import distance, process

    if header.is_turned or header.says("history") or not header.key:
        return 0
    if header.unit and set(meanings) <= {"quantity", *_COUNTS}:
        return 0
    known = [word for meaning in meanings for word in COLUMNS.get(meaning, ())]
    similarity = distance.OSA.normalized_similarity
    nearest = process.extractOne(header.key, known, scorer=similarity, score_cutoff=0.7)
    held = [
        len(word)
        for word in known
        if word in header.words or (len(word) > (4 if word.isascii() else 1) and word in header.key)
    ]
    words = {*header.words, header.key[-1] * (not header.key.isascii())}  # 量 ends any amount
    is_hinted = any(not HINTS.get(own, frozenset()).isdisjoint(words) for own in meanings)
    near = max(
        nearest[1] if nearest else 0,
        min(0.9, 0.4 + 0.5 * max(held) / len(header.key)) if held else 0,
        0.6 * is_hinted,
    )
    is_length = header.unit and not (header.is_odd or set(meanings).isdisjoint(LENGTHS))
    return min(1, max(0.4, near + 0.1)) if is_length else near
