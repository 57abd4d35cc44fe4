"""How smoothly the Gantt chart moves on a large shop, in headless Chromium with no GPU."""

import argparse
import statistics
import tempfile
import time

from playwright.sync_api import Page

from tests.app.page.chromium import MISSING, find_chromium, headless_chromium
from tests.app.page.shops import random_shop
from tests.harness import Service

MACHINES = 20
FRAMES = 120

_MOVE = """async (chart, [gesture, frames]) => {
    const canvas = chart.querySelector("canvas");
    const { left, top } = canvas.getBoundingClientRect();
    const zoom = (deltaY) => canvas.dispatchEvent(new WheelEvent("wheel", {
        deltaY, ctrlKey: true, clientX: left + 500, clientY: top + 100,
    }));
    const gestures = {
        "zoom near the whole plan": (frame) => zoom(frame % 40 < 20 ? -3 : 3),
        "zoom in to single operations": () => zoom(-3),
        "pan": () => chart.scrollBy(40, 4),
    };
    const gaps = [];
    let last = await new Promise(requestAnimationFrame);
    for (let frame = 0; frame < frames; frame++) {
        gestures[gesture](frame);
        const now = await new Promise(requestAnimationFrame);
        gaps.push(now - last);
        last = now;
    }
    return gaps;
}"""
_GESTURES = ("zoom near the whole plan", "zoom in to single operations", "pan")


def print_frame_rates(page: Page) -> None:
    print("| Rows | Gesture | Frames a second | Slowest frame (ms) |\n|---|---|--:|--:|")
    for rows in ("By machine", "By job"):
        page.get_by_label(rows).check()
        page.get_by_role("button", name="Fit").click()
        page.get_by_role("application").scroll_into_view_if_needed()
        for gesture in _GESTURES:
            gaps = page.get_by_role("application").evaluate(_MOVE, [gesture, FRAMES])
            print(f"| {rows} | {gesture} | {1000 / statistics.mean(gaps):.0f} | {max(gaps):.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=10_000)
    jobs = parser.parse_args().operations // MACHINES
    if find_chromium() is None:
        parser.error(MISSING)
    request = {"problem": random_shop(jobs, MACHINES), "solver": {"algorithm": "dispatch"}}
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(folder) as service,
        headless_chromium() as browser,
    ):
        solve = service.client.ended(service.client.submit(request))
        page = browser.new_page(viewport={"width": 1440, "height": 950})
        began = time.perf_counter()
        page.goto(f"{service.url}/#/solves/{solve['id']}")
        page.get_by_role("application").wait_for()
        seconds = time.perf_counter() - began
        print(f"A plan of {jobs * MACHINES:,} operations opens in {seconds:.1f} s.\n")
        print_frame_rates(page)


if __name__ == "__main__":
    main()
