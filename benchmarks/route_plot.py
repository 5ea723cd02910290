"""How a very large tour handles in Chromium: python -m benchmarks.route_plot FILE

The file is solved for ten seconds. Times are until the page is painted again.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.browser import PAINTED, signed_in_page
from benchmarks.server import server, wait_until_solved
from solvers import load_problem
from vrpweb.instances.services import store_problem

_DRAG_STEPS = 10


def actions(page: Page, address: str) -> dict[str, Callable[[], None]]:
    plot = page.locator("[data-drawn] .plot")

    def open_run() -> None:
        page.goto(address, wait_until="domcontentloaded")
        plot.locator(".js-line").first.wait_for(state="attached")

    def zoom_in() -> None:
        plot.locator("[data-title='Zoom in']").dispatch_event("click")

    def drag() -> None:
        plot.hover(position={"x": 200, "y": 200})
        page.mouse.down()
        box = plot.bounding_box()
        assert box
        page.mouse.move(box["x"] + 300, box["y"] + 250, steps=_DRAG_STEPS)
        page.mouse.up()

    return {"Open the run": open_run, "Zoom in": zoom_in, f"Drag, in {_DRAG_STEPS} moves": drag}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--screenshot", type=Path)
    options = parser.parse_args()
    with server() as site:
        store_problem(site.team, None, load_problem(options.file).problem, name="Plotted")
        runs = site.start("Plotted", 1, 10)
        wait_until_solved(runs)
        address = site.origin + runs[0].get_absolute_url()
        with signed_in_page(site) as page:
            print("| Action | Median, s |\n| --- | ---: |")
            for name, action in actions(page, address).items():
                times = []
                for _ in range(options.repeats):
                    started = time.perf_counter()
                    action()
                    page.evaluate(PAINTED)
                    times.append(time.perf_counter() - started)
                print(f"| {name} | {median(times):.2f} |", flush=True)
            if options.screenshot:
                page.screenshot(path=options.screenshot)


if __name__ == "__main__":
    main()
