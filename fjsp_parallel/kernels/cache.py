"""Where compiled kernels are kept, and whether what lies there can be used."""

import atexit
import os
import platform
import secrets
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

_SETTINGS = ("BOUNDSCHECK", "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT")
_CHECKSUM_BYTES = 32


class Entry:
    """One kernel, compiled for one kind of arguments on one kind of processor.

    Damaged machine code can crash the process, so the file begins with a checksum of the rest.
    """

    def __init__(self, name: str, contents: object) -> None:
        self._for_any_processor = cache_root() / f"{name}-{_digest((contents, _setting()))}"

    @property
    def file(self) -> Path:
        return self._for_any_processor / _processor()

    def read(self) -> bytes | None:
        """None unless it is there and whole."""
        with suppress(OSError):
            # The first test spares a small problem the time to ask for the processor.
            data = self._for_any_processor.exists() and self.file.read_bytes()
            if data and sha256(code := data[_CHECKSUM_BYTES:]).digest() == data[:_CHECKSUM_BYTES]:
                return code
        return None

    def write(self, code: bytes) -> None:
        """A cache that is full or read-only is done without."""
        draft = self.file.with_suffix(f".{secrets.token_hex(6)}")
        with suppress(OSError):
            draft.parent.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_bytes(sha256(code).digest() + code)
                draft.replace(self.file)
            finally:
                draft.unlink(missing_ok=True)


def _digest(value: object) -> str:
    return sha256(repr(value).encode()).hexdigest()[:16]


@cache
def _setting() -> object:
    versions = [version(package) for package in ("numba", "llvmlite", "numpy")]
    settings = [os.getenv(f"NUMBA_{name}") for name in _SETTINGS]
    return versions, sys.implementation.cache_tag, sys.platform, platform.machine(), settings


@cache
def _processor() -> str:
    from llvmlite import binding

    features = ""
    with suppress(RuntimeError):
        features = binding.get_host_cpu_features().flatten()
    return _digest((binding.get_host_cpu_name(), features))


@cache
def cache_root() -> Path:
    """The first place that can be written to. The installation is never one of them."""
    named = [os.getenv("FJSP_CACHE_DIR"), os.getenv("NUMBA_CACHE_DIR")]
    for folder in [*map(Path, filter(None, named)), user_cache_path("fjsp-parallel")]:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            # Not TemporaryFile: where it may not write on Windows, it tries billions of names.
            (probe := folder / f"probe-{secrets.token_hex(6)}").touch(exist_ok=False)
            probe.unlink()
            return folder.resolve()
    private = tempfile.mkdtemp(prefix="fjsp-parallel-")
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    return Path(private)
