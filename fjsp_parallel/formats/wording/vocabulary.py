"""The words of `vocabulary.toml` and `languages.toml`, and how text is brought into their form."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

from fjsp_parallel.problem.values.clock import UNITS

_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z]{2})(?=[0-9])|\b[dlDL]['’]|\bdell['’]")
_INITIALS = re.compile(r"\b([A-Z])/([CMNO])\b")  # as in W/O and M/C, unlike P/H
_SIGNS = str.maketrans({"/": " per ", "%": " percent ", **dict.fromkeys("€$£¥", " money ")})
_PLAIN_LETTERS = str.maketrans("ıłŁ", "ilL")  # which Unicode does not take apart
_FILLERS = frozenset("de da do del della di du des la le el der".split())


def _load(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath(name).read_text("utf-8"))


def _bare(text: str) -> str:
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.translate(_PLAIN_LETTERS))
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


def _split(words: str) -> list[str]:
    return _bare(words).casefold().split()


_ENGLISH, _LANGUAGES = _load("vocabulary.toml"), _load("languages.toml").values()


def _in_any_language(section: str) -> Iterator[tuple[str, frozenset[str]]]:
    for name, words in _ENGLISH[section].items():
        others = (own.get(section, {}).get(name, "") for own in _LANGUAGES)
        yield name, frozenset(_split(" ".join([words, *others])))


def _by_word(section: str) -> dict[str, str]:
    return {word: name for name, words in _in_any_language(section) for word in words}


def _ranks(meaning: str) -> dict[str, int]:
    ranks: dict[str, int] = {}
    for language in (_ENGLISH, *_LANGUAGES):
        groups = language.get("columns", {}).get(meaning, ())
        first = 0 if language is _ENGLISH else 1  # beside an English header, they describe
        for rank, group in enumerate([groups] if isinstance(groups, str) else groups, first):
            ranks = dict.fromkeys(_split(group), rank) | ranks
    return ranks


# Per meaning, the rank of each synonym.
COLUMNS = {meaning: _ranks(meaning) for meaning in _ENGLISH["columns"]}
SHEETS, WORDS = dict(_in_any_language("sheets")), dict(_in_any_language("words"))
HINTS, PHRASES = dict(_in_any_language("hints")), dict(_in_any_language("phrases"))
SETTING_OF, UNIT_OF, STATUS_OF = map(_by_word, ("settings", "units", "statuses"))
SAP_STATUS_OF = _by_word("sap_statuses")
WEIGHT_OF = {word: int(weight) for word, weight in _by_word("priorities").items()}
SECONDS_IN = UNITS | {"weeks": 7 * UNITS["days"]}

# Chinese, Japanese and Korean put no spaces between words, so we part those that we know.
_KNOWN = (*WORDS.values(), *HINTS.values(), *PHRASES.values(), UNIT_OF, STATUS_OF)
_UNSPACED = {w for own in _KNOWN for all in own for w in all.split("+") if w[1:] and w > "\u3000"}
_UNSPACED_WORD = re.compile("|".join(sorted(_UNSPACED, key=len, reverse=True)))


def words_of(text: str) -> list[str]:
    """In lower case and without accents. A slash is "per"."""
    bare = _INITIALS.sub(r"\1\2", _bare(text[:200]))
    bare = bare if bare.isascii() else _UNSPACED_WORD.sub(r" \g<0> ", bare)
    words = re.findall(r"[^\W_]+", _WORD_BREAK.sub(" ", bare).translate(_SIGNS).casefold())
    if len(words) < 3:
        return words
    inner = ("per" if w in WORDS["per"] else w for w in words[1:-1] if w not in _FILLERS)
    return [words[0], *inner, words[-1]]


def key_of(text: str) -> str:
    return "".join(words_of(text.replace("/", " ")))


def is_known(word: str) -> bool:
    return any(word in own for own in (*_KNOWN, *COLUMNS.values()))


def label_key(label: str) -> str:
    """How a header, a sheet or a status is compared with the one that an answer names."""
    return " ".join(label.casefold().split())
