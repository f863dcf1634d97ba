"""A workbook's ZIP archive: held to its size limit, and rid of rows that have only formats."""

import io
import re
from zipfile import ZipFile, ZipInfo

from fjsp_parallel.errors import InputError
from fjsp_parallel.problem.values.limits import MOST_FILE_BYTES

_CHUNK, _OVERLAP = 1 << 20, 64
_SIGNS_OF_CONTENT = (b"v>", b"is>", b"<f", b":f")
_END_OF_ROW = re.compile(rb"</(?:\w+:)?row>")


def checked_and_trimmed(data: bytes) -> bytes:
    """Unpacks every part once, as zipfile notices a false size and calamine would not."""
    with ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > MOST_FILE_BYTES:
            limit = f"{MOST_FILE_BYTES >> 20} MiB"
            raise InputError(f"the workbook unpacks to more than the limit of {limit}")
        trimmed = {part.filename: xml for part in parts if (xml := _trimmed(archive, part))}
        if not trimmed:
            return data
        with ZipFile(out := io.BytesIO(), "w") as smaller:
            for name in dict.fromkeys(archive.namelist()):
                smaller.writestr(name, trimmed.get(name) or archive.read(name))
        return out.getvalue()


def _trimmed(archive: ZipFile, part: ZipInfo) -> bytes | None:
    """A sheet without the empty rows at its end, if they are many."""
    content_end, passed, window = 0, 0, b""
    ending: list[bytes] = []
    is_large_sheet = part.file_size > _CHUNK and "worksheets" in part.filename
    with archive.open(part) as file:
        while chunk := file.read(_CHUNK):
            if ending:
                ending.append(chunk)
            elif is_large_sheet:
                passed += max(0, len(window) - _OVERLAP)
                window = window[-_OVERLAP:] + chunk
                stop = _end_of_cells(window)
                if (last := max(window.rfind(s, 0, stop) for s in _SIGNS_OF_CONTENT)) >= 0:
                    content_end = passed + last
                ending = [window[stop:]] if stop < len(window) else []
    if not (ending and content_end) or part.file_size - content_end < 2 * _CHUNK:
        return None
    with archive.open(part) as file:
        head = file.read(min(content_end + _CHUNK, part.file_size - sum(map(len, ending))))
    row_end = _END_OF_ROW.search(head, content_end)
    return head[: row_end.end()] + b"".join(ending) if row_end else None


def _end_of_cells(window: bytes) -> int:
    name = window.rfind(b"sheetData>")
    tag = window.rfind(b"<", 0, max(name, 0))
    return tag if name >= 0 and window[tag : tag + 2] == b"</" else len(window)
