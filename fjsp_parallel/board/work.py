"""The work on one problem: its plans, the changes to it, and the search that is running."""

import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from fjsp_parallel.board.edits import edited
from fjsp_parallel.board.history import History, Version
from fjsp_parallel.board.journal import Journal
from fjsp_parallel.board.planning import SearchLimits, replanning_of
from fjsp_parallel.errors import InputError, NoScheduleError, printable
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.replanning.calm import Calm
from fjsp_parallel.replanning.pipeline import Replanning
from fjsp_parallel.solving.result import Result

_SECONDS_FOR_A_CHANGE = 3.0
# A change rearranges no work to save less than this.
CALM_PERCENT = 1
_IMPROVED = "Improve the plan"
_log = logging.getLogger("fjsp_parallel")


class Work:
    """Commands come one at a time, but for `stop`. A search brings its plans in under `lock`."""

    def __init__(self, first: Version, journal: Journal, limits: SearchLimits) -> None:
        self.history, self.journal, self.limits = History(first), journal, limits
        self.lock = threading.RLock()
        self.running: Replanning | None = None
        self.trying: Replanning | None = None  # a change that has no valid plan yet
        self.notice = self.unsaved = ""
        # While an earlier state is on offer, an untouched plan must not take its place.
        self.saves_untouched = True
        self._saved: Version | None = None

    def plan(self) -> None:
        """The first search, whose plans are kept without asking."""

        def take(result: Result) -> None:
            if replanning.has_preferred or _cost(result) <= _cost(self.history.kept.result):
                self.history.kept = Version(result)

        replanning = replanning_of(self.history.kept.result.problem, None, None, self.limits)
        self._start(replanning, take, self.save)

    def improve(self) -> None:
        history = self.history
        old, changes = history.shown.result, (*history.shown.changes, _IMPROVED)

        def take(result: Result) -> None:
            # The search's last word counts, whichever of its plans happened to be shown before.
            is_better = _cost(result) < _cost(old) and _cost(result) <= _cost(history.shown.result)
            is_other = result.schedule.operations != old.schedule.operations
            if is_better or (replanning.has_preferred and is_other):
                history.propose(Version(result, changes))
            else:
                history.reshow(_with_claims(history.shown.result, result))

        def conclude() -> None:
            self.notice = "No better plan was found." * (history.shown.changes != changes)

        replanning = replanning_of(old.problem, old.schedule, old.schedule.now, self.limits)
        self._start(replanning, take, conclude)

    def change(self, kind: str, fields: Any) -> None:
        """Returns with a valid plan on trial, or raises and leaves all as it was."""
        with self.lock:
            kept, shown = self.history.kept, self.history.shown
        old = shown.result.schedule
        edit = edited(shown.result.problem, old, kind, fields)
        enough = shown.result.value if edit.restricts else 0
        calm = Calm(CALM_PERCENT, enough) if edit.is_calm else None
        self.trying = replanning = replanning_of(
            edit.problem, old, edit.now or old.now, self.limits.at_most(_SECONDS_FOR_A_CHANGE), calm
        )
        try:
            first = replanning.mended()
        finally:
            self.trying = None
        changes = (*shown.changes, edit.words)

        def take(result: Result) -> None:
            if not result.interrupted:
                self.history.propose(Version(result, changes))

        with self.lock:
            self.history.kept = kept  # the effect is against this, whatever was found meanwhile
            self.save()
            take(first)
            self._start(replanning, take)

    def keep(self, number: int) -> None:
        self._step(partial(self.history.keep, number))

    def discard(self) -> None:
        if self.history.on_trial:
            self._step(self.history.discard)

    def undo(self) -> None:
        self._step(self.history.undo)

    def redo(self) -> None:
        self._step(self.history.redo)

    def stop(self) -> None:
        for replanning in filter(None, (self.running, self.trying)):
            replanning.stop.set()

    def close(self) -> None:
        """A plan that nobody has touched is not worth offering again."""
        self.stop()
        with self.lock:
            self._cancel()
            if not self.history.kept.changes:
                self.journal.forget()

    def save(self) -> None:
        with self.lock:
            kept = self.history.kept
            wanted = kept if kept.changes or self.saves_untouched else None
            try:
                if wanted is None:
                    self.journal.forget()
                elif wanted is not self._saved:
                    self.journal.save(wanted)
                self._saved, self.unsaved = wanted, ""
            except InputError as error:
                self.unsaved = f"A crash would lose this plan, so download it soon: {error}"

    def _step(self, step: Callable[[], None]) -> None:
        with self.lock:
            step()
            self._cancel()
            self.save()

    def _cancel(self) -> None:
        """Whatever the search still finds is dropped."""
        if self.running:
            self.running.stop.set()
        self.running, self.notice = None, ""

    def _start(
        self,
        replanning: Replanning,
        take: Callable[[Result], None],
        conclude: Callable[[], None] = lambda: None,
    ) -> None:
        def bring_in(result: Result) -> None:
            with self.lock:
                if self.running is replanning:
                    take(result)

        def run() -> None:
            failure = ""
            try:
                # The plans on the way to a calm one move more than it will.
                bring_in(replanning.searched(on_plan=None if replanning.calm else bring_in))
            except NoScheduleError:
                pass  # the plan that is shown keeps the pins, and so it stays
            except Exception as error:
                failure = f"The search failed, and the plan stays as it is shown: {error}"
                _log.error(printable(failure))
            with self.lock:
                if self.running is replanning:
                    conclude()
                    self.running, self.notice = None, failure or self.notice

        with self.lock:
            self._cancel()
            self.running = replanning
        threading.Thread(target=run, name="fjsp-search").start()


def _cost(result: Result) -> tuple[Time, ...]:
    """What the preferences ask for is known only to the search, whose last plan has it."""
    problem, schedule = result.problem, result.schedule
    tardiness = schedule.tardiness(problem) if schedule.objective == "late-jobs" else 0
    is_timed = schedule.just_in_time is not None or problem.has_earliest_ends()
    counts_makespan = schedule.preference == "finish" and not is_timed
    return result.value, tardiness, result.makespan if counts_makespan else 0


def _with_claims(shown: Result, found: Result) -> Result:
    """The plan that is shown, with what a search that did no better has proven."""
    if _cost(shown) != _cost(found) or found.lower_bound < shown.lower_bound:
        return shown
    schedule = replace(found.schedule, operations=shown.schedule.operations)
    return shown if shown.status == "optimal" else replace(found, schedule=schedule)
