"""Writing files so that nothing is lost: checked ahead, and all at once or not at all."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from fjsp_parallel.errors import InputError, quote, refuse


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
            path.open("ab").close()
        probe = _sibling(Path(os.path.realpath(path)))
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def write_atomically(path: Path, data: bytes) -> None:
    target = Path(os.path.realpath(path))
    draft = _sibling(target)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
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


def _sibling(target: Path) -> Path:
    return target.with_name(f".fjsp-{secrets.token_hex(6)}.tmp")


def _unwritable(path: Path, error: OSError) -> InputError:
    cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
    return refuse(str(path), f"cannot be written: {cause}")
