"""Writing files so that nothing is lost: checked ahead, and all at once or not at all."""

import errno
import logging
import os
import secrets
import shutil
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from fjsp_parallel.errors import InputError, printable, quote, refuse

_log = logging.getLogger("fjsp_parallel")


def check_output(path: Path, extensions: Collection[str], inputs: Iterable[Path] = ()) -> None:
    """Raises now what writing would raise after the work is done."""
    if path.suffix.lower() not in extensions:
        cause = (
            f"cannot write {quote(path.suffix)} files here"
            if path.suffix
            else "the name has no extension"
        )
        raise refuse(str(path), f"{cause}; use one of {' '.join(extensions)}")
    try:
        if path.exists():
            if any(source.exists() and path.samefile(source) for source in inputs):
                raise refuse(str(path), "this is an input, and would be overwritten")
            if not path.is_file():
                raise refuse(str(path), "this is a folder or a device, not a file")
            _require_writable(path)
        probe = _sibling(Path(os.path.realpath(path)))
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def _require_writable(path: Path) -> None:
    """A file that is only locked passes, as it may be closed by then, or be written beside."""
    try:
        path.open("ab").close()
    except OSError as error:
        if not (_is_lock(error) and os.access(path, os.W_OK)):
            raise


def write_atomically(path: Path, data: bytes) -> Path:
    """Returns where the data went: under another name if a program has the file locked."""
    target = Path(os.path.realpath(path))
    draft = _sibling(target)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # some shares and memory sticks know no modes
            shutil.copymode(target, draft)
        try:
            os.replace(draft, target)
            return path
        except OSError as error:
            if not (_is_lock(error) and target.is_file()):
                raise
        names = (target.with_stem(f"{target.stem} ({number})") for number in count(2))
        draft.rename(other := next(name for name in names if not os.path.lexists(name)))
        _log.warning(printable(f"{path} is locked, perhaps open in a program; saved as {other}."))
        return other
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise refuse(str(path), f"cannot be made a folder: {error.strerror}") from None


def _is_lock(error: OSError) -> bool:
    return isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)


def _sibling(target: Path) -> Path:
    return target.with_name(f".fjsp-{secrets.token_hex(6)}.tmp")


def _unwritable(path: Path, error: OSError) -> InputError:
    cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
    return refuse(str(path), f"cannot be written: {cause}")
