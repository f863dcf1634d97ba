"""What `promise` gives back, and that in words."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from fjsp_parallel.errors import NoScheduleError, printable, require_choice
from fjsp_parallel.explaining.stories import Teller
from fjsp_parallel.explaining.timelines import TooLongError
from fjsp_parallel.explaining.why import explanations
from fjsp_parallel.problem.rules.materials import stock_mark
from fjsp_parallel.problem.statement import PREFERENCES
from fjsp_parallel.problem.values.arguments import checked
from fjsp_parallel.problem.values.times import Time, exact, plain
from fjsp_parallel.problem.values.wording import Wording, counted, some
from fjsp_parallel.promising.new_order import NewOrder
from fjsp_parallel.schedule.comparing import compare
from fjsp_parallel.schedule.plan import Schedule
from fjsp_parallel.simulating.risk import outlook_of
from fjsp_parallel.solving.result import Result
from fjsp_parallel.verification.case import Case

Kind = Literal["gaps", "harmless", "first"]
KINDS: tuple[Kind, ...] = get_args(Kind)
_MOST_NAMED = 4


class Delay(NamedTuple):
    """A job ends later `by` so much. It `is_harmed` if that is also after its due date."""

    job: str
    by: Time
    is_harmed: bool


class Answer:
    """One kind of date. All but its `kind` is None or empty if no plan of that kind was found."""

    def __init__(self, kind: Kind, order: NewOrder, old: Schedule, plan: Schedule | None) -> None:
        self.kind, self._order, self._old, self._plan = kind, order, old, plan
        self.end = plan.job_ends()[order.name] if plan else None

    @cached_property
    def later(self) -> tuple[Delay, ...]:
        """Those that are harmed come first, and of each the most delayed."""
        old, new = self._old.job_ends(), (self._plan or self._old).job_ends()
        delays = (
            Delay(
                job.name, plain(exact(end) - exact(old[job.name])), job.due is None or end > job.due
            )
            for job in self._order.problem.jobs
            if job.name in old and (end := new[job.name]) > old[job.name]
        )
        return tuple(sorted(delays, key=lambda own: (not own.is_harmed, -own.by)))

    @cached_property
    def result(self) -> Result | None:
        """The problem with the order, which is due when it was promised, and a plan for it."""
        if self._plan is None:
            return None
        problem, old = self._order.problem, self._old
        jobs = (replace(j, due=self.end) if j.name == self._order.name else j for j in problem.jobs)
        problem = replace(problem, jobs=tuple(jobs))
        kept = ("now", "frozen_until", "objective", *PREFERENCES)
        plan = replace(self._plan, method="promise", **{name: getattr(old, name) for name in kept})
        plan = replace(plan, stock_mark=plan.stock_mark and stock_mark(problem))
        return Result(problem, plan, changes=compare(problem, old, plan, old.now or 0, ()))

    @cached_property
    def sure_end(self) -> Time | None:
        """By when it is done in 80% of the runs of its plan, as `risk` makes them."""
        if self.result is None:
            return None
        outlook = outlook_of(self._case, self.result.schedule)
        return next(own.p80 for own in outlook.jobs if own.job == self._order.name)

    @cached_property
    def limit(self) -> str | None:
        """What it waits for most, in words. For a component, that is what its order waits for."""
        if self.result is None:
            return None
        try:
            found = explanations(
                self._case, self.result.schedule, self._order.jobs, with_alone_ends=False
            )
        except TooLongError:
            return None
        teller, by_job = (
            Teller(self.result.problem, self.result.schedule),
            {e.job: e for e in found},
        )
        said, supplier = teller.limit(found[-1])
        while supplier and (component := by_job.pop(supplier, None)):
            said, supplier = teller.limit(component)
            said = f"{said}, for {component.job}".replace("its own work, for", "the work on")
        return said

    @cached_property
    def _case(self) -> Case:
        assert self.result is not None
        return Case(self.result.problem, self.result.schedule)

    def lines(self, before: "Answer | None") -> Iterator[str]:
        words = Wording(self._order.problem.clock)
        if self.end is None:
            yield f"{self.kind:<9} No such plan was found."
            return
        if before and before._plan is self._plan:
            yield f"{self.kind:<9} The same."
            return
        sure = "never" if self.sure_end is None else f"by {words.rough_end(self.sure_end)}"
        yield f"{self.kind:<9} {words.rough_end(self.end)}, and 80% sure {sure}."
        yield f"{'':<9} {self._effect(words)}" + f" Limited by {self.limit}." * bool(self.limit)

    def _effect(self, words: Wording) -> str:
        changes = self.result.changes if self.result else None
        if not (changes and changes.moved):
            return "Nothing else moves."
        named = [f"{own.job} ({words.rough_length(own.by)})" for own in self.later]
        harmed = sum(own.is_harmed for own in self.later)
        said = [f"{counted(len(changes.moved), 'step')} move{'s' * (len(changes.moved) == 1)}."]
        said += [f"Late, or later still: {some(named[:harmed], _MOST_NAMED)}."] * bool(harmed)
        said += [f"Later, but in time: {some(named[harmed:], _MOST_NAMED)}."] * bool(named[harmed:])
        return " ".join(said + ["No order ends later."] * (not named))

    def __repr__(self) -> str:
        return f"<Answer: {self.kind} {self.end}, {len(self.later)} later>"


@dataclass(frozen=True, repr=False)
class Promise:
    """For the job `name`. `promise["harmless"]` is one of its `answers`."""

    name: str
    answers: tuple[Answer, ...]
    remarks: tuple[str, ...] = ()
    interrupted: bool = False

    def __getitem__(self, kind: Kind) -> Answer:
        require_choice("kind", kind, kinds := tuple(own.kind for own in self.answers))
        return self.answers[kinds.index(kind)]

    @checked
    def accept(self, kind: Kind) -> Result:
        """Its `problem` has the new job, which is due when it was promised."""
        if (result := self[kind].result) is None:
            raise NoScheduleError(f"no plan of the kind '{kind}' was found")
        return result

    def summary(self) -> str:
        lines = [f"{self.name} can be done by:"]
        for before, own in zip((None, *self.answers), self.answers, strict=False):
            lines += [f"  {line}" for line in own.lines(before)]
        lines += ["Stopped early, so there may be sooner dates."] * self.interrupted
        return "\n".join(map(printable, [*lines, *self.remarks]))

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Promise: {', '.join(f'{own.kind} {own.end}' for own in self.answers)}>"
