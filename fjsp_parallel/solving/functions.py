"""The user's own functions: finding one by its name, and saying where it failed."""

import sys
import traceback
from collections.abc import Callable
from functools import cache, partial, reduce
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any

from fjsp_parallel.errors import quote, refuse, suggestion

_PACKAGE = Path(__file__).parent.parent


def imported(text: str, what: str) -> Callable[..., Any]:
    """From module:name or file.py:name. The working folder is searched too."""
    source, _, name = text.rpartition(":")
    if not (source and name):
        raise refuse(what, f"must be given as module:function, not {quote(text)}")
    folder = Path.cwd()
    if source.endswith(".py"):
        folder, source = Path(source).resolve().parent, Path(source).stem
    if str(folder) not in sys.path:  # and it stays, as the function may import more when it runs
        sys.path.append(str(folder))
    try:
        module = import_module(source)
    except Exception as error:
        raise refuse(what, f"{quote(source)} cannot be imported: {in_words(error)}") from None
    try:
        function = reduce(getattr, name.split("."), module)
    except AttributeError:
        where = getattr(module, "__file__", None) or source
        raise refuse(what, f"{where} has no {quote(name)}{suggestion(name, dir(module))}") from None
    if not callable(function):
        raise refuse(what, f"{quote(text)} is no function")
    return function


def name_of(function: object) -> str:
    if isinstance(function, partial):
        given = [*map(name_of, function.args)]
        given += (f"{key}={name_of(value)}" for key, value in function.keywords.items())
        return f"{name_of(function.func)}({', '.join(given)})"
    if callable(function):
        return str(getattr(function, "__name__", type(function).__name__)).strip("<>")
    return (
        str(function) if isinstance(function, str | int | float | None) else type(function).__name__
    )


def in_words(error: BaseException) -> str:
    """With the last line of the user's code that it passed."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if is_users(frame.filename)]
    place = f" at {Path(own[-1].filename).name}, line {own[-1].lineno}" if own else ""
    return f"{type(error).__name__}{place}: {error}"


def came_from_own_function(error: BaseException) -> bool:
    """Whether it passed code of the user's that we had called."""
    files = [frame.filename for frame in traceback.extract_tb(error.__traceback__)]
    return any(
        Path(one).is_relative_to(_PACKAGE) and is_users(other) for one, other in pairwise(files)
    )


@cache
def is_users(file: str) -> bool:
    """Neither ours, nor Python's, nor of an installed package."""
    installed = _PACKAGE, Path(traceback.__file__).parent
    path = Path(file)
    is_library = "site-packages" in path.parts or "dist-packages" in path.parts
    return not (
        is_library or file.startswith("<frozen") or any(map(path.is_relative_to, installed))
    )
