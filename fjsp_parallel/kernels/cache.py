"""Where compiled kernels are kept, and whether what lies there can be used."""

import atexit
import os
import platform
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

_SETTINGS = ("NUMBA_BOUNDSCHECK", "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX")


class Entry:
    """One kernel, compiled for one kind of arguments on one kind of processor.

    Numba trusts its files, and a damaged one can crash it. So they count only while a seal holds
    their checksum.
    """

    def __init__(self, name: str, sources: Iterable[str], signature: object) -> None:
        # Named after every file that goes into the kernel, as Numba itself watches only one.
        stamps = [(f, os.stat(f).st_mtime_ns, os.stat(f).st_size) for f in sorted(sources)]
        self._for_any_processor = (
            cache_root() / f"{name}-{_digest((stamps, signature, _setting()))}"
        )

    @property
    def folder(self) -> Path:
        return self._for_any_processor / _processor()

    def is_intact(self) -> bool:
        try:
            # The first test spares a small problem the time to ask for the processor.
            return self._for_any_processor.exists() and self._seal.read_bytes() == self._checksum()
        except OSError:
            return False

    def clear(self) -> None:
        for file in self._files():
            with suppress(OSError):
                file.unlink()

    def seal(self) -> None:
        with suppress(OSError):
            if self._files():
                self._seal.write_bytes(self._checksum())

    @property
    def _seal(self) -> Path:
        return self.folder / "seal"

    def _files(self) -> list[Path]:
        return sorted(self.folder.glob("*/*.nb[ic]"))

    def _checksum(self) -> bytes:
        return sha256(b"".join(file.read_bytes() for file in self._files())).digest()


def _digest(value: object) -> str:
    return sha256(repr(value).encode()).hexdigest()[:16]


@cache
def _setting() -> object:
    return version("numba"), sys.version, platform.machine(), list(map(os.getenv, _SETTINGS))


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
