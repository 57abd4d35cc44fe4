"""The Gantt chart and the figures around it."""

import pytest
from playwright.sync_api import expect

from tests.app.page.shops import random_shop, step, two_day_shop, whole_plant

pytestmark = pytest.mark.browser

_AXIS_LABELS = """async ([start, hours]) => {
    const { Clock } = await import("/static/js/base/clock.js");
    const { axisMarks } = await import("/static/js/gantt/ticks.js");
    const clock = new Clock({ start, timezone: "Europe/Berlin", time_unit: "hour" });
    return axisMarks(clock, 0, hours, 60).ticks.map(({ time, label }) => [time, label]);
}"""


def test_the_chart_marks_setups_nights_and_late_jobs(planner, page):
    planner.open_solved(two_day_shop())
    assert min(planner.painted(colour) for colour in ("setup", "closed", "bad")) > 300
    planner.point_at(lane=0, share=0.95)
    expect(planner.tooltip).to_contain_text("BULK")
    for fact in ("Mon 5 Mar 11:00", "Tue 6 Mar 11:00", "8 h in 2 parts", "Job 19 h late"):
        expect(planner.tooltip).to_contain_text(fact)

    page.get_by_label("By job").check()
    planner.point_at(lane=0, share=0.95)
    expect(planner.tooltip).to_be_hidden()
    planner.point_at(lane=1, share=0.95)
    expect(planner.tooltip).to_contain_text("BULK")


def test_figures_explain_the_late_job(planner):
    planner.open_solved(two_day_shop())
    expect(planner.figure("Late jobs")).to_contain_text("1 of 2")
    expect(planner.figure("Bottleneck")).to_contain_text("press")
    expect(planner.card("Utilisation")).to_contain_text("100%")
    late = planner.card("Why jobs are late")
    expect(late).to_contain_text("16 h with its machine closed or down, 8 h of processing, 2 h")
    expect(late).to_contain_text("2 h queueing for press")
    late.get_by_role("button", name="BULK").click()
    expect(planner.selection).to_contain_text("finishes Tue 6 Mar 11:00")


def test_the_keyboard_walks_through_the_chart(planner, page):
    planner.open_solved(two_day_shop())
    planner.chart.press("ArrowRight")
    expect(planner.tooltip).to_contain_text("RUSH")
    planner.chart.press("ArrowRight")
    planner.chart.press("Enter")
    planner.tab_to("Report a breakdown")
    expect(planner.dialog.get_by_label("Breaks down at")).to_have_value("2040-03-05T11:00")


def test_people_loads_overlap_links_and_deadlines_are_shown(planner, page):
    planner.open_solved(whole_plant())
    for sign in ("Oven load", "Overlap", "Link between jobs", "Deadline missed"):
        expect(page.get_by_role("list", name="Legend")).to_contain_text(sign)
    expect(page.get_by_role("alert")).to_contain_text("KIT: by 45 min")
    expect(planner.card("People and tools")).to_contain_text("Ann")
    walk = [
        ("ArrowRight", "the next step starts 45 min before this one ends"),
        ("ArrowDown", "Acme"),
        ("ArrowDown", "9 of 10, with"),
        ("ArrowDown", "Waits forFRAME"),
        ("ArrowDown", "NeedsAnn"),
    ]
    for key, fact in walk:
        planner.chart.press(key)
        expect(planner.tooltip).to_contain_text(fact)
    planner.follow("acme")
    expect(planner.selection).to_contain_text("FRAME")

    planner.change("Report an absence")
    planner.fill({"Expected back at": "2040-03-05T07:00"})
    planner.show_effect()
    expect(planner.what_if).to_contain_text("KIT: misses its deadline by 1 h 45 min")


def test_ten_thousand_operations_zoom_pan_and_search(planner, page):
    planner.open_solved(random_shop(500, 20), solver={"algorithm": "dispatch"})
    for _ in range(6):
        planner.press("Zoom in")
    assert planner.chart.evaluate("chart => chart.scrollWidth / chart.clientWidth") > 20

    before = planner.chart.evaluate("chart => chart.scrollLeft")
    x, y = planner.point_at(lane=-1, share=0.5)
    page.mouse.down()
    page.mouse.move(x - 200, y)
    page.mouse.up()
    assert planner.chart.evaluate("chart => chart.scrollLeft") == pytest.approx(before + 200, abs=1)

    planner.press("Fit")
    assert planner.chart.evaluate("chart => chart.scrollWidth - chart.clientWidth") == 0
    page.get_by_label("By job").check()
    page.get_by_label("Find a job").fill("j499")
    expect(planner.selection).to_contain_text("J499 · 20 operations")
    assert planner.chart.evaluate("chart => chart.scrollTop") > 10_000


def test_the_axis_follows_the_clocks_when_they_change(planner, page):
    planner.visit()
    spring = page.evaluate(_AXIS_LABELS, ["2027-03-28T00:00+01:00", 3])
    autumn = page.evaluate(_AXIS_LABELS, ["20271031T0100", 4])
    assert spring == [[0, "00:00"], [1, "01:00"], [2, "03:00"], [3, "04:00"]]
    assert autumn == [[0, "01:00"], [1, "02:00"], [3, "03:00"], [4, "04:00"]]


def test_ids_stay_text(planner, page):
    markup = "<img src=x><b>bold</b>"
    job = {"id": markup, "due": 1, "operations": [step(markup, 5, id=markup)]}
    problem = {"name": markup, "machines": [{"id": markup}], "jobs": [job]}
    planner.open_solved(problem, labels={markup: markup})
    planner.chart.press("ArrowRight")
    for place in (page.locator("h1"), planner.tooltip, planner.card("Why jobs are late")):
        expect(place).to_contain_text(markup)
    expect(planner.plans).to_contain_text(markup)
    expect(page.locator("img[src=x]")).to_have_count(0)


def test_a_tablet_needs_no_sideways_scrolling(planner, page):
    page.set_viewport_size({"width": 768, "height": 1024})
    planner.open_solved(two_day_shop())
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    expect(planner.plans).to_be_hidden()
    planner.press("Plans")
    expect(planner.plans).to_contain_text("Press shop")
