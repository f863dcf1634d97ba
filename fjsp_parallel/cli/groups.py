"""Lets commands share options, which are declared once as the fields of a dataclass."""

import inspect
from collections.abc import Callable, Collection
from dataclasses import fields, is_dataclass, make_dataclass
from functools import reduce, wraps
from operator import or_
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin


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


def repeatable(*groups: type, without: Collection[str]) -> Any:
    """A group with the options of these, each of which may be given several times."""
    members: list[Any] = []
    for own in (own for group in groups for own in fields(group) if own.name not in without):
        kind, option = get_args(own.type)
        single: Any = reduce(or_, (one for one in _union(kind) if one is not NoneType))
        members.append((own.name, Annotated[list[single] | None, option], None))
    return make_dataclass("Study", members, frozen=True)


def _union(kind: Any) -> tuple[Any, ...]:
    return get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)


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
