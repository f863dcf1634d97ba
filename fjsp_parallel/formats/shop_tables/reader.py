"""Puts a problem together from sheets: first the headers, then the cells, then the whole."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from fjsp_parallel.errors import Fault, InputError, printable, quote
from fjsp_parallel.formats.answers.asking import with_all_questions
from fjsp_parallel.formats.answers.read_options import ReadOptions
from fjsp_parallel.formats.sheets.sheet import Sheet, Unusable
from fjsp_parallel.formats.shop_tables import account, equipment_account
from fjsp_parallel.formats.shop_tables.columns.batch_columns import find_batch_columns
from fjsp_parallel.formats.shop_tables.columns.batch_families import find_batch_family
from fjsp_parallel.formats.shop_tables.columns.date_columns import join_date_columns
from fjsp_parallel.formats.shop_tables.columns.equipment_columns import (
    claim_columns_that_we_wrote,
    find_crew_columns,
    find_tool_columns,
)
from fjsp_parallel.formats.shop_tables.columns.factors import ask_about_yields
from fjsp_parallel.formats.shop_tables.columns.flow_columns import settle_longest_waits
from fjsp_parallel.formats.shop_tables.columns.machine_columns import find_machine_columns
from fjsp_parallel.formats.shop_tables.columns.marked_columns import join_marked_columns
from fjsp_parallel.formats.shop_tables.columns.material_columns import find_material_columns
from fjsp_parallel.formats.shop_tables.columns.misnamed_columns import give_up_misnamed
from fjsp_parallel.formats.shop_tables.columns.other_columns import settle_other_columns
from fjsp_parallel.formats.shop_tables.columns.progress_columns import find_progress_columns
from fjsp_parallel.formats.shop_tables.columns.staff_columns import (
    find_roles_of_staff,
    find_staff_columns,
)
from fjsp_parallel.formats.shop_tables.columns.status_columns import read_statuses
from fjsp_parallel.formats.shop_tables.columns.unit_columns import attach_units
from fjsp_parallel.formats.shop_tables.layout.book import Book
from fjsp_parallel.formats.shop_tables.layout.opening import open_book
from fjsp_parallel.formats.shop_tables.layout.other_sheets import questions_about_sheets
from fjsp_parallel.formats.shop_tables.layout.route_grids import with_grids_joined
from fjsp_parallel.formats.shop_tables.materials import account as material_account
from fjsp_parallel.formats.shop_tables.materials.needs import Needs
from fjsp_parallel.formats.shop_tables.resources.hours import Hours
from fjsp_parallel.formats.shop_tables.resources.overtime import OvertimeRows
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
from fjsp_parallel.formats.shop_tables.source_rows import source_rows
from fjsp_parallel.formats.shop_tables.times.date_forms import has_dates
from fjsp_parallel.formats.shop_tables.times.timescale import Timescale
from fjsp_parallel.formats.shop_tables.times.units import settle_timescale
from fjsp_parallel.formats.shop_tables.work.assembly import Assembly
from fjsp_parallel.formats.shop_tables.work.durations import Durations
from fjsp_parallel.formats.shop_tables.work.equipment import StepEquipment
from fjsp_parallel.formats.shop_tables.work.mounted import (
    Mounted,
    mounted_as_stated,
    mounted_by_begun_steps,
)
from fjsp_parallel.formats.shop_tables.work.nests import place_nests
from fjsp_parallel.formats.shop_tables.work.orders import Orders
from fjsp_parallel.formats.shop_tables.work.routings import Routings
from fjsp_parallel.formats.shop_tables.work.work_in_progress import progress_of
from fjsp_parallel.formats.tables.settings import says_separate_setups
from fjsp_parallel.formats.tables.table import Table
from fjsp_parallel.formats.wording.headers import LENGTHS, RUN_TIMES
from fjsp_parallel.problem.jobs import Work
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.rules.materials import shortfalls
from fjsp_parallel.problem.statement import Enquiry, Objective, Provenance

_log = logging.getLogger("fjsp_parallel")


def problem_from_sheets(sheets: Sequence[Sheet], name: str, options: ReadOptions) -> Problem:
    problem = with_all_questions(partial(_problem, with_grids_joined(sheets), name), options)
    others = dict(problem.provenance.other_readings)
    for line in problem.provenance.lines:
        _log.info(" ".join([line, *(f"If not, give {own.typed}." for own in others.get(line, ()))]))
    for line in problem.provenance.cautions:
        _log.warning(line)
    return problem


def _problem(
    sheets: Sequence[Sheet], name: str, options: ReadOptions, *enquiries: Enquiry
) -> Problem:
    """Each stage asks only once those before it are answered, as it builds on them."""
    book = open_book(sheets, options)
    is_separate = (
        options.setups == "separate" if options.setups else says_separate_setups(book.settings)
    )
    _settle_headers(book, options, is_separate)
    _stop_at_faults(book)
    durations = Durations(book)
    _stop_at_faults(book)
    scale, settings, start = settle_timescale(book, options)
    _stop_at_faults(book)

    plant = Plant(book, scale, options)
    routings = Routings(book, durations, plant, scale, options)
    people = People(book, plant, scale)
    equipment = StepEquipment(book, plant, people, scale, is_separate)
    equipment.state(routings)  # before an order that is under way takes a copy of its routing
    orders = Orders(book, routings, plant, scale, options, enquiries)
    tools = equipment.tools
    hours = Hours(book, plant, scale.day_first, options.days)
    overtime = OvertimeRows(book, hours, plant, people, options)
    # Without a clock, a workbook is of the older layout, where any list of windows is downtime.
    has_breaks = bool(book.settings or scale.clock)
    side = book.side
    downtime = read_windows(
        side["downtime"] + side["breaks"] * (not has_breaks), plant, people, tools, scale
    )
    breaks = read_windows(side["breaks"] * has_breaks, plant, people, tools, scale)
    stated = mounted_as_stated(plant, routings.families, equipment, book.is_ours)
    for family in (*sorted(options.known.families), *_families(stated).values()):
        routings.families.meet(family)
    setups = read_setups(book, plant, routings.families, scale)
    needs = Needs(book, orders, plant, scale, options)
    for enquiry, order in zip(enquiries, orders.enquired, strict=True):
        needs.add_enquiry(order, enquiry.now)
    orders.all += [*orders.enquired, *needs.created]
    materials = needs.materials()
    nest_notes = place_nests(orders.all, plant, routings.open_work)
    book.raise_faults()

    built = Assembly(
        orders.all,
        durations,
        plant,
        scale,
        people.machines,
        routings.open_work,
        options.known.jobs,
        equipment,
    )
    book.raise_faults()
    work: Iterator[Work] = chain(*(job.operations for job in built.jobs), built.parallel)
    progress = progress_of(book, orders.all, routings.open_work)
    mounted = mounted_by_begun_steps(built.jobs, progress.begun, setups)
    for machine, own in mounted_as_stated(
        plant, routings.families, equipment, book.is_ours
    ).items():
        mounted[machine] = mounted.get(machine, {}) | own
    spellings = {
        "parts" if book.by_part else "orders": routings.keys,
        "machines": plant.spellings,
        "families": routings.families,
        "nests": routings.nests,
        "people": people.names,
        "tools": tools.names,
        "items": needs.items.names,
    }
    lines = [
        *account.layout_lines(book),
        *account.machine_lines(plant, scale),
        *account.batch_lines(book, plant, scale, routings.routes.values()),
        *account.staff_lines(book, plant, people.machines, hours.shifts),
        *equipment_account.lines(book, equipment, people, plant, hours.shifts),
        *material_account.lines(needs),
        *account.time_lines(scale, durations, start),
        *book.notes,
        *routings.open_work.notes(),
        *routings.notes,
        *orders.notes,
        *nest_notes,
        *built.flow.notes(),
        *hours.notes,
        *overtime.notes(),
        *_notes_on_the_whole(built, durations, setups, routings),
        *account.mounted_lines(mounted),
        *account.spelling_lines(spellings, (job.name for job in built.jobs)),
    ]
    cautions = (
        *account.cautions(book, options.skip_sheets),
        *routings.open_work.cautions(),
        *material_account.cautions(needs),
        *account.unknown_mounted(_families(mounted), setups),
    )
    has_parts = book.by_part or (durations.per_piece and any(own.part for own in orders.all))
    as_settled = replace(options, start=scale.clock, keeps_rows=False)
    try:
        shifts = overtime.shifts() if overtime.worked else None
        problem = Problem(
            built.jobs,
            built.parallel,
            machines=plant.machines,
            name=name,
            downtime=downtime,
            breaks=breaks,
            setups=without_wildcards(
                setups, work, {*options.known.families, *_families(mounted).values()}
            ),
            clock=scale.clock,
            calendars=shifts.calendars if shifts else hours.calendars,
            shifts=shifts.shifts if shifts else hours.shifts,
            unlimited=list(plant.unlimited),
            batching=plant.batching,
            staff=people.machines,
            objective=settings.objective or _natural_objective(book, scale),
            centres=plant.centres,
            mounted=mounted,
            tools=tools.copies(),
            crews=people.crews,
            setters=people.setters,
            materials=materials,
            prefer=settings.prefer,
            within=settings.within,
            just_in_time=scale.buffer(settings.just_in_time, book.is_ours),
            provenance=Provenance(
                lines=tuple(map(printable, lines)),
                start=start,
                progress_sheet=book.progress.name if book.progress else None,
                cautions=tuple(map(printable, cautions)),
                other_readings=tuple(routings.other_readings.items()),
                progress=progress,
                setups=built.setups,
                mounted_is_current=not book.is_ours,
                stock_is_current=bool(materials) and not book.is_ours,
                deliveries=needs.supplies.deliveries,
                source=source_rows(book, orders.all, plant.machines)
                if options.keeps_rows
                else None,
                overtime=tuple(overtime.optional),
                with_order=partial(_problem, sheets, name, as_settled, *enquiries)
                if has_parts
                else None,
                for_order=needs.for_enquiry,
            ),
        )
        if needs.is_to_be_checked and (short := list(shortfalls(problem))):
            raise InputError(short)
    except InputError as error:
        places = built.places | hours.places | plant.places | needs.items.places
        raise InputError(
            Fault(places.get(f.subject, f.place), f.cause) for f in error.faults
        ) from None
    return problem


def _families(mounted: Mounted) -> dict[str, str]:
    return {machine: own["family"] for machine, own in mounted.items() if "family" in own}


def _settle_headers(book: Book, options: ReadOptions, has_separate_setups: bool) -> None:
    main = book.main
    claim_columns_that_we_wrote(book)
    attach_units(book, options.decimal_mark)
    find_batch_columns(book)
    join_marked_columns(book)
    book.machine_columns = find_machine_columns(book, options)
    if not (book.machine_columns or main.faults):
        main.require("machine", _wanted_time(main))
    find_roles_of_staff(book)
    find_tool_columns(book, has_separate_setups)
    find_material_columns(book)
    if questions := questions_about_sheets(book):
        raise InputError(questions)
    give_up_misnamed(book)
    find_progress_columns(book)
    find_staff_columns(book)
    find_crew_columns(book)
    join_date_columns(book, options.day_first)
    read_statuses(book, options.statuses)
    for table in (main, *book.side["bom"]):
        ask_about_yields(table)
    settle_longest_waits(book)
    settle_other_columns(book)
    find_family_column(book)
    find_batch_family(book)
    for table in book.tables:
        table.ask_about_rivals()


def _wanted_time(table: Table) -> str:
    """A setup alone will do, unless another column may be the run time."""
    is_all = table.has("setup") and not table.candidates("duration")
    return next(filter(table.has, RUN_TIMES), "setup" if is_all else "duration")


def _stop_at_faults(book: Book) -> None:
    """Failed formulas are named beside any question, as they may be its cause."""
    if not (book.faults or any(table.faults for table in book.tables)):
        return
    for table in book.tables:
        timed = [(r, c) for r, c in table.column.items() if r in (*LENGTHS, "due", "release")]
        timed += [("duration", c) for c in book.machine_columns.values() if table is book.main]
        for role, column in timed:
            for row, cell in enumerate(table.cells(column)):
                if isinstance(cell, Unusable) and row > table.header_row:
                    table.fault(row, column, f"the {role} is {quote(cell.shown)}: {cell.why}")
    book.raise_faults()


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
