"""Uses the page as a planner does: by its labels, its keys and what it paints."""

import json
import re
from pathlib import Path

from playwright.sync_api import expect

from tests.harness import FIRST_START_SECONDS

AXIS_HEIGHT, LANE_HEIGHT = 46, 34

_DROP = """(files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) {
        dataTransfer.items.add(new File([text], name));
    }
    const drop = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
    document.querySelector("h1").dispatchEvent(drop);
}"""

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
        self.plans = page.get_by_role("navigation", name="Plans")
        self.what_if, self.selection = self.card("What-if"), self.card("Selection")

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
        self.root = solve_id

    def latest(self, part=""):
        """A document of the plan's latest revision, as the MES would read it."""
        path = f"/v1/solves/{self.root}/{part}".rstrip("/")
        return self.service.client.get(path, params={"latest": True}).raise_for_status().json()

    def places(self):
        """Where the latest revision has each job's last operation."""
        rows = self.latest("schedule")["operations"]
        return {row["job"]: (row["machine"], row["start"]) for row in rows}

    def revisions(self):
        return self.service.client.get("/v1/solves", params={"root": self.root}).json()["items"]

    def mes_reports(self, *events):
        request = {"now": 0, "events": events, "solver": {"time_limit": 0.1}}
        client = self.service.client
        client.ended(client.submit(request, f"/v1/solves/{self.root}/reschedule?latest=true"))

    def drop(self, files):
        self.page.evaluate(_DROP, files)

    def upload(self, name, content):
        text = content if isinstance(content, str) else json.dumps(content)
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": text.encode()}
        self.page.get_by_label("choose").set_input_files(file)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def tab_to(self, name):
        """Reaches a control with the Tab key alone, and presses Enter on it."""
        for _ in range(40):
            self.page.keyboard.press("Tab")
            if self.page.evaluate("document.activeElement.textContent") == name:
                return self.page.keyboard.press("Enter")
        raise AssertionError(f"Tab does not reach {name}")

    def start(self, seconds=0.2):
        self.unfold_goal()
        self.page.get_by_label("Search time in seconds").fill(str(seconds))
        self.press("Schedule")

    def unfold_goal(self):
        goal = self.page.locator("details", has_text="Goal and settings")
        if goal.get_attribute("open") is None:
            goal.locator("summary").click()

    def change(self, label):
        self.press("Change")
        self.page.get_by_role("button", name=re.compile(f"^{label}")).first.click()

    def fill(self, values):
        for label, value in values.items():
            control = self.dialog.get_by_label(label, exact=True)
            is_list = control.evaluate("control => control.tagName") == "SELECT"
            control.select_option(value) if is_list else control.fill(value)

    def show_effect(self, action="Show the effect"):
        self.dialog.get_by_text("More settings").click()
        self.dialog.get_by_label("Search time in seconds").fill("0.1")
        self.press(action)
        expect(self.dialog).to_be_hidden()
        self.expect_what_if()

    def expect_what_if(self, *texts):
        """Waits until the what-if says all this, and can be kept."""
        for text in texts:
            expect(self.what_if).to_contain_text(text)
        keep = self.what_if.get_by_role("button", name=re.compile("Keep|Accept"))
        expect(keep).to_be_enabled(timeout=FIRST_START_SECONDS * 1000)

    def settle(self, button):
        self.press(button)
        expect(self.what_if).to_be_hidden()
        self.expect_completed()

    def follow(self, job):
        self.page.get_by_label("Find a job").fill(job)

    def expect_status(self, status):
        badge = self.page.locator(".solve-header").get_by_role("status")
        # Some kernels compile on their first use.
        settled = re.compile(f"{status}|Failed")
        expect(badge).to_have_text(settled, timeout=FIRST_START_SECONDS * 1000)
        assert badge.text_content() != "Failed"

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

    def drag(self, source, target):
        """From one `(lane, share)` to another."""
        x, y = self.point_at(*source)
        self.page.mouse.down()
        self.page.mouse.move(x + 6, y)
        self.point_at(*target)
        self.page.mouse.up()

    def painted(self, colour):
        """How many of the chart's pixels have one of the style sheet's colours."""
        self.page.evaluate("new Promise(requestAnimationFrame)")
        return self.chart.locator("canvas").evaluate(_COUNT_PIXELS, f"--{colour}")
