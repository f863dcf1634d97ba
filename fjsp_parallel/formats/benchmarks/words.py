"""The words of a benchmark file, taken as numbers one at a time, each with its line."""

import re
from itertools import dropwhile
from typing import NamedTuple

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.values.times import Time, plain, time_fault

_NUMBER = re.compile(r"[+-]?(\d{1,30}[.,]?\d{0,30}|\.\d{1,30})([eE][+-]?\d{1,3})?", re.ASCII)


class Line(NamedTuple):
    number: int
    words: list[str]


class Option(NamedTuple):
    machine: int
    duration: Time
    line: int


class MisfitError(Exception):
    """A layout that failed, and how many words it had read by then."""

    def __init__(self, reach: int, line: int, cause: str) -> None:
        self.reach, self.line, self.cause = reach, line, cause


class Numbers:
    """The words of some lines, taken one at a time."""

    def __init__(self, lines: list[Line], reach: int = 0, unit: str = "file") -> None:
        self.words = [(word, line.number) for line in lines for word in line.words][::-1]
        self.line = lines[0].number if lines else 1
        self.reach, self.unit = reach, unit

    def misfit(self, cause: str) -> MisfitError:
        return MisfitError(self.reach, self.line, cause)

    def time(self, what: str) -> Time:
        if not self.words:
            raise self.misfit(f"the {self.unit} ends where {what} should be; is it truncated?")
        word, self.line = self.words.pop()
        self.reach += 1
        if not _NUMBER.fullmatch(word):
            raise self.misfit(f"{what} must be a number, not {quote(word)}")
        value: Time = int(word) if word.isdigit() else plain(float(word.replace(",", ".")))
        if fault := time_fault(value):
            raise self.misfit(f"{what} {fault}")
        return value

    def whole(self, what: str, least: int, most: int) -> int:
        value = self.time(what)
        if not isinstance(value, int) or not least <= value <= most:
            raise self.misfit(
                f"{what} must be a whole number from {least} to {most:,}, not {value}"
            )
        return value

    def option(self, place: str, machine_count: int) -> Option:
        machine = self.whole(f"a machine of {place}", 0, machine_count)
        return Option(machine, self.time(f"a duration of {place}"), self.line)

    def options(self, place: str, machine_count: int, last_machine: int) -> list[Option]:
        """A count, and that many machines with their durations."""
        count = self.whole(f"the machine count of {place}", 1, machine_count)
        options = [self.option(place, last_machine) for _ in range(count)]
        if len({option.machine for option in options}) < count:
            raise self.misfit(f"{place} lists a machine twice")
        return options

    def finish(self, after: str) -> None:
        if self.words:
            word, self.line = self.words[-1]
            raise self.misfit(f"{quote(word)} is left over after {after}")


def significant_lines(text: str) -> list[Line]:
    """Without blank lines, comments, rules of plus signs, and the title above the header."""
    split = (line.partition("#")[0].split() for line in text.splitlines())
    lines = (
        Line(number, words)
        for number, words in enumerate(split, 1)
        if "".join(words).strip("+") not in ("", "EOF")
    )
    return list(dropwhile(lambda line: line.words[0][0].isalpha(), lines))
