"""Lets commands share options, which are declared once as the fields of a dataclass."""

import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Any


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Typer sees each field of a dataclass parameter as an option of the command."""
    declared = inspect.signature(command).parameters

    @wraps(command)
    def gathered(**given: Any) -> None:
        command(**{name: _value(name, p.annotation, given) for name, p in declared.items()})

    flat = [leaf for parameter in declared.values() for leaf in _leaves(parameter)]
    vars(gathered)["__signature__"] = inspect.Signature(flat)
    gathered.__annotations__ = {leaf.name: leaf.annotation for leaf in flat}
    return gathered


def _leaves(parameter: inspect.Parameter) -> list[inspect.Parameter]:
    group = parameter.annotation
    if not (isinstance(group, type) and is_dataclass(group)):
        return [parameter.replace(kind=parameter.KEYWORD_ONLY)]
    members = inspect.signature(group).parameters.values()
    return [leaf for member in members for leaf in _leaves(member)]


def _value(name: str, kind: Any, given: dict[str, Any]) -> Any:
    if isinstance(kind, type) and is_dataclass(kind):
        return kind(**{f.name: _value(f.name, f.type, given) for f in fields(kind)})
    return given[name]
