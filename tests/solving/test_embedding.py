"""The library inside someone else's program."""

import inspect
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure

import fjsp_parallel as fjsp
from fjsp_parallel import (
    Clock,
    InputError,
    Job,
    Operation,
    Problem,
    generate,
    read,
    solve,
    validate,
)
from fjsp_parallel.verification import oracle, strategies
from tests.helpers import DATA, error_of, hostile_problem

SHOP = read(DATA / "table1.json")
CLOCK = Clock("2027-01-04T06:00")


def test_no_thread_outlives_a_run_that_ends_while_or_tools_loads():
    script = (
        "import threading, fjsp_parallel as f\n"
        "f.solve(f.generate(8, 5, 5), time_limit=0.05)\n"
        "print(len(threading.enumerate()))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "1"


def test_charts_saved_by_several_threads_leave_matplotlibs_settings(tmp_path):
    result, before = solve(hostile_problem(), "dispatch"), dict(mpl.rcParams.copy().items())
    files = [tmp_path / f"{n}.{kind}" for n in range(3) for kind in ("svg", "pdf", "png")]
    with ThreadPoolExecutor(5) as threads:
        list(threads.map(result.save, files))
    assert dict(mpl.rcParams.copy().items()) == before
    assert all("$x^{$</text>" in file.read_text() for file in files[::3])


def test_the_chart_goes_into_the_users_axes(tmp_path):
    left, right = (figure := Figure()).subplots(1, 2)
    title = left.set_title("$x^2$")
    assert solve(hostile_problem(), "dispatch").gantt(ax=right) is figure
    figure.savefig(tmp_path / "both.png")
    assert (bool(right.collections), bool(left.collections), title.get_parse_math()) == (
        True,
        False,
        True,
    )


def test_progress_gives_each_schedule_and_can_be_pickled():
    shop, seen = generate(10, 5, 5), []
    result = solve(shop, "rpega", generations=10, on_progress=seen.append)
    assert len({point.value for point in seen}) > 1
    assert all(point.schedule.makespan == point.value for point in seen)
    assert validate(shop, seen[0].schedule) == []
    assert result.history[-1].schedule is result.schedule
    assert pickle.loads(pickle.dumps(result)) == result


def test_numpys_scalars_stand_for_pythons():
    shop = generate(np.int32(6), np.int64(3), due_dates=np.True_, seed=np.uint8(3))
    assert shop == generate(6, 3, due_dates=True, seed=3)
    options = {"seed": np.int64(5), "generations": np.int16(2), "workers": np.int8(1)}
    assert (
        solve(shop, np.str_("rpega"), **options).schedule
        == solve(shop, "rpega", seed=5, generations=2).schedule
    )
    step = Operation({"M": np.float32(0.1)}, step=np.int64(10), unbroken=np.True_)
    problem = Problem([Job("A", [step])])
    assert problem == Problem([Job("A", [Operation({"M": 0.1}, step=10, unbroken=True)])])
    assert fjsp.decode(problem, [("A", np.int64(10))]).makespan == 0.1
    assert type(fjsp.ScheduledOperation("A", np.int64(1), "M", 0, 1).step) is int


def test_numpys_times_keep_their_unit():
    def job(length, clock=CLOCK):
        due = np.datetime64("2027-01-04T07:00", "ns")
        return Problem([Job("A", [{"M": length}], due=clock and due)], clock=clock).jobs[0]

    for length in (np.timedelta64(2, "h"), np.timedelta64(7200 * 10**9, "ns"), timedelta(hours=2)):
        assert (job(length).operations[0].options["M"], job(length).due) == (120, 60)
    assert "finer than a microsecond" in error_of(job, np.timedelta64(2, "ns"))
    assert "no fixed length" in error_of(job, np.timedelta64(2, "M"))
    assert "clock" in error_of(job, np.timedelta64(2, "m"), None)


def calls(folder):
    """Every public function, with arguments that will do."""
    result, steps = solve(SHOP, "dispatch"), {"job": "J1", "step": 1}
    both, exact = {"problem": SHOP, "schedule": result.schedule}, fjsp.CpSatModel(SHOP)
    (progress := folder / "progress.csv").write_text("job,step,started,finished\nJ6,1,0,2\n")
    given = {
        "Batching": {"capacity": 2},
        "Clock": {"start": "2027-01-04"},
        "CpSatModel": {"problem": SHOP},
        "Job": {"name": "A", "operations": [{"M": 1}]},
        "Operation": {"options": {"M": 1}},
        "Parallel": {"name": "P", "options": {"M": 1}},
        "Pin": {"machine": "M"},
        "Problem": {"jobs": [Job("A", [{"M": 1}])]},
        "Progress": {"seconds": 1, "value": 1, "lower_bound": 1, "makespan": 1},
        "Result": both,
        "Schedule": {"operations": []},
        "ScheduledOperation": steps | {"machine": "M", "start": 0, "end": 1},
        "StepReport": steps,
        "bench": {"paths": [SHOP], "methods": ["dispatch"]},
        "compare": both | {"effort": 0.01},
        "decode": {"problem": SHOP, "order": list(SHOP.work_by_step())},
        "export_mip": {"problem": SHOP, "path": folder / "shop.lp"},
        "promise": both | {"like": "J1", "gaps_only": True},
        "read": {"path": DATA / "metal-shop.xlsx"},
        "read_progress": {"path": progress, "problem": SHOP},
        "read_schedule": {"path": result.save(folder / "plan.json")},
        "replan": both | {"now": 3, "method": "dispatch"},
        "risk": both | {"runs": 1},
        "solve": {"problem": SHOP, "method": "dispatch"},
        "try_remedies": both | {"time_limit": 0},
        "validate": both,
        "why": both,
        "write": {"problem": SHOP, "path": folder / "shop.json"},
    }
    names = set(fjsp.__all__) - {"InputError", "NoScheduleError", "Violation"}
    yield from ((getattr(fjsp, name), given.get(name, {})) for name in sorted(names))
    yield oracle.is_feasible, both
    yield oracle.can_finish_by, {"problem": SHOP, "deadline": 99}
    yield oracle.can_complete, {"problem": SHOP, "partial": []}
    yield strategies.problems, {}
    yield from ((own, {}) for own in (result.gantt, result.frame, exact.solve))
    yield result.save, {"path": folder / "plan.csv"}
    yield from (
        (own, {"problem": SHOP}) for own in (result.schedule.lateness, result.schedule.tardiness)
    )
    yield result.schedule.on_clock, {"clock": CLOCK}
    yield exact.start, steps
    yield exact.on, steps | {"machine": "M1"}
    yield from ((CLOCK.time, {"moment": "2027-01-05"}), (CLOCK.moment, {"time": 1}))
    yield CLOCK.length, {"length": timedelta(1)}


def in_a_problem(made):
    """The parts of a problem are checked with the whole, which can name their place."""
    kind = type(made).__name__
    if kind == "Parallel":
        Problem([Job(name, ["P"]) for name in "AB"], [made])
    elif kind == "Batching":
        Problem([Job("A", [{"M": 1}])], batching={"M": made})
    elif kind in ("Pin", "Operation", "Job"):
        step = Operation({"M": 1}, pin=made) if kind == "Pin" else made
        Problem([made if kind == "Job" else Job("A", [step])])


@pytest.mark.parametrize("wrong", [object(), [object()], {"a": object()}, np.ones((2, 2)) * 1j, 1j])
def test_a_wrong_type_for_any_argument_is_an_input_error(wrong, tmp_path):
    escaped = []
    for function, usual in calls(tmp_path):
        for name in inspect.signature(function).parameters.keys() - {"cells"}:
            try:
                in_a_problem(function(**usual | {name: wrong}))
            except InputError:
                continue
            except Exception as error:
                escaped.append((function.__name__, name, repr(error)))
            else:
                escaped.append((function.__name__, name, "accepted"))
    assert not escaped, "\n".join(map(str, escaped))
