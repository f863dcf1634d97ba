"""Puts a problem together from sheets: first the headers, then the cells, then the whole."""

import logging
from collections.abc import Iterator, Sequence
from itertools import chain

from fjsp_parallel.errors import Fault, InputError, printable, quote
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import Sheet
from fjsp_parallel.formats.shop_tables import account
from fjsp_parallel.formats.shop_tables.columns.batch_columns import find_batch_columns
from fjsp_parallel.formats.shop_tables.columns.batch_families import find_batch_family
from fjsp_parallel.formats.shop_tables.columns.date_columns import join_date_columns
from fjsp_parallel.formats.shop_tables.columns.machine_columns import find_machine_columns
from fjsp_parallel.formats.shop_tables.columns.other_columns import (
    give_up_misnamed,
    settle_other_columns,
)
from fjsp_parallel.formats.shop_tables.columns.staff_columns import find_staff_columns
from fjsp_parallel.formats.shop_tables.layout.book import Book, open_book
from fjsp_parallel.formats.shop_tables.layout.route_grids import with_grids_joined
from fjsp_parallel.formats.shop_tables.resources.hours import Hours
from fjsp_parallel.formats.shop_tables.resources.plant import Plant
from fjsp_parallel.formats.shop_tables.resources.setups import (
    Setups,
    find_family_column,
    read_setups,
    unused_families,
    without_wildcards,
)
from fjsp_parallel.formats.shop_tables.resources.staff import People
from fjsp_parallel.formats.shop_tables.resources.windows import read_windows
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.times.units import has_dates, settle_timescale
from fjsp_parallel.formats.shop_tables.work.assembly import Assembly
from fjsp_parallel.formats.shop_tables.work.durations import Durations
from fjsp_parallel.formats.shop_tables.work.nests import place_nests
from fjsp_parallel.formats.shop_tables.work.orders import Orders
from fjsp_parallel.formats.shop_tables.work.routings import Routings
from fjsp_parallel.formats.tables.table import raise_faults
from fjsp_parallel.formats.wording.headers import WORK_TIMES
from fjsp_parallel.problem.jobs import Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.statement import Objective, Provenance

_log = logging.getLogger("fjsp_parallel")


def problem_from_sheets(sheets: Sequence[Sheet], name: str, options: ReadOptions) -> Problem:
    book = _with_headers_settled(open_book(with_grids_joined(sheets), options), options)
    durations = Durations(book)
    scale, settings, start = settle_timescale(book, options)
    if any(table.faults for table in book.tables):
        scale.fault_unusable_cells()
    raise_faults(book.tables)

    plant = Plant(book, scale, options)
    routings = Routings(book, durations, plant, scale, options)
    orders = Orders(book, routings, scale, options)
    people = People(book, plant)
    hours = Hours(book, plant, scale.day_first)
    # Without a clock, a workbook is of the older layout, where any list of windows is downtime.
    has_breaks = bool(book.settings or scale.clock)
    side = book.side
    downtime = read_windows(
        side["downtime"] + side["breaks"] * (not has_breaks), plant, people, scale
    )
    breaks = read_windows(side["breaks"] * has_breaks, plant, people, scale)
    setups = read_setups(book, plant, routings.families, scale)
    nest_notes = place_nests(orders.all, plant)
    raise_faults(book.tables)

    built = Assembly(orders.all, durations, plant, scale, people.machines)
    raise_faults(book.tables)
    work: Iterator[Work] = chain(*(job.operations for job in built.jobs), built.parallel)
    spellings = {
        "parts" if book.by_part else "orders": routings.keys,
        "machines": plant.spellings,
        "families": routings.families,
        "nests": routings.nests,
        "people": people.names,
    }
    lines = [
        *account.layout_lines(book),
        *account.machine_lines(plant, scale),
        *account.batch_lines(book, plant, scale, routings.routes.values()),
        *account.staff_lines(book, plant, people.machines, hours.shifts),
        *account.time_lines(scale, durations, start),
        *routings.notes,
        *orders.notes,
        *nest_notes,
        *hours.notes,
        *_notes_on_the_whole(built, durations, setups, routings),
        *account.spelling_lines(spellings, (job.name for job in built.jobs)),
    ]
    try:
        problem = Problem(
            built.jobs,
            built.parallel,
            machines=plant.machines,
            name=name,
            downtime=downtime,
            breaks=breaks,
            setups=without_wildcards(setups, work),
            clock=scale.clock,
            calendars=hours.calendars,
            shifts=hours.shifts,
            unlimited=list(plant.unlimited),
            batching=plant.batching,
            staff=people.machines,
            objective=settings.objective or _natural_objective(book, scale),
            centres=plant.centres,
            provenance=Provenance(
                tuple(map(printable, lines)), start, book.progress.name if book.progress else None
            ),
        )
    except InputError as error:
        places = built.places | hours.places | plant.places
        raise InputError(
            Fault(places.get(f.subject, f.place), f.cause) for f in error.faults
        ) from None
    for line in problem.provenance.lines:
        _log.info(line)
    return problem


def _with_headers_settled(book: Book, options: ReadOptions) -> Book:
    main = book.main
    main.require("part" if book.by_part else "job")
    for table in book.side["orders"][book.by_part :]:
        table.require("job")
    find_batch_columns(book)
    book.machine_columns = find_machine_columns(book, options)
    if not (book.machine_columns or main.faults):
        main.require("machine", next(filter(main.has, WORK_TIMES), "duration"))
    give_up_misnamed(book)
    find_staff_columns(book)
    join_date_columns(book, options.day_first)
    settle_other_columns(book)
    find_family_column(book)
    find_batch_family(book)
    for table in book.tables:
        table.ask_about_rivals()
    return book


def _natural_objective(book: Book, scale: Timescale) -> Objective | None:
    """A workbook that we wrote has a row for the objective, and it says all there is to say."""
    dues = [column for column in scale.columns.values() if column.role == "due"]
    if (book.is_ours and book.settings) or not dues:
        return None
    return "tardiness" if book.by_part or any(map(has_dates, dues)) else None


def _notes_on_the_whole(
    built: Assembly, durations: Durations, setups: Setups, routings: Routings
) -> Iterator[str]:
    if built.parallel and durations.are_own_times:
        yield "A nest takes its longest setup once, and then the time of each order in it."
    undated = [job.name for job in built.jobs if job.due is None]
    if 0 < len(undated) < len(built.jobs):
        yield f"Without a due date: {account.listed(undated)}."
    if unused := unused_families(setups, routings.families.names):
        yield f"Setups name families that no step has: {account.listed(map(quote, unused))}."
