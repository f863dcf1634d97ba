"""Times whole commands on a large shop, beside another checkout: file_speed.py OTHER [ROUNDS]"""

import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

SHOP = "--jobs 10000 --operations 10 --machines 200 --flexibility 4"
COMMANDS = (
    "convert {0}/shop.xlsx {0}/out.json",
    "convert {0}/shop.csv {0}/out.json",
    "solve {0}/shop.xlsx --method dispatch -o {0}/plan.xlsx",
    "solve {0}/shop.json --method dispatch -o {0}/plan.xlsx",
)


def seconds_for(checkout: Path, command: str) -> float:
    began = perf_counter()
    arguments = [sys.executable, "-m", "fjsp_parallel", *command.split()]
    subprocess.run(arguments, cwd=checkout, check=True, capture_output=True)
    return perf_counter() - began


def main(other: Path, rounds: int) -> None:
    checkouts = (other, Path(__file__).parent.parent)
    with TemporaryDirectory() as folder:
        for extension in ("json", "csv", "xlsx"):
            seconds_for(other, f"generate {SHOP} -o {folder}/shop.{extension}")
        for checkout in checkouts:
            seconds_for(checkout, "compile")
        for command in COMMANDS:
            runs = [
                [seconds_for(c, command.format(folder)) for c in checkouts] for _ in range(rounds)
            ]
            theirs, ours = map(median, zip(*runs, strict=True))
            print(
                f"{command.format('.')}: {ours:.1f} s against {theirs:.1f} s, {ours / theirs:.2f}"
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 3)
