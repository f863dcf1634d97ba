import pytest

from fjsp_parallel import Job, Problem, write
from tests.board.running import Board


@pytest.fixture
def boards(tmp_path, monkeypatch):
    """Starts boards in this process, which share a folder for their saved states."""
    monkeypatch.setenv("FJSP_STATE_DIR", str(tmp_path / "state"))
    started = []

    def start(*files, seconds=0, **options):
        started.append(Board(files, seconds, options))
        return started[-1]

    yield start
    for board in started:
        board.end()


@pytest.fixture
def shop(tmp_path):
    """A and B compete for the saw, and only one of them can be on time."""
    jobs = [
        Job("A", [{"Saw": 60}, {"Drill": 30, "Mill": 30}], due=90, weight=2),
        Job("B", [{"Saw": 60}, {"Drill": 30}], due=90),
        Job("C", [{"Mill": 20}], release=30, due=500),
    ]
    problem = Problem(
        jobs,
        clock={"start": "2027-01-04T08:00"},
        calendars={"Days": {"week": {day: [("08:00", "16:00")] for day in ("mon", "tue")}}},
        shifts={"Saw": "Days"},
        downtime={"Drill": [(300, 360)]},
        objective="tardiness",
    )
    return write(problem, tmp_path / "shop.json")


@pytest.fixture
def board(boards, shop):
    board = boards(shop, seconds=5)
    board.settled()
    return board
