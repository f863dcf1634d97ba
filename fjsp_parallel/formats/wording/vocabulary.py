"""The words of `vocabulary.toml`, and how text is brought into their form."""

import re
import tomllib
import unicodedata
from importlib.resources import files

from fjsp_parallel.problem.values.clock import UNITS

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z]{2})(?=[0-9])")
_SIGNS = str.maketrans({"/": " per ", "%": " percent ", **dict.fromkeys("€$£¥", " money ")})


def _by_word(section: str) -> dict[str, str]:
    return {word: name for name, words in _DATA[section].items() for word in words.split()}


# Per meaning, the rank of each synonym.
COLUMNS: dict[str, dict[str, int]] = {
    meaning: {word: rank for rank, group in enumerate(groups) for word in group.split()}
    for meaning, groups in _DATA["columns"].items()
}
SHEETS: dict[str, frozenset[str]] = {k: frozenset(v.split()) for k, v in _DATA["sheets"].items()}
WORDS: dict[str, frozenset[str]] = {k: frozenset(v.split()) for k, v in _DATA["words"].items()}
SETTING_OF = _by_word("settings")
UNIT_OF = _by_word("units")
WEIGHT_OF = {word: int(weight) for word, weight in _by_word("priorities").items()}
SECONDS_IN = UNITS | {"weeks": 7 * UNITS["days"]}


def words_of(text: str) -> list[str]:
    """In lower case and without accents. A slash is "per"."""
    letters = unicodedata.normalize("NFKD", text[:200])
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", _WORD_BREAK.sub(" ", bare).translate(_SIGNS).casefold())


def key_of(text: str) -> str:
    return "".join(words_of(text.replace("/", " ")))
