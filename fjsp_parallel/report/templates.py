"""Puts pages together from the `assets` of a package. A page holds its scripts and styles."""

import re
from functools import cache
from os.path import normpath
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r'(?:(?<=from ")|(?<=import "))\.[\w./-]+\.js(?=";)')


@cache
def templates(package: str) -> Environment:
    """Those of the report are every page's."""
    folders = [_PACKAGE / own / "assets" for own in (package, "report")]
    return Environment(loader=FileSystemLoader(folders), autoescape=True, undefined=StrictUndefined)


@cache
def import_map(package: str, entry: str) -> dict[str, dict[str, str]]:
    """A module and all that it imports, each as a data URL under its path in the package.

    So the modules need no build step, and no server: a page on disk may not import files.
    """
    imports: dict[str, str] = {}

    def name_of(path: Path) -> str:
        name = path.relative_to(_PACKAGE).as_posix()
        if name not in imports:
            imports[name] = ""
            text = _IMPORT.sub(
                lambda found: name_of(Path(normpath(path.parent / found[0]))),
                path.read_text("utf-8"),
            )
            text += f"//# sourceURL={name}"  # for stack traces
            imports[name] = "data:text/javascript;charset=utf-8," + quote(
                text, " !$&()*+,/:;=@[]{|}"
            )
        return name

    name_of(_PACKAGE / package / "assets" / entry)
    return {"imports": imports}
