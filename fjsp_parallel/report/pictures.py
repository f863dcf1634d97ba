"""Saves Matplotlib's figures, with users' names as plain text and its settings untouched."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.text import Text

from fjsp_parallel.report.fonts import fonts_for, warn_of_missing

# Matplotlib's settings and list of fonts, and Python's filters of warnings, are shared by threads.
_lock = threading.RLock()
# An SVG file keeps text as text, for the fonts of whoever opens it. Journals ask for TrueType.
_FONT_TYPES = {".svg": ("svg.fonttype", "none"), ".pdf": ("pdf.fonttype", 42)}


def as_plain_text(drawing: Artist) -> str:
    """A name with dollar signs is then no formula. Returns the characters that no font has."""
    texts = drawing.findobj(Text)
    with _lock:
        families, missing = fonts_for(text.get_text() for text in texts)
    for text in texts:
        text.set(fontfamily=families, parse_math=False, usetex=False)
    return missing


def figure_bytes(figure: Figure, extension: str) -> bytes:
    if (missing := as_plain_text(figure)) and extension != ".svg":
        warn_of_missing(missing)
    out = io.BytesIO()
    with _lock, ExitStack() as meanwhile:
        if extension in _FONT_TYPES:
            meanwhile.enter_context(_setting(*_FONT_TYPES[extension]))
        if missing:
            meanwhile.enter_context(warnings.catch_warnings())
            warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(out, format=extension.lstrip("."), dpi=130)
    return out.getvalue()


@contextmanager
def _setting(key: str, value: object) -> Iterator[None]:
    """Unlike `rc_context`, it does not undo what other threads set meanwhile."""
    settings: dict[str, object] = mpl.rcParams  # type: ignore[assignment]
    before, settings[key] = settings[key], value
    try:
        yield
    finally:
        settings[key] = before
