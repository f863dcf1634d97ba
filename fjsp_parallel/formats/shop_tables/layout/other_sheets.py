"""A sheet that is not read plainly does not bear on the plan, or else it stops the run."""

from fjsp_parallel.errors import Choice, Fault, quote
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.layout.setup_grids import SetupGrid
from fjsp_parallel.formats.shop_tables.layout.sheet_kinds import KIND_OF, kind_by_name, skipping
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.vocabulary import SHEETS, WORDS, key_of, words_of


def questions_about_sheets(book: Book) -> list[Fault]:
    questions = []
    for table in book.other_tables:
        contents, sheet = _Contents(table, book), table.sheet
        if not (table in book.unclear or contents.may_bear()):
            continue
        if contents.named == "tools":
            cause = "no column of the routings names these tools, so no plan would keep this"
            choices = []
        else:
            cause = "it may bear on the plan, but its layout is not understood"
            choices = [
                Choice(f"{quote(sheet.name)} has the {kind}", "sheet-is", f"{sheet.name}={kind}")
                for kind in contents.likely_kinds()
                if kind in KIND_OF
            ]
        headers = tuple(filter(None, table.headers))[:4]
        questions.append(Fault(sheet.place(), cause, (), (*choices, skipping(sheet)), headers))
    return questions


class _Contents:
    def __init__(self, table: Table, book: Book) -> None:
        self.table, self.book = table, book
        used = [column for column in range(len(table.headers)) if table.distinct(column)]
        self.values = {column: table.values(column) for column in used}
        self.of_work = self._naming(book.names_of("job", "part"))
        self.of_machines = self._naming(book.names_of("machine", "centre"))
        self.others = [
            column
            for column in used
            if column not in (*self.of_work, *self.of_machines)
            and not (table.header(column).is_remark or table.header(column).sounds_like_remark)
        ]
        self.named = kind_by_name(table.sheet)

    def _naming(self, names: set[str]) -> list[int]:
        """Any list has the numbers 1, 2, 3."""
        found = self.table.columns_naming(names)
        return [column for column in found if not self.values[column].are_serial]

    def _count(self, kind: str) -> int:
        return sum(values.kind == kind for values in self.values.values())

    def may_bear(self) -> bool:
        if self._is_bill() or self._lists_components():
            return True
        if self.named == "overtime" or self._lists_days() or self._count("clock") > 1:
            return bool(self.values)
        if SetupGrid.on(self.table.sheet):
            return True
        says_more = any(
            self.values[c].kind != "text" or self.values[c].are_flags for c in self.others
        )
        is_of_both = bool(self.of_work and self.of_machines)
        if self.named == "tools":
            main = self.book.main
            names = (self.table.names_in(column) for column in list(self.values)[:1])
            return is_of_both or any(map(main.columns_naming, names)) or bool(self.of_work)
        return is_of_both or (bool(self.of_work or self.of_machines) and says_more)

    def _is_bill(self) -> bool:
        return bool(self.of_work) and self.book.has_two_parts_in_a_row(self.table)

    def _lists_components(self) -> bool:
        names = {n for t in self.book.side["bom"] for n in t.names_in(t.column["component"])}
        return bool(
            self._naming(names - self.book.names_of("job", "part")) and self._count("number")
        )

    def _lists_days(self) -> bool:
        """Unlike a log of changes, it is narrow or speaks of closing."""
        words = words_of(" ".join([self.table.sheet.name, *self.table.headers[:20]]))
        has_header = all(self.table.headers[column] for column in self.values)
        is_told = not WORDS["closing"].isdisjoint(words)
        is_dated = any(
            self.values[c].kind == "date" for c in (self.values if is_told else self.others)
        )
        is_notes = key_of(self.table.sheet.name) in SHEETS["notes"]
        return is_dated and has_header and not is_notes and (is_told or len(self.values) < 4)

    def likely_kinds(self) -> list[str]:
        dates, side = self._count("date"), self.book.side
        is_named = bool(self.of_work or self.of_machines)
        has_people = self.table.has("person") or any(
            own.are_words for column, own in self.values.items() if column not in self.of_machines
        )
        fits = {
            "overtime": self.named == "overtime",
            "bom": self._is_bill(),
            "purchases": self._lists_components() and bool(dates),
            "stock": self._lists_components(),
            "wip": bool(self.of_work) and self.table.has_any("step", "current step"),
            "setups": bool(SetupGrid.on(self.table.sheet)),
            "orders": bool(self.of_work) and not (self.of_machines or side["orders"]),
            "calendar": self._count("clock") > 1 and not (dates and self.of_machines),
            "downtime": bool(self.of_machines and dates) and not self.of_work,
            "holidays": 0 < dates < 3 and not is_named and not self._count("clock"),
            "work centres": bool(self.of_machines) and not (dates or self.of_work),
            "staff": bool(self.of_machines) and has_people and not (dates or self.of_work),
        }
        return [kind for kind, does in fits.items() if does]
