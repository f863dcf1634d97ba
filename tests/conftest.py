import os
import shutil
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Set before Numba loads. The checked kernels get a cache of their own, apart from the user's.
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["FJSP_CHECK"] = "1"
os.environ["FJSP_CACHE_DIR"] = str(Path(__file__).parent.parent / ".kernel_cache")

# A background job is started with Ctrl-C ignored, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.getenv("FJSP_EXAMPLES", "20")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Workers would each compile the same kernels, so they are compiled before any starts."""
    if config.getoption("numprocesses", None) and not hasattr(config, "workerinput"):
        from fjsp_parallel.solving.warm_up import compile_all

        compile_all()


@pytest.fixture(scope="session", autouse=True)
def list_search_at_hand(request):
    """Small shops then have their preferences found by compiled code, with the same result."""
    if hasattr(request.config, "workerinput"):
        from fjsp_parallel import generate
        from fjsp_parallel.graph.building import build_shop
        from fjsp_parallel.heuristics.annealing.cooling import anneal_call

        kernel, arguments = anneal_call(build_shop(generate()))
        kernel.load(arguments)


@pytest.fixture
def fjsp(capsys):
    """Runs the command, and gives its exit status, standard output and standard error."""
    from fjsp_parallel.cli.main import run

    def command(*arguments):
        status = run(list(map(str, arguments)))
        return (status, *capsys.readouterr())

    return command


@pytest.fixture
def no_claim_is_withdrawn(caplog):
    yield
    assert [r.message for r in caplog.get_records("call") if "contradicts" in r.message] == []


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
    if chromium is None:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
