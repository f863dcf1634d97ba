"""The errors a user can cause, each with its place and its cause."""

import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import islice
from numbers import Integral
from typing import Any

MOST_FAULTS_SHOWN = 100
_LONGEST_QUOTE = 80
_MOST_NAMES_COMPARED = 1000


@dataclass(frozen=True)
class Choice:
    """One answer to a question, and the option of the command that gives it."""

    label: str
    option: str
    value: str
    cells: tuple[str, ...] = ()  # a few of a column that this choice picks

    @property
    def answer(self) -> tuple[str, str]:
        return self.option, self.value

    @property
    def arguments(self) -> list[str]:
        return [f"--{self.option}", self.value]

    @property
    def typed(self) -> str:
        """As a shell takes it, without running any of the user's text."""
        if re.fullmatch(r"[a-z0-9_-]+", self.value):
            return " ".join(self.arguments)
        is_plain = not re.search(r'["$`\\!]', self.value)
        return f"--{self.option} " + (f'"{self.value}"' if is_plain else shlex.quote(self.value))

    def __str__(self) -> str:
        return printable(self.label + _such_as(self.cells))


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input. With `choices`, the likeliest first, it is a question."""

    place: str
    cause: str
    # What in the problem is at fault, so that a reader can point to the cell that stated it.
    subject: tuple[object, ...] = ()
    choices: tuple[Choice, ...] = ()
    cells: tuple[str, ...] = ()  # a few of those that it asks about

    @property
    def heading(self) -> str:
        text = self.cause + _such_as(self.cells)
        return printable(f"{self.place}: {text}" if self.place else text)

    def __str__(self) -> str:
        typed = [printable(choice.typed) for choice in self.choices]
        width = min(max(map(len, typed), default=0), _LONGEST_QUOTE // 2 + 8)
        lines = (f"    {t:<{width}}  {c}" for t, c in zip(typed, self.choices, strict=True))
        return "\n".join([self.heading, *lines])


def _such_as(cells: tuple[str, ...]) -> str:
    return f" [{', '.join(cells)}]" if cells else ""


class DoubtError(ValueError):
    """A value that can be read in several ways. Whoever knows its place asks the question."""

    def __init__(self, cause: str, choices: Iterable[Choice] = ()) -> None:
        super().__init__(cause)
        self.choices = tuple(choices)


def choices_of(error: ValueError) -> tuple[Choice, ...]:
    return error.choices if isinstance(error, DoubtError) else ()


def said_of(what: str, error: ValueError) -> ValueError:
    """The same cause, in a sentence about `what`."""
    return DoubtError(f"the {what} {error}", choices_of(error))


class InputError(ValueError):
    """A file, problem or setting that cannot be used. `faults` lists all that is wrong."""

    def __init__(self, faults: str | Iterable[Fault]) -> None:
        self.faults = (Fault("", faults),) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:MOST_FAULTS_SHOWN]]
        if len(self.faults) > MOST_FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - MOST_FAULTS_SHOWN} more")
        return "\n".join(lines)

    def within(self, source: object) -> "InputError":
        """The same faults, placed inside a file."""
        return InputError(
            replace(fault, place=f"{source}, {fault.place}" if fault.place else str(source))
            for fault in self.faults
        )


class NoScheduleError(InputError):
    """No schedule was found that keeps the pins, or that fits in calendars which run out."""


class InvalidScheduleError(InputError):
    """A schedule that must be valid to be of use breaks a rule."""


def refuse(place: str, cause: str, choices: Iterable[Choice] = ()) -> InputError:
    return InputError([Fault(place, cause, choices=tuple(choices))])


def require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        hint = suggestion(value, choices)
        raise refuse(name, f"{quote(value)} is not one of {', '.join(choices)}{hint}")


def require_whole(name: str, value: Any, least: int, most: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise refuse(name, f"must be a whole number from {least} to {most:,}, not {quote(value)}")


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(
        letter if letter.isprintable() or letter in "\xa0\u3000" else ascii(letter)[1:-1]
        for letter in text
    )


def quote(value: object) -> str:
    """A user's value, cut to a length that fits in a message."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = str(value)
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return f"'{text}'" if isinstance(value, str) else text


def suggestion(word: object, known: Iterable[str]) -> str:
    """A "did you mean" clause, or nothing when no known word is near."""
    by_folded = {name.casefold(): name for name in islice(known, _MOST_NAMES_COMPARED)}
    near = get_close_matches(str(word)[:_LONGEST_QUOTE].casefold(), by_folded, n=1, cutoff=0.5)
    return f"; did you mean {quote(by_folded[near[0]])}?" if near else ""
