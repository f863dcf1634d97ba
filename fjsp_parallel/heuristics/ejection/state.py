"""What one ejection search works on, and how it takes tasks out and puts them back."""

from typing import NamedTuple

from fjsp_parallel.graph.tasks import Ints
from fjsp_parallel.kernels.compiler import inline
from fjsp_parallel.kernels.records import Records, record_type
from fjsp_parallel.scheduling.bookings import Bookings, book, is_booked, unbook
from fjsp_parallel.scheduling.gaps import Terms, Trial
from fjsp_parallel.scheduling.instance import Instance
from fjsp_parallel.scheduling.partial_schedule import Timing

# `stuck` counts the tasks that found no place at any price.
PROGRESS = record_type("pending changed steps stuck")
CHANGE = record_type("task option start freed end")


class Ejection(NamedTuple):
    bookings: Bookings
    terms: Terms
    trial: Trial
    head: Ints  # per task, its earliest start in an empty shop
    pending: Ints  # a stack, with every task that is not booked
    is_pending: Ints
    changes: Records  # how each task that has changed was booked before
    is_changed: Ints
    progress: Records  # one record
    rng: Ints


@inline
def note_change(state: Ejection, task: int) -> None:
    """Before it is made."""
    if not state.is_changed[task]:
        bookings, change = state.bookings, state.changes[state.progress[0].changed]
        change.task, change.option, change.start = task, bookings.option[task], bookings.start[task]
        change.freed, change.end = bookings.freed[task], bookings.end[task]
        state.is_changed[task] = 1
        state.progress[0].changed += 1


@inline
def postpone(state: Ejection, task: int) -> None:
    if not state.is_pending[task]:
        progress = state.progress[0]
        state.pending[progress.pending], state.is_pending[task] = task, 1
        progress.pending += 1


def take_out(instance: Instance, state: Ejection, task: int) -> None:
    if is_booked(state.bookings, task):
        note_change(state, task)
        unbook(instance, state.bookings, task)
        postpone(state, task)


def undo_changes(instance: Instance, state: Ejection) -> None:
    """Back to when every task was booked."""
    bookings, progress = state.bookings, state.progress[0]
    for entry in range(progress.changed):
        task = state.changes[entry].task
        state.is_pending[task] = 0
        if is_booked(bookings, task):
            unbook(instance, bookings, task)
    for entry in range(progress.changed):
        was = state.changes[entry]
        book(instance, bookings, was.option, Timing(was.start, was.freed, was.end))
    progress.pending = progress.stuck = 0
