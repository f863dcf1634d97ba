"""Times whole commands on a large shop: python benchmarks/file_speed.py [ROUNDS]"""

import subprocess
import sys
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


def seconds_for(command: str) -> float:
    began = perf_counter()
    arguments = [sys.executable, "-m", "fjsp_parallel", *command.split()]
    subprocess.run(arguments, check=True, capture_output=True)
    return perf_counter() - began


def main(rounds: int) -> None:
    with TemporaryDirectory() as folder:
        for extension in ("json", "csv", "xlsx"):
            seconds_for(f"generate {SHOP} -o {folder}/shop.{extension}")
        for command in COMMANDS:
            seconds = median(seconds_for(command.format(folder)) for _ in range(rounds))
            print(f"{command.format('.')}: {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
