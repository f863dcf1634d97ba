"""Times drags and redraws in Chromium: python benchmarks/board_speed.py FILE [OPTIONS OF board]"""

import os
import random
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, sync_playwright

DRAGS = 30
LARGE = "--jobs 1000 --operations 10 --machines 50 --flexibility 3 --due-dates"
SHOPS = {
    "plain": LARGE,
    "shifts, setups and staff": f"{LARGE} --shifts --families 5 --staff 30",
    "ten machines, shifts": "--jobs 1000 --operations 10 --machines 10 --shifts",
}
CHART = """const { bars, plan, span } = await import("report/assets/chart/plan.js");
const { canvas, choose, frame, render, show } = await import("report/assets/chart/chart.js");"""
# From the release of the button to the frame after the answer: a plan on trial, or a refusal.
TIME_THE_DROP = """() => { window.timed = new Promise((resolve) => {
  document.addEventListener("pointerup", ({ timeStamp }) => {
    const look = () => {
      const id = ["trial", "message"].find((id) => !document.getElementById(id).hidden);
      requestAnimationFrame(id ? () => resolve([id, performance.now() - timeStamp]) : look);
    };
    look();
  }, { once: true });
}); }"""
# Reading a pixel makes the browser finish its drawing.
TIME_REDRAWS = f"""async () => {{ {CHART}
const times = {{}};
for (const by of ["machine", "job", ...(plan.people.length ? ["person"] : [])]) {{
  for (const share of [1, 0.5, 0.1, 0.01]) {{
    choose({{ by }});
    times[`by ${{by}}, ${{share}} of the time`] = Array.from({{ length: 15 }}, (_, turn) => {{
      show((turn / 15) * (1 - share) * span(), share * span());
      const began = performance.now();
      render();
      canvas.getContext("2d").getImageData(0, 0, 1, 1);
      return performance.now() - began;
    }});
  }}
}}
return times; }}"""


@contextmanager
def board(*arguments: str, density: int = 1) -> Iterator[Page]:
    command = [sys.executable, "-m", "fjsp_parallel", "board", "--no-browser", *arguments]
    with TemporaryDirectory() as state, sync_playwright() as playwright:
        env, quiet = os.environ | {"FJSP_STATE_DIR": state}, subprocess.DEVNULL
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=quiet, env=env) as server:
            try:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                size = {"width": 1440, "height": 800}
                page = browser.new_page(viewport=size, device_scale_factor=density)
                page.goto(server.stdout.readline().decode())
                page.wait_for_selector("#stop:text-is('Improve')", timeout=300_000)
                yield page
            finally:
                server.terminate()


def drag_at_random(page: Page, chance: random.Random) -> tuple[str, float]:
    """A bar goes to one of its machines, up to a tenth of the plan earlier or later."""
    draws = [chance.random(), chance.random(), chance.choice([-1, 1]) * chance.uniform(0.02, 0.1)]
    x, y, to_x, to_y = page.evaluate(
        f"""async ([which, where, by]) => {{ {CHART}
        const isWide = (bar) => bar.work * frame.scale > 3 && plan.machines[bar.machine].lanes < 2;
        const own = bars.filter(isWide), bar = own[Math.floor(which * own.length)];
        const {{ left, top }} = canvas.getBoundingClientRect();
        const x = (time) => left + frame.x(time) + 1;
        const y = (row) => top + frame.y(row) + frame.row / 2;
        const machine = bar.machines[Math.floor(where * bar.machines.length)];
        const time = bar.start + (bar.start + by * span() < 0 ? -by : by) * span();
        return [x(bar.start), y(bar.machine), x(Math.min(time, span())), y(machine)]; }}""",
        draws,
    )
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(to_x, to_y, steps=3)
    page.evaluate(TIME_THE_DROP)
    page.mouse.up()
    outcome, milliseconds = page.evaluate("window.timed")
    page.click("#keep" if outcome == "trial" else "#dismiss")
    page.wait_for_selector("#trial", state="hidden")
    return outcome, milliseconds


def time_drags(arguments: list[str]) -> None:
    times: dict[str, list[float]] = {"trial": [], "message": []}
    with board(*arguments) as page:
        chance = random.Random(0)
        while len(times["trial"]) < DRAGS:
            outcome, milliseconds = drag_at_random(page, chance)
            times[outcome].append(milliseconds)
    for name, own in zip(("a valid plan", "a refusal"), times.values(), strict=True):
        if own:
            print(
                f"{len(own)} drags to {name}: median {median(own):.0f} ms, most {max(own):.0f} ms"
            )


def time_redraws() -> None:
    with TemporaryDirectory() as folder:
        for name, options in SHOPS.items():
            generate = [sys.executable, "-m", "fjsp_parallel", "generate", *options.split()]
            subprocess.run(
                [*generate, "-o", f"{folder}/shop.json"], check=True, capture_output=True
            )
            for density in (1, 2):
                with board(f"{folder}/shop.json", "--time-limit", "0", density=density) as page:
                    times = page.evaluate(TIME_REDRAWS)
                view = max(times, key=lambda view: median(times[view]))
                print(
                    f"{name}, pixel density {density}: slowest {view}, median "
                    f"{median(times[view]):.0f} ms; most {max(map(max, times.values())):.0f} ms"
                )


if __name__ == "__main__":
    time_drags(sys.argv[1:])
    time_redraws()
