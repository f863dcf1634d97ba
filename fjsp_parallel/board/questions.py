"""Turns what the reader says into sentences with things to click.

A reader's message names the option that settles it. Each such option becomes a choice in its
place, so a new question needs nothing here unless it brings a new option.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from fjsp_parallel.board.source import Source
from fjsp_parallel.errors import MOST_FAULTS_SHOWN, InputError, printable, quote
from fjsp_parallel.formats.tables.heading import Heading
from fjsp_parallel.formats.wording.headers import EVERY_ROLE

# Text, or {"option", "label"} with a "value" to click, "values" to pick from, or a "field" to fill.
Part = str | dict[str, Any]
_MOST_IN_A_LIST = 300
_UNITS = ("s", "min", "h", "days")
_ENCODINGS = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gbk": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "shift_jis": "Japanese",
    "cp949": "Korean",
}
_LABELS = {
    "priority low-first": "Low numbers first",
    "priority high-first": "High numbers first",
    "dates day-first": "Day first",
    "dates month-first": "Month first",
    "zero instant": "It takes no time",
    "zero cannot": "It cannot run there",
    "row-is step": "A row is one step",
    "row-is route": "A row is a whole route",
    "decimal point": "The point is the decimal mark",
    "decimal comma": "The comma is the decimal mark",
}
_IN_THE_PAGES_WORDS = {
    r"\bgive $": "choose ",
    r"\bGive $": "Choose ",
    "as no --start was given": "as none was given",
    "as given by --start": "as you gave it",
    ", or what it means in place of 'ignore'": "",
}
_OPTION = re.compile(
    r"""
      --column\ "(?P<header>(?:(?!--column).)+?)=MEANING"
        \ with\ one\ of:\ (?P<meanings>[a-z, ]+[a-z])
    | --column\ "HEADER=(?P<role>[a-z ]+)"
    | --column\ "(?P<column>.+?)=(?P<meaning>[a-z ():]+)"
    | --skip-sheet\ "(?P<skipped>.+?)"(?=$|[ ;,.])
    | --machines\ "(?P<machines>.+?)";
    | --(?P<choice>"""
    + "|".join(label.replace(" ", r"\ ") for label in _LABELS)
    + r""")
    | --(?P<open>machines(?!\ names)|skip-sheet|sheet|instance\ NAME|encoding(?:\ \(.*?\))?)
    """,
    re.VERBOSE | re.DOTALL,
)
_QUOTED = re.compile(r"(?<!\w)'(.*?)'(?!\w)", re.DOTALL)


class Asker:
    def __init__(self, source: Source) -> None:
        self._source = source

    def questions(self, error: InputError) -> list[dict[str, Any]]:
        return [
            {"place": printable(fault.place), "parts": self.parts(fault.cause, fault.place)}
            for fault in error.faults[:MOST_FAULTS_SHOWN]
        ]

    def parts(self, text: str, place: str = "") -> list[Part]:
        parts: list[Part] = []
        quoted, passed = [found.span() for found in _QUOTED.finditer(text)], 0
        for found in _OPTION.finditer(text):
            # In quotes stands the user's own text, whatever it looks like.
            if not any(start < found.start() < end for start, end in quoted):
                parts += [_reworded(text[passed : found.start()]), *self._choices(found, place)]
                passed = found.end()
        return list(filter(None, [*parts, _reworded(text[passed:])]))

    def _choices(self, found: re.Match[str], place: str) -> Iterator[Part]:
        if header := found["header"]:
            key, meanings = self._key(header, place), found["meanings"].split(", ")
            yield _menu("column", "It means …", meanings, lambda own: f"{key}={own}")
        elif role := found["role"]:
            columns = [(sheet, own) for sheet, headers in self._headers.items() for own in headers]
            values = [(f"{own} ({s})" if s else own, f"{s}!{own}={role}") for s, own in columns]
            yield {"option": "column", "label": "Column …", "values": values[:_MOST_IN_A_LIST]}
        elif header := found["column"]:
            yield self._meaning(header, found["meaning"], found.string, place)
        elif sheet := found["skipped"]:
            yield _button("skip-sheet", f"Leave out {quote(sheet)}", sheet)
        elif machines := found["machines"]:
            yield from (_machines(machines), ";")
        elif choice := found["choice"]:
            option, value = choice.split()
            yield _button(option, _LABELS[choice], value)
        else:
            yield self._open_choice(found["open"].split()[0], found.string)

    def _meaning(self, header: str, meaning: str, text: str, place: str) -> Part:
        key, (role, _, unit) = self._key(header, place), meaning.partition(" (")
        if unit and "Name it in the header" in text:  # the unit there is a mere example
            return _menu("column", "Its unit …", _UNITS, lambda own: f"{key}={role} ({own})")
        label = {"ignore": "Ignore {}", "note": "Only show {}"}.get(meaning, f"{{}} is: {meaning}")
        return _button("column", label.format(quote(header)), f"{key}={meaning}")

    def _open_choice(self, option: str, text: str) -> Part:
        if option == "machines":
            return _machines("")
        if option == "encoding":
            values = [(f"{name} ({code})", code) for code, name in _ENCODINGS.items()]
            return {"option": option, "label": "Its script …", "values": values}
        if option == "instance":
            listed = text.partition(": ")[2].rpartition(". Pick")[0].split(", ")
            if "..." in listed:
                return {"option": option, "label": "Its name", "field": listed[0]}
            return _menu(option, "Instance …", listed)
        return _menu(option, "Sheet …", [name for name in self._headers if quote(name) in text])

    def _key(self, header: str, place: str) -> str:
        """The answer is for the sheet that was asked about, though another has that header too."""
        having = [sheet for sheet, headers in self._headers.items() if header in headers]
        asked = [sheet for sheet in having if f"sheet '{sheet}'" in place]
        return f"{asked[0]}!{header}" if asked and having[1:] else header

    @cached_property
    def _headers(self) -> dict[str, list[str]]:
        """By sheet."""
        with suppress(InputError):
            headings = (Heading.find(sheet, EVERY_ROLE, 0) for sheet in self._source.sheets())
            return {own.sheet.name: list(filter(None, own.headers)) for own in headings if own}
        return {}


def can_be_answered(questions: list[dict[str, Any]]) -> bool:
    return any(isinstance(part, dict) for question in questions for part in question["parts"])


def _reworded(text: str) -> str:
    for pattern, wording in _IN_THE_PAGES_WORDS.items():
        text = re.sub(pattern, wording, text)
    return printable(text)


def _button(option: str, label: str, value: str) -> Part:
    return {"option": option, "label": printable(label), "value": value}


def _menu(option: str, label: str, names: Sequence[str], value: Callable[[str], str] = str) -> Part:
    return {"option": option, "label": label, "values": [(name, value(name)) for name in names]}


def _machines(suggested: str) -> Part:
    return {"option": "machines", "label": "All machines, with commas", "field": suggested}
