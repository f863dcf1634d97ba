"""Finds installed fonts that have the characters of the users' names."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import suppress

from matplotlib.font_manager import FontProperties, findfont, findSystemFonts, fontManager, get_font

from fjsp_parallel.errors import printable

_USUAL = "DejaVu Sans"
_log = logging.getLogger("fjsp_parallel")


def fonts_for(texts: Iterable[str]) -> tuple[list[str], str]:
    """Font families in the order to try them, and the characters that none of them has."""
    families = [_USUAL]
    missing = _lacking(
        _USUAL, {letter for text in texts for letter in text if letter.isprintable()}
    )
    for family in _installed() if missing else ():
        if (still := _lacking(family, missing)) != missing:
            families.append(family)
        if not (missing := still):
            break
    return families, "".join(sorted(missing))


def warn_of_missing(letters: str) -> None:
    is_east_asian = any("\u2e80" <= letter <= "\ud7ff" for letter in letters)
    font = "Noto Sans CJK" if is_east_asian else "the Noto Sans font for that script"
    _log.warning(
        printable(
            f"No installed font has {letters[:12]}, so the picture shows boxes there. "
            f"Install {font}, or save as SVG or HTML."
        )
    )


def _lacking(family: str, letters: set[str]) -> set[str]:
    with suppress(OSError, RuntimeError, ValueError):
        font = get_font(findfont(FontProperties(family=[family]), fallback_to_default=False))
        return {letter for letter in letters if not font.get_char_index(ord(letter))}
    return letters


def _installed() -> Iterator[str]:
    """Plain faces without serifs first."""
    # Matplotlib lists the fonts once, and misses any installed later.
    for file in set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        with suppress(OSError, RuntimeError, NotImplementedError):
            fontManager.addfont(file)
    names = {
        font.name
        for font in fontManager.ttflist
        # These have a placeholder for every character, or pictures that cannot be scaled.
        if not any(word in font.name for word in ("Last Resort", "LastResort", "Color Emoji"))
    }
    yield from sorted(
        names, key=lambda name: ("Sans" not in name, "Mono" in name, not name.endswith("SC"), name)
    )
