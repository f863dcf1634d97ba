"""Reads PSPLIB's single-mode projects: each activity is a job, and each resource a tool."""

from fjsp_parallel.errors import InputError, refuse
from fjsp_parallel.formats.benchmarks.words import Line, MisfitError, Numbers
from fjsp_parallel.problem.jobs import Job, Operation
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.limits import MOST_OPERATIONS

_LINKS, _REQUESTS, _STOCK = "PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "RESOURCEAVAILABILITIES"
_MACHINE = "Floor"
_MOST_UNITS = 10**9
_Sections = dict[str, list[Line]]


def is_project(text: str) -> bool:
    opening = text[:5000].upper()
    return _LINKS in opening or "(INCL. SUPERSOURCE" in opening


def project_from_text(text: str, name: str) -> Problem:
    sections = _sections(text)
    try:
        return _project(sections, name)
    except MisfitError as misfit:
        raise refuse(f"line {misfit.line}", misfit.cause) from None


def _sections(text: str) -> _Sections:
    """What stands above the first title is under the empty one."""
    sections: _Sections = {"": (lines := [])}
    for number, line in enumerate(text.splitlines(), 1):
        title = line.strip(" \t:").upper().replace("RESOURCE AVAIL", "RESOURCEAVAIL")
        if title in (_LINKS, _REQUESTS, _STOCK, "PROJECT INFORMATION"):
            if title in sections:
                raise refuse(f"line {number}", "a second project begins; split the file")
            lines = sections[title] = []
        elif line.strip("*- \t\x1a"):
            lines.append(Line(number, line.replace(":", " : ").split()))
    for title in (_LINKS, _REQUESTS, _STOCK):
        if not _of_numbers(sections.get(title, [])):
            raise InputError(f"the section {title} is missing or empty; is the file truncated?")
    return sections


def _of_numbers(lines: list[Line]) -> list[Line]:
    """Without the line of headers."""
    return lines[bool(lines) and lines[0].words[0][0].isalpha() :]


def _project(sections: _Sections, name: str) -> Problem:
    after = _predecessors(_of_numbers(sections[_LINKS]))
    for line in sections[""]:
        if line.words[0].casefold() == "jobs" and line.words[-1] != str(len(after)):
            cause = f"there should be {line.words[-1]} jobs, but {_LINKS} has {len(after)}"
            raise MisfitError(0, line.number, cause)
    tools, requests = _stock(sections[_STOCK]), _of_numbers(sections[_REQUESTS])
    if len(requests) != len(after):
        cause = f"{_REQUESTS} has {len(requests)} jobs, but {_LINKS} has {len(after)}"
        raise MisfitError(0, requests[-1].number, cause)
    release = _release(_of_numbers(sections.get("PROJECT INFORMATION", [])))
    jobs, dummies = list[Job](), set[int]()
    for job, line in enumerate(requests, 1):
        numbers = _row_of(job, line)
        duration = numbers.time(f"the duration of job {job}")
        needs = {t: numbers.whole(f"what job {job} needs of {t}", 0, _MOST_UNITS) for t in tools}
        numbers.finish(f"the requests of job {job}")
        held = {tool: count for tool, count in needs.items() if count}
        waits_for = [f"A{earlier}" for earlier in after[job] if earlier not in dummies]
        is_source = job == 1 and not after[job]
        is_sink = job == len(after) and jobs and all(job not in own for own in after.values())
        if not duration and (is_source or is_sink):
            dummies.add(job)
        else:
            work = Operation({_MACHINE: duration}, tools=held)
            jobs.append(Job(f"A{job}", [work], waits_for, release))
    stocked = {tool: count for tool, count in tools.items() if count}
    return Problem(jobs, name=name, unlimited=[_MACHINE], tools=stocked)


def _row_of(job: int, line: Line) -> Numbers:
    """Past the job's number and its one mode."""
    numbers = Numbers([line], unit="line")
    if numbers.whole("the job's number", 1, MOST_OPERATIONS) != job:
        raise numbers.misfit(f"job {job} must come next")
    if numbers.whole(f"the modes of job {job}", 1, _MOST_UNITS) != 1:
        raise numbers.misfit(f"job {job} has several modes; only single-mode projects can be read")
    return numbers


def _predecessors(lines: list[Line]) -> dict[int, list[int]]:
    after: dict[int, list[int]] = {job: [] for job in range(1, len(lines) + 1)}
    for job, line in enumerate(lines, 1):
        numbers = _row_of(job, line)
        for _ in range(numbers.whole(f"the successor count of job {job}", 0, len(lines))):
            after[numbers.whole(f"a successor of job {job}", 1, len(lines))].append(job)
        numbers.finish(f"the successors of job {job}")
    return after


def _stock(lines: list[Line]) -> dict[str, int]:
    if any(word[0] in "ND" for word in lines[0].words):
        raise MisfitError(0, lines[0].number, "only renewable resources can be read")
    numbers = Numbers(_of_numbers(lines))
    names = [f"R{number + 1}" for number in range(len(numbers.words))]
    return {name: numbers.whole(f"the availability of {name}", 0, _MOST_UNITS) for name in names}


def _release(lines: list[Line]) -> int:
    """The due date beside it is no part of the benchmark, whose objective is the makespan."""
    words = [line._replace(words=line.words[2:3]) for line in lines[:1]]
    return Numbers(words, unit="line").whole("the release date", 0, _MOST_UNITS) if words else 0
