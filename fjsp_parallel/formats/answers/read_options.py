"""What a user can say about a file that leaves room for doubt."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Literal, NamedTuple, get_args

from fjsp_parallel.errors import quote, refuse, require_choice
from fjsp_parallel.formats.wording.vocabulary import label_key
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.problem.values.dates import parse_moment
from fjsp_parallel.problem.values.freezing import NOTHING, as_tuple, assign, items_of
from fjsp_parallel.schedule.plan import Schedule

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["day-first", "month-first"]
PriorityOrder = Literal["low-first", "high-first"]
ZeroMeaning = Literal["instant", "cannot"]
RowMeaning = Literal["step", "route"]
MissingOrders = Literal["closed"]
SetupKind = Literal["included", "separate"]
Shortage = Literal["make", "ignore"]
STATUS_MEANINGS = ("open", "done", "cancelled")
_CHOICES = {
    "decimal": DecimalMark,
    "dates": DateOrder,
    "priority": PriorityOrder,
    "zero": ZeroMeaning,
    "row_is": RowMeaning,
    "missing": MissingOrders,
    "setups": SetupKind,
    "short": Shortage,
}
# An option of the command, without its dashes, and its value.
Answer = tuple[str, str]
# The options of the form NAME=MEANING, with their fields.
BY_NAME = {"column": "columns", "status": "statuses", "sheet-is": "sheet_kinds"}
OPTIONS = (
    *BY_NAME,
    *"machines priority dates days zero row-is setups short encoding decimal".split(),
    *"sheet skip-sheet instance missing start".split(),
)


class KnownNames(NamedTuple):
    """Those of an earlier plan, which today's file may mention without having them."""

    jobs: frozenset[str] = frozenset()
    families: frozenset[str] = frozenset()
    machines: frozenset[str] = frozenset()

    @classmethod
    def of(cls, plan: Schedule) -> "KnownNames":
        entries = (*plan.operations, *plan.earlier)
        jobs = {name for entry in entries for name in (entry.job, entry.job.partition(" / ")[0])}
        families = frozenset(entry.family for entry in entries if entry.family)
        return cls(frozenset(jobs), families, frozenset(entry.machine for entry in entries))


NO_NAMES = KnownNames()


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """`start` may be the clock of an earlier plan."""

    encoding: str | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    start: date | str | Clock | None = None
    columns: Mapping[str, str] = NOTHING
    machines: Sequence[str] = ()
    priority: PriorityOrder | None = None
    dates: DateOrder | None = None
    zero: ZeroMeaning | None = None
    row_is: RowMeaning | None = None
    skip_sheets: Sequence[str] = ()
    instance: str | None = None
    statuses: Mapping[str, str] = NOTHING
    sheet_kinds: Mapping[str, str] = NOTHING
    days: str | None = None
    missing: MissingOrders | None = None
    setups: SetupKind | None = None
    short: Shortage | None = None
    known: KnownNames = NO_NAMES
    # Whether a sheet "Progress" that has only statuses says what to leave out, or is left unread.
    takes_statuses: bool = False
    keeps_rows: bool = False  # to write them back
    # The subjects of a profile's answers, which today's file need not have.
    remembered: frozenset[Answer] = frozenset()

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                require_choice(name, value, get_args(choices))
        for name in ("machines", "skip_sheets"):
            assign(self, **{name: as_tuple(getattr(self, name), name, str)})
        for field in BY_NAME.values():
            for name, meaning in items_of(getattr(self, field), field):
                if not (isinstance(name, str) and isinstance(meaning, str) and meaning.strip()):
                    raise refuse(field, f"{quote(name)} needs a meaning, as text")
        for meaning in self.statuses.values():
            require_choice("status", meaning, STATUS_MEANINGS)
        if not (self.start is None or isinstance(self.start, Clock)):
            try:
                assign(self, start=parse_moment(self.start))
            except ValueError as error:
                raise refuse("start", str(error)) from None

    def answered(self, answers: Iterable[Answer]) -> "ReadOptions":
        """They go over what is there."""
        fields: dict[str, Any] = dict(vars(self))
        for option, value in answers:
            fields["remembered"] -= {subject := subject_of((option, value))}
            if field := BY_NAME.get(option):
                name, meaning = name_and_meaning(option, value)
                others = (p for p in fields[field].items() if label_key(p[0]) != subject[1])
                fields[field] = dict([*others, (name, meaning)])
                if option == "sheet-is":
                    fields["skip_sheets"] = [s for s in fields["skip_sheets"] if s != name]
            elif option == "skip-sheet":
                fields["skip_sheets"] = (*fields["skip_sheets"], value)
            else:
                is_list = option == "machines"
                fields[option.replace("-", "_")] = listed_names(value) if is_list else value
        return ReadOptions(**fields)

    def over(self, profile: Sequence[Answer]) -> "ReadOptions":
        """A profile fills in what these options leave open."""
        given = set(map(subject_of, self.answers()))
        added = [answer for answer in profile if subject_of(answer) not in given]
        return replace(self.answered(added), remembered=frozenset(map(subject_of, added)))

    def answers(self) -> list[Answer]:
        """All but the start, and those of a profile."""
        found = [("skip-sheet", name) for name in self.skip_sheets]
        for option in (own for own in OPTIONS if own not in ("skip-sheet", "start")):
            if field := BY_NAME.get(option):
                found += [(option, f"{name}={own}") for name, own in getattr(self, field).items()]
            elif value := getattr(self, option.replace("-", "_")):
                found.append((option, joined_names(value) if option == "machines" else value))
        return [answer for answer in found if subject_of(answer) not in self.remembered]

    def insists_on(self, option: str, name: str = "") -> bool:
        """Whether it is a fault if the file lacks what the answer is about."""
        return (
            subject_of((option, f"{name}=_" if option in BY_NAME else name)) not in self.remembered
        )

    @property
    def decimal_mark(self) -> str | None:
        return self.decimal and ("." if self.decimal == "point" else ",")

    @property
    def day_first(self) -> bool | None:
        return None if self.dates is None else self.dates == "day-first"


def name_and_meaning(option: str, text: str) -> tuple[str, str]:
    name, _, meaning = text.rpartition("=")
    if not (name.strip() and meaning.strip()):
        form = "HEADER=MEANING" if option == "column" else "NAME=MEANING"
        raise refuse(f"--{option}", f"must be {form}, not {quote(text)}")
    return name, meaning.strip()


def subject_of(answer: Answer) -> Answer:
    """Two answers with one subject rule each other out."""
    option, value = answer
    name = value.rpartition("=")[0] if option in BY_NAME else value * (option == "skip-sheet")
    return "sheet-is" if option == "skip-sheet" else option, label_key(name)


def joined_names(names: Iterable[str]) -> str:
    csv.writer(out := io.StringIO(), lineterminator="").writerow(names)
    return out.getvalue()


def listed_names(text: str) -> list[str]:
    """With commas between them, and quotes around one that has a comma."""
    names = next(csv.reader(text.splitlines()[:1], skipinitialspace=True), [])
    return list(filter(None, map(str.strip, names)))
