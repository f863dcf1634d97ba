"""The validator's rules on setups. A setter's time is checked with that of the other people."""

from collections.abc import Iterator

from fjsp_parallel.errors import quote
from fjsp_parallel.problem.values.times import plain
from fjsp_parallel.verification.case import Case, breach, named
from fjsp_parallel.verification.runs import Run, SetupFlaw
from fjsp_parallel.verification.violations import Violation


def _setups(case: Case) -> Iterator[Violation]:
    sequences = case.sequences
    for machine in sequences.set_up:
        for earlier, later in sequences.changes(machine):
            if flaw := sequences.setup_flaw(earlier, later):
                entries = (e for e in earlier.entries if (e.job, e.step) in case.work)
                rule = "setup-kept" if flaw == "not alike" else "setup"
                yield breach(rule, _in_words(case, flaw, earlier, later), *entries, *later.entries)


def _in_words(case: Case, flaw: SetupFlaw, earlier: Run, later: Run) -> str:
    sequences, length, machine = case.sequences, case.words.work, quote(later.machine)
    needed, before, own = (
        sequences.setup(earlier, later),
        *(case.timed(r.entries[0]) for r in (earlier, later)),
    )
    if flaw == "not alike":
        return f"{own} is kept, but {before} has not left {machine} set up for the same"
    if flaw == "no times":
        takes = "a setter" if sequences.needs_setter(later) else "its tools"
        return f"{own} needs a setup of {length(needed)} with {takes}, but has no setup_start"
    if flaw == "no room":
        change = f"change from {quote(earlier.family)} to {quote(later.family)}"
        purpose = change if needed == sequences.changeover(earlier, later) else "be set up"
        there = length(plain(sequences.time_between(earlier, later)))
        lack = f"but has {there} between {before} and {own}"
        return f"{machine} needs {length(needed)} to {purpose}, {lack}"
    setup = (
        f"the setup of {named(later.entries[0])} ({case.words.span(*later.setup_span or (0, 0))})"
    )
    if flaw == "outside":
        return f"{setup} must lie between {before} and {own}"
    return f"{setup} must take {length(needed)}, in the hours of {machine} and of any setter"


def _nothing_where_there_is_no_setup(case: Case) -> Iterator[Violation]:
    for entry in case.planned.values() if case.problem.equipment_rules() else ():
        if entry.machine in case.sequences.set_up:
            continue
        if entry.kept:
            message = f"{named(entry)} is kept, but {quote(entry.machine)} has no setup to keep"
            yield breach("setup-kept", message, entry)
        if entry.setup_start != entry.setup_end:
            yield breach("setup", f"{named(entry)} has a setup, but needs none", entry)


def _one_setup_for_a_run(case: Case) -> Iterator[Violation]:
    for kind, groups in (("parallel operation", case.by_group), ("batch", case.by_batch)):
        for name, entries in groups.items():
            if len({(e.kept, e.setup_start, e.setup_end, e.setter) for e in entries}) > 1:
                message = (
                    f"{kind} {quote(name)} must have one setup, with one setter, or be kept as one"
                )
                yield breach("setup-together", message, *entries)


def _eligible_setters(case: Case) -> Iterator[Violation]:
    for run in case.set_up_runs:
        setter, machine = run.entries[0].setter, quote(run.machine)
        if run.machine not in case.problem.setters.get(setter or "", ()):
            why = f"is set up by {quote(setter)}, who is no setter of {machine}"
            why = why if setter else f"names no setter, but {machine} needs one"
            yield breach("setter-eligibility", f"{named(run.entries[0])} {why}", *run.entries)


SETUP_RULES = (_setups, _nothing_where_there_is_no_setup, _one_setup_for_a_run, _eligible_setters)
