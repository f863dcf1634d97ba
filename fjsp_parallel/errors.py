"""The errors a user can cause, each with its place and its cause."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from numbers import Integral
from typing import Any

MOST_FAULTS_SHOWN = 100
_LONGEST_QUOTE = 80
_MOST_NAMES_COMPARED = 1000


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input."""

    place: str
    cause: str
    # What in the problem is at fault, so that a reader can point to the cell that stated it.
    subject: tuple[object, ...] = ()

    def __str__(self) -> str:
        return printable(f"{self.place}: {self.cause}" if self.place else self.cause)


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
            Fault(f"{source}, {fault.place}" if fault.place else str(source), fault.cause)
            for fault in self.faults
        )


class NoScheduleError(InputError):
    """No schedule was found that keeps the pins, or that fits in calendars which run out."""


class InvalidScheduleError(InputError):
    """A schedule that must be valid to be of use breaks a rule."""


def refuse(place: str, cause: str) -> InputError:
    return InputError([Fault(place, cause)])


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
