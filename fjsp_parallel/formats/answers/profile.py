"""A TOML file of answers, so that tomorrow's export needs none."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from fjsp_parallel.errors import InputError, quote, refuse, suggestion
from fjsp_parallel.formats.answers.read_options import (
    BY_NAME,
    OPTIONS,
    Answer,
    ReadOptions,
    name_and_meaning,
)
from fjsp_parallel.formats.files.decoding import decode, read_bytes
from fjsp_parallel.formats.files.output import write_atomically
from fjsp_parallel.formats.wording.vocabulary import label_key

_KEPT = tuple(option for option in OPTIONS if option not in ("start", "missing"))  # of one day


def read_profile(path: Path) -> list[Answer]:
    try:
        answers = [a for key, value in _document(path).items() for a in _answers(key, value)]
        ReadOptions().answered(answers)
    except InputError as error:
        raise error.within(path) from None
    return answers


def save_profile(path: Path, answers: Iterable[Answer]) -> bool:
    """Adds to what is there, comments included. Says whether anything was new."""
    known = read_profile(path)
    if not (new := [own for own in answers if own[0] in _KEPT and own not in known]):
        return False
    document = _document(path)
    for option, value in new:
        if option in BY_NAME:
            name, meaning = name_and_meaning(option, value)
            table = document.setdefault(option, {})
            for other in [key for key in table if label_key(key) == label_key(name)]:
                del table[other]
            table[name] = meaning
        elif option == "skip-sheet":
            document[option] = [*document.get(option, ()), value]
        else:
            document[option] = value
    write_atomically(path, document.as_string().encode(errors="replace"))
    return True


def _document(path: Path) -> Any:
    import tomlkit
    from tomlkit.exceptions import TOMLKitError

    data = read_bytes(path) if path.exists() else b""
    try:
        return tomlkit.parse(decode(data) if data.strip() else "")
    except TOMLKitError as error:
        raise InputError(f"not a profile, which is TOML: {error}") from None


def _answers(option: str, value: object) -> list[Answer]:
    if option not in _KEPT:
        hint = suggestion(option, _KEPT) or f"; there are {', '.join(_KEPT)}"
        raise InputError(f"a profile has no {quote(option)}{hint}")
    texts: object
    if option in BY_NAME:
        shape = f'a table [{option}] with lines such as "name" = "meaning"'
        is_right = isinstance(value, Mapping) and all(isinstance(v, str) for v in value.values())
        texts = is_right and [f"{name}={meaning}" for name, meaning in value.items()]  # type: ignore[attr-defined]
    elif option == "skip-sheet":
        shape, texts = "a list of names in quotes", value
    else:
        shape, texts = "text in quotes", [value]
    if not (isinstance(texts, list) and all(isinstance(text, str) for text in texts)):
        raise refuse(option, f"must be {shape}")
    return [(option, str(text)) for text in texts]
