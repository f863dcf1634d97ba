"""What lies on the board: the work, a file that is being asked about, a saved state on offer."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from fjsp_parallel.board.history import Version
from fjsp_parallel.board.journal import Journal, Saved, last_saved
from fjsp_parallel.board.planning import SearchLimits, as_it_stands, replanning_of
from fjsp_parallel.board.source import Source
from fjsp_parallel.board.work import CALM_PERCENT, Work
from fjsp_parallel.errors import Fault, InputError
from fjsp_parallel.formats.answers.profile import read_profile, save_profile
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.wording import counted
from fjsp_parallel.replanning.calm import Calm
from fjsp_parallel.schedule.plan import Schedule, known_until
from fjsp_parallel.verification.validator import validate


@dataclass(frozen=True)
class Asking:
    source: Source
    error: InputError


@dataclass(frozen=True)
class Opened:
    """Without a `source`, the work was restored, and cannot be read anew."""

    work: Work
    source: Source | None
    reading: list[Fault]


class Workspace:
    def __init__(self, limits: SearchLimits, profile: Path | None = None) -> None:
        self.limits, self._profile = limits, profile
        self.opened: Opened | None = None
        self.asking: Asking | None = None
        self.offer: Saved | None = last_saved(None)

    @property
    def work(self) -> Work:
        if self.opened is None:
            raise InputError("no workbook is open")
        return self.opened.work

    def open(self, source: Source) -> None:
        """The work at hand stays until the new file has a plan."""
        try:
            problem, lines = source.read()
            given = source.given_plan(problem)
            if self._profile:
                save_profile(self._profile, source.options().answers())
            first, remark = self._first_plan(problem, given)
        except InputError as error:
            self.asking = Asking(source, error)
            if self.opened is None:
                self.offer = last_saved(source.name)
            return
        work = Work(first, Journal.begin(source.name, source.digest), self.limits)
        self._put(Opened(work, source, lines))
        self.offer = last_saved(source.name)
        work.saves_untouched = self.offer is None
        work.save()
        work.notice = remark
        if given is None:
            work.plan()

    def drop(self, files: Mapping[str, bytes]) -> None:
        profile = read_profile(self._profile) if self._profile else ()
        self.open(replace(Source.dropped(files), given=ReadOptions().over(profile)))

    def answer(self, option: str, value: str) -> None:
        self.open(self._source().answered(option, value))

    def ask_again(self) -> None:
        self.open(replace(self._source(), answers=()))

    def cancel(self) -> None:
        self.asking = None

    def restore(self) -> None:
        saved = self._offer()
        version = saved.version()
        reading = [Fault("", line) for line in version.result.problem.provenance.lines]
        self._put(Opened(Work(version, saved.journal, self.limits), None, reading))
        self.offer = None

    def decline(self) -> None:
        self._offer().journal.forget()
        self.offer = None
        if self.opened:
            self.work.saves_untouched = True
            self.work.save()

    def stop(self) -> None:
        if self.opened:
            self.work.stop()

    def close(self) -> None:
        if self.opened:
            self.work.close()

    def _put(self, opened: Opened) -> None:
        self.close()
        self.opened, self.asking = opened, None

    def _source(self) -> Source:
        holder = self.asking or self.opened
        if holder is None or holder.source is None:
            raise InputError("no workbook is being read; open one")
        return holder.source

    def _offer(self) -> Saved:
        if self.offer is None:
            raise InputError("no saved state is on offer")
        return self.offer

    def _first_plan(self, problem: Problem, given: Schedule | None) -> tuple[Version, str]:
        violations = validate(problem, given) if given else []
        if given and not violations:
            return Version(as_it_stands(problem, given)), ""
        now = (known_until(given) or None) if given else None
        first = Version(
            replanning_of(problem, given, now, self.limits, Calm(CALM_PERCENT)).mended()
        )
        if not violations:
            return first, ""
        faults = f"{counted(len(violations), 'violation')}, such as {violations[0].message}"
        return first, f"The plan in the file does not fit ({faults}). It is shown mended."
