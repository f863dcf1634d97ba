"""Every name that the package exports."""

from fjsp_parallel.campaign.bench import bench
from fjsp_parallel.comparing.compare import compare
from fjsp_parallel.comparing.trying import try_remedies
from fjsp_parallel.errors import InputError, NoScheduleError
from fjsp_parallel.explaining.why import why
from fjsp_parallel.formats.progress.files import read_progress
from fjsp_parallel.formats.reading import read, read_schedule
from fjsp_parallel.generating.shops import generate
from fjsp_parallel.problem.batching import Batching
from fjsp_parallel.problem.calendars import Calendar
from fjsp_parallel.problem.jobs import Job, Operation, Parallel, Pin
from fjsp_parallel.problem.model import Problem
from fjsp_parallel.problem.values.clock import Clock
from fjsp_parallel.promising.promise import promise
from fjsp_parallel.replanning.replan import replan
from fjsp_parallel.schedule.plan import Schedule, ScheduledOperation
from fjsp_parallel.schedule.progress import Progress
from fjsp_parallel.schedule.reports import StepReport
from fjsp_parallel.search.settings import GeneticSettings
from fjsp_parallel.simulating.risk import risk
from fjsp_parallel.solving.decoding import decode
from fjsp_parallel.solving.mip_export import export_mip
from fjsp_parallel.solving.open_model import CpSatModel
from fjsp_parallel.solving.result import Result
from fjsp_parallel.solving.saving import write
from fjsp_parallel.solving.solve import solve
from fjsp_parallel.verification.validator import validate
from fjsp_parallel.verification.violations import Violation

__all__ = [
    "Batching",
    "Calendar",
    "Clock",
    "CpSatModel",
    "GeneticSettings",
    "InputError",
    "Job",
    "NoScheduleError",
    "Operation",
    "Parallel",
    "Pin",
    "Problem",
    "Progress",
    "Result",
    "Schedule",
    "ScheduledOperation",
    "StepReport",
    "Violation",
    "bench",
    "compare",
    "decode",
    "export_mip",
    "generate",
    "promise",
    "read",
    "read_progress",
    "read_schedule",
    "replan",
    "risk",
    "solve",
    "try_remedies",
    "validate",
    "why",
    "write",
]
