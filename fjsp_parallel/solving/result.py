"""What a run gives back: a validated schedule, how it was found, and ways to show it."""

from base64 import b64encode
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from fjsp_parallel.errors import require_choice
from fjsp_parallel.formats.files.output import check_output, write_atomically
from fjsp_parallel.formats.plan_sheets.operations import operations_with_details
from fjsp_parallel.formats.reading import FileName
from fjsp_parallel.formats.sheets.frames import frame_from_rows
from fjsp_parallel.formats.writing import SCHEDULE_EXTENSIONS, schedule_bytes
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.arguments import check_fields, checked, of_type
from fjsp_parallel.problem.values.freezing import as_tuple, assign
from fjsp_parallel.problem.values.times import Time
from fjsp_parallel.report.chart import Chart
from fjsp_parallel.report.summary import summary_lines
from fjsp_parallel.schedule.changes import Changes
from fjsp_parallel.schedule.plan import Schedule, Status
from fjsp_parallel.schedule.progress import Progress, with_schedule
from fjsp_parallel.verification.validator import require_valid_input

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

RESULT_EXTENSIONS = (*SCHEDULE_EXTENSIONS, ".html", ".png", ".svg", ".pdf")


@dataclass(frozen=True, repr=False)
class Result:
    """`history` has a point for each better schedule or bound, and one for the end.

    `Result(problem, schedule)` validates a schedule from elsewhere, and drops what it claims.
    """

    problem: Problem
    schedule: Schedule
    history: tuple[Progress, ...] = ()
    seconds: float = 0.0
    interrupted: bool = False
    changes: Changes | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        if not (history := as_tuple(self.history, "history", Progress)):
            assign(self, schedule=_unproven(self.problem, self.schedule))
            history = (Progress(self.seconds, self.schedule.value or 0, 0, self.makespan),)
        schedule = self.schedule
        assign(self, history=(*history[:-1], with_schedule(history[-1], lambda: schedule)))

    @property
    def status(self) -> Status:
        return self.schedule.status

    @property
    def makespan(self) -> Time:
        return self.schedule.makespan

    @property
    def value(self) -> Time:
        """Of the objective, as `lower_bound` and `gap` are."""
        return self.history[-1].value

    @property
    def lower_bound(self) -> Time:
        return self.history[-1].lower_bound

    @property
    def gap(self) -> float:
        return self.schedule.gap or 0.0

    @property
    def seconds_to_best(self) -> float:
        return next(point.seconds for point in self.history if point.value <= self.value)

    def summary(self) -> str:
        lines = summary_lines(self.problem, self.schedule, self._how(), self.history)
        return "\n".join(lines + (self.changes.lines() if self.changes else []))

    def gantt(self, ax: "Axes | None" = None) -> "Figure":
        """In a new figure, or into these axes of Matplotlib."""
        from matplotlib.axes import Axes

        from fjsp_parallel.report.gantt import gantt_figure

        return gantt_figure(Chart(self.problem, self.schedule), of_type("ax", ax, Axes | None))

    @checked
    def frame(self, library: Literal["pandas", "polars"] = "pandas") -> Any:
        """A data frame with a row per operation, and the details of its job."""
        require_choice("library", library, ("pandas", "polars"))
        return frame_from_rows(operations_with_details(self.problem, self.schedule), library)

    @checked
    def save(self, path: FileName) -> Path:
        """The extension picks the format: json, csv, tsv, xlsx, html, png, svg or pdf.

        Returns the file written, which has another name if a program has `path` locked.
        """
        check_output(path := Path(path), RESULT_EXTENSIONS)
        return write_atomically(path, self._rendered(path.suffix.lower()))

    def _rendered(self, extension: str) -> bytes:
        if extension in SCHEDULE_EXTENSIONS:
            return schedule_bytes(self.problem, self.schedule, extension, self.changes)
        if extension == ".html":
            from fjsp_parallel.report.page import report_page

            return report_page(
                Chart(self.problem, self.schedule), self.history, self._how(), self.changes
            ).encode()
        from fjsp_parallel.report.pictures import figure_bytes

        return figure_bytes(self.gantt(), extension)

    def _how(self) -> str:
        if not self.seconds:
            return "an earlier run"
        return f"{self.schedule.method} in {self.seconds:.2f} s" + (
            ", stopped early" if self.interrupted else ""
        )

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Result: {self.schedule.objective} {self.value}, {self.status}>"

    def _repr_html_(self) -> str:
        chart = b64encode(self._rendered(".png")).decode()
        image = (
            f'<img alt="Gantt chart" style="max-width: 100%" src="data:image/png;base64,{chart}">'
        )
        return f'<pre class="tex2jax_ignore mathjax_ignore">{escape(self.summary())}</pre>{image}'


def _unproven(problem: Problem, schedule: Schedule) -> Schedule:
    require_valid_input(problem, schedule, "only a valid schedule can be shown or saved")
    objective = schedule.known_objective
    schedule, work = schedule.on_clock(problem.clock), problem.work_by_step()
    # A table tells a parallel operation by its name, and a replan needs the families.
    entries = [
        replace(
            entry, parallel=getattr(own, "name", None), family=own.family, setup_for=own.setup_for
        )
        for entry in schedule.operations
        for own in [work[entry.job, entry.step]]
    ]
    return replace(
        schedule,
        operations=entries,
        status="feasible",
        objective=objective,
        value=schedule.value_for(problem, objective),
        lower_bound=None,
        clock=problem.clock,
    )


def result_bytes(result: Result, extension: str) -> bytes:
    """What `save` would write."""
    return result._rendered(extension)
