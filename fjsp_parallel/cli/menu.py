"""Puts the reader's questions to whoever sits at the terminal."""

import sys
from collections.abc import Iterator
from time import perf_counter

from fjsp_parallel.cli.terminal import tell
from fjsp_parallel.errors import Choice, Fault, InputError, printable

_waits: list[float] = []


def working_seconds() -> float:
    """A clock that stands while a menu waits, so that thinking uses up no time limit."""
    return perf_counter() - sum(_waits)


def can_ask(error: InputError) -> bool:
    is_attended = sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()
    return is_attended and all(fault.choices for fault in error.faults)


def picked(error: InputError) -> Iterator[Choice]:
    """Raises the error if the user gives up. Later questions assume the first choices."""
    for question in error.faults:
        if (choice := _pick(question)) is None:
            raise error
        tell(printable(f"That is {choice.typed}"))
        yield choice
        if choice != question.choices[0]:
            return


def _pick(question: Fault) -> Choice | None:
    numbered = {str(number): choice for number, choice in enumerate(question.choices, 1)}
    tell("\n".join(["", question.heading, *(f"  {n:>2}  {own}" for n, own in numbered.items())]))
    while True:
        print("Type a number, or q to stop: ", end="", file=sys.stderr, flush=True)
        began = perf_counter()
        line = sys.stdin.readline()
        _waits.append(perf_counter() - began)
        if not line or line.strip().casefold() == "q":
            return None
        if line.strip() in numbered:
            return numbered[line.strip()]
