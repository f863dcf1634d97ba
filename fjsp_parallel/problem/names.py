"""What counts as a name, and what to say of one that is not known."""

from collections.abc import Iterable

from fjsp_parallel.errors import quote, suggestion
from fjsp_parallel.problem.jobs import Step


def is_name(name: object) -> bool:
    if not isinstance(name, str) or not name.strip():
        return False
    return name.isascii() or not any("\ud800" <= letter <= "\udfff" for letter in name)


def unknown_machine(machine: str, machines: Iterable[str], or_person: bool = False) -> str:
    kind = "machine or person" if or_person else "machine"
    return f"unknown {kind} {quote(machine)}{suggestion(machine, machines)}"


def receipt_in_words(material: str, number: int) -> str:
    return f"material {quote(material)}, receipt {number}"


def step_in_words(step: Step) -> str:
    return f"job {quote(step[0])}, step {step[1]}"
