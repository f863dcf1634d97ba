"""Schedules flexible job shops with parallel operations and job precedences."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# They load at first use, so that the command can get ready for Ctrl-C before the libraries load.
if TYPE_CHECKING:
    from fjsp_parallel.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        if name == "__all__" or not name.startswith("_"):
            public = import_module("fjsp_parallel.public")
            if name in ("__all__", *public.__all__):
                globals()[name] = getattr(public, name)
            if name in globals():
                return globals()[name]
        raise AttributeError(f"module 'fjsp_parallel' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__getattr__("__all__")})
