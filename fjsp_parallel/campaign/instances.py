"""A campaign's instances: where they come from, and what they are called."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Protocol

from fjsp_parallel.errors import InputError, printable, refuse
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.files.decoding import read_bytes
from fjsp_parallel.formats.json_files.problems import problem_to_json
from fjsp_parallel.formats.reading import parse_problem
from fjsp_parallel.formats.tables.spellings import natural_order
from fjsp_parallel.formats.writing import PROBLEM_EXTENSIONS
from fjsp_parallel.problem.model import Problem

Source = Path | Problem
_COMPLEX = ".input"  # complex job shops


@dataclass(frozen=True)
class Instance:
    """It carries its file's bytes, so it can be read on any machine."""

    name: str
    path: str  # which is its name too, where another has the same
    data: bytes
    reading: ReadOptions
    fault: str = ""  # why there are no bytes

    @cached_property
    def digest(self) -> str:
        return sha256(self.data).hexdigest()[:12]

    def problem(self) -> Problem:
        return parse_problem(self.data, Path(Path(self.path).name), self.reading)


class Records(Protocol):
    def names_by_digest(self) -> dict[str, list[str]]: ...

    def rename(self, name: str, digest: str, new: str) -> None: ...


def instances_in(
    sources: Sequence[Source], own: Collection[Path], reading: ReadOptions
) -> list[Instance]:
    """Each under its name without extension. The campaign's `own` files are left out."""
    found: dict[object, Instance] = {}
    for number, source in enumerate(sources, 1):
        if isinstance(source, Problem):
            name, data = (
                printable(source.name) or f"problem {number}",
                problem_to_json(source).encode(),
            )
            found[data] = Instance(name, f"{number}/{name}.json", data, ReadOptions())
            continue
        for file in _files_at(source, own):
            try:
                data, fault = read_bytes(file), ""
            except InputError as error:
                data, fault = b"", str(error)
            path = printable(file.as_posix())
            found[file.resolve()] = Instance(_short(path), path, data, reading, fault)
    if not found:
        raise refuse("paths", "give at least one file, folder or problem")
    return list(found.values())


def _files_at(path: Path, own: Collection[Path]) -> list[Path]:
    if not path.exists():
        raise refuse(str(path), "there is no such file or folder")
    if not path.is_dir():
        return [path]
    inside = (
        str(file)
        for file in path.rglob("*")
        if file.suffix.lower() in (*PROBLEM_EXTENSIONS, _COMPLEX, ".sm")
        and not file.name.startswith((".", "~$"))
        and file.resolve() not in own
        and file.parent.resolve() not in own
    )
    if not (found := list(map(Path, natural_order(inside)))):
        raise refuse(str(path), "this folder has no problem files")
    return found


def _short(path: str) -> str:
    return Path(path).stem.removesuffix(".cjs")


def with_lasting_names(instances: Sequence[Instance], records: Records) -> list[Instance]:
    """One that has been run keeps its name. A new one takes its path if it has a namesake."""
    recorded, names, taken = records.names_by_digest(), dict[int, str](), set[str]()

    def earlier_names(own: Instance) -> list[str]:
        found = recorded.get(own.digest, [])
        return [name for name in found if own.name in (name, _short(name))]

    for by_path in (True, False):
        for number, own in enumerate(instances):
            free = (name for name in earlier_names(own) if name not in taken)
            name = next((name for name in free if name == own.path or not by_path), None)
            if name is not None and number not in names:
                taken.add(names.setdefault(number, name))
    uses = Counter(own.name for own in instances)
    held = {(names[number], instances[number].digest) for number in names}
    for number, own in enumerate(instances):
        if number not in names:
            names[number] = own.name if uses[own.name] == 1 else own.path
            # Run apart, two files had one name.
            if own.name in earlier_names(own) and (own.name, own.digest) not in held:
                records.rename(own.name, own.digest, names[number])
    return [replace(own, name=names[number]) for number, own in enumerate(instances)]
