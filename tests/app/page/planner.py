"""Uses the page as a planner does: by its labels, its keys and what it paints."""

import json
from pathlib import Path

from playwright.sync_api import expect

from tests.harness import FIRST_START_SECONDS

AXIS_HEIGHT, LANE_HEIGHT = 46, 34

_COUNT_PIXELS = """(canvas, name) => {
    const hex = getComputedStyle(canvas).getPropertyValue(name).trim();
    const [r, g, b] = hex.match(/\\w\\w/g).map((pair) => parseInt(pair, 16));
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let count = 0;
    for (let i = 0; i < data.length; i += 4) {
        count += data[i] === r && data[i + 1] === g && data[i + 2] === b;
    }
    return count;
}"""


class Planner:
    def __init__(self, page, service):
        self.page, self.service = page, service
        self.chart = page.get_by_role("application")
        self.tooltip = page.get_by_role("tooltip")
        self.dialog = page.get_by_role("dialog")
        self.solves = page.get_by_role("navigation", name="Solves")

    @property
    def solve_id(self):
        return self.page.url.rpartition("/")[2]

    def visit(self, solve_id=None):
        self.page.goto(f"{self.service.url}/" + (f"#/solves/{solve_id}" if solve_id else ""))

    def open_solved(self, problem, **request):
        request = {"problem": problem, "solver": {"time_limit": 0.2}, **request}
        solve_id = self.service.client.submit(request)
        self.service.client.ended(solve_id)
        self.visit(solve_id)
        expect(self.chart).to_be_visible()

    def upload(self, name, content):
        text = content if isinstance(content, str) else json.dumps(content)
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": text.encode()}
        self.page.get_by_label("choose").set_input_files(file)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def start(self, seconds=0.2):
        self.page.get_by_label("Search time in seconds").fill(str(seconds))
        self.press("Schedule")

    def replan(self):
        before = self.page.url
        self.dialog.get_by_text("More settings").click()
        self.dialog.get_by_label("Search time in seconds").fill("0.2")
        self.press("Re-plan")
        expect(self.page).not_to_have_url(before)
        self.expect_completed()

    def expect_status(self, status):
        badge = self.page.locator(".solve-header").get_by_role("status")
        # Some kernels compile on their first use.
        expect(badge).to_have_text(status, timeout=FIRST_START_SECONDS * 1000)

    def expect_completed(self):
        self.expect_status("Completed")
        expect(self.chart).to_be_visible()

    def card(self, name):
        return self.page.get_by_role("region", name=name, exact=True)

    def figure(self, label):
        return self.page.locator(".figure", has_text=label).locator("dd")

    def fault_of(self, label):
        """The message shown under a field."""
        field = self.page.locator(".field", has=self.page.get_by_label(label, exact=True)).last
        return field.get_by_role("alert")

    def download(self, label):
        self.press("Download")
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label).click()
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()

    def point_at(self, lane, share):
        """Moves the mouse onto a lane, at a share of the chart's width."""
        self.chart.scroll_into_view_if_needed()
        box = self.chart.bounding_box()
        x, y = box["x"] + share * box["width"], box["y"] + AXIS_HEIGHT + (lane + 0.5) * LANE_HEIGHT
        self.page.mouse.move(x, y)
        return x, y

    def painted(self, colour):
        """How many of the chart's pixels have one of the style sheet's colours."""
        self.page.evaluate("new Promise(requestAnimationFrame)")
        return self.chart.locator("canvas").evaluate(_COUNT_PIXELS, f"--{colour}")
