"""From a file to its text, in whatever encoding it was saved."""

import codecs
import logging
import re
import unicodedata
from itertools import groupby, pairwise
from pathlib import Path

from fjsp_parallel.errors import Choice, InputError, quote, refuse
from fjsp_parallel.formats.wording.headers import known_headers
from fjsp_parallel.problem.values.limits import MOST_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SCRIPTS = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1254": "Turkish",
    "cp1253": "Greek",
    "cp949": "Korean",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "big5": "Traditional Chinese",
}
_JAPANESE = {"CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA"}
_LETTERS_RATED = 20_000
_log = logging.getLogger("fjsp_parallel")
_WESTERN_SIGNS = set("€£¥§©®™°±²³¼½¾µ×·«»‘’‚“”„–—…•ºª¿¡´\xa0")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MOST_FILE_BYTES
            data = b"" if too_large else file.read(MOST_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if too_large or len(data) > MOST_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MOST_FILE_BYTES >> 20} MiB")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """Unicode is recognised; a legacy code page only where the text fits just one."""
    encoding = _unicode_encoding(data) or encoding or _unmarked_encoding(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise refuse("encoding", f"{quote(encoding)} is not known") from None
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise refuse(f"line {line}", f"not valid {encoding}") from None
    if "\0" in text:
        raise InputError("this is not a text file")
    # Old DOS programs close a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > min(len(data), 4000) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unmarked_encoding(data: bytes) -> str:
    if _try(data, "utf-8") is not None:
        return "utf-8"
    western, chinese = _try(data, "cp1252"), _try(data, "gb18030")
    # Any valid UTF-8 in it means UTF-8 with a stray byte, or two files pasted together.
    is_western = (
        western is not None and _looks_western(western) and data.decode(errors="ignore").isascii()
    )
    if is_western and not (chinese and _looks_chinese(chinese, strictly=True)):
        return _announced(data, "cp1252", "Western")
    if not is_western and chinese and _looks_chinese(chinese, strictly=False):
        return _announced(data, "gb18030", "Chinese")
    first = next(place for place, byte in enumerate(data) if byte > 127)
    line = data.count(b"\n", 0, first) + 1
    raise refuse(
        f"line {line}",
        "the text is not Unicode, and its code page cannot be told for sure",
        _code_pages(data),
    )


def _announced(data: bytes, encoding: str, script: str) -> str:
    said = f"Not Unicode, so read as {script} text. If names look wrong, give another encoding."
    _log.warning(said, extra={"choices": _code_pages(data)})
    return encoding


def _code_pages(data: bytes) -> list[Choice]:
    """Those that fit, with a few words as each gives them. Words that we know speak for one."""
    rated = []
    for encoding, script in _SCRIPTS.items():
        if (text := _try(data, encoding)) is not None:
            pieces = dict.fromkeys(re.split(r"[,;\t|\r\n]", text[:_LETTERS_RATED]))
            words = [piece.strip('" ') for piece in pieces if not piece.isascii()]
            shown = tuple(word[:30] for word in words[:3])
            rating = known_headers(words), sum(map(_looks_like_words, words))
            rated.append((rating, Choice(script, "encoding", encoding, shown)))
    return [choice for _, choice in sorted(rated, key=lambda pair: pair[0], reverse=True)]


def _looks_like_words(text: str) -> bool:
    """In the wrong code page, a word has signs, mixes scripts or is nothing but accents."""
    for word in (word for word in text.split() if not word.isascii()):
        names = [unicodedata.name(c, "") for c in word if c.isalpha() or not c.isascii()]
        scripts = {name.partition(" ")[0] for name in names}
        if scripts == {"LATIN"}:
            is_word = 2 * sum(c.isascii() for c in word) >= len(word)
        else:
            is_word = scripts in ({"CYRILLIC"}, {"GREEK"}, {"HANGUL"}) or scripts <= _JAPANESE
        if not is_word or any(a.islower() and b.isupper() for a, b in pairwise(word)):
            return False
    return True


def _try(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _looks_western(text: str) -> bool:
    """Western text has accents and signs in ones and twos, among plain letters."""
    for line in text.splitlines():
        if line.isascii():
            continue
        runs = ["".join(run) for _, run in groupby(line, str.isascii)]
        for place, run in enumerate(runs):
            before = "".join(runs[place - 1 : place])[-1:]
            after = "".join(runs[place + 1 : place + 2])[:1]
            if not run.isascii() and not _is_western_run(before, run, after):
                return False
    return True


def _is_western_run(before: str, run: str, after: str) -> bool:
    for piece in run.split("\xa0"):
        letters = [letter for letter in piece if letter not in _WESTERN_SIGNS]
        if len(piece) > 3 or any(
            unicodedata.category(letter) not in ("Ll", "Lu") for letter in letters
        ):
            return False
        if len(piece) > 1 and letters and not (before.isalpha() or after.isalpha()):
            return False
    # A sign inside a word is a letter of some other code page, such as Polish ł read as ³.
    return not (before.islower() and after.islower() and set(run) & set("³¹¼½¾±£¥¿º"))


def _looks_chinese(text: str, strictly: bool) -> bool:
    """Nearly all of Chinese text is in the common half of GB 2312; misread text is not."""
    wide = [letter.encode("gb18030") for letter in text if not letter.isascii()]
    if len(set(wide)) > 16 and all(code[0] <= 0xC8 for code in wide):
        return False  # Korean uses these same codes, but none of the later ones
    common = sum(
        len(code) == 2 and code[1] >= 0xA1 and (0xB0 <= code[0] <= 0xD7 or code[0] in (0xA1, 0xA3))
        for code in wide
    )
    return common == len(wide) if strictly else common >= 0.8 * len(wide)
