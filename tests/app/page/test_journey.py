"""From upload to schedule to breakdown to download."""

import csv
import io
import json

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.app.page.shops import ORDERS_CSV, fast_or_cheap_shop, random_shop, two_day_shop

pytestmark = pytest.mark.browser


def test_upload_schedule_breakdown_download(planner, page):
    planner.visit()
    planner.upload("orders.csv", ORDERS_CSV)
    expect(page.get_by_text("1 job · 2 operations · 3 machines")).to_be_visible()
    expect(page.get_by_text("the present hour is taken")).to_be_visible()
    page.get_by_text("Import options and columns").click()
    page.get_by_label("Time zone").fill("Europe/Berlin")
    page.get_by_label("Plan starts").fill("2040-03-05T06:00")
    expect(page.get_by_text("starts 5 Mar 2040 06:00, Europe/Berlin")).to_be_visible()
    planner.start()
    planner.expect_completed()
    expect(planner.figure("Makespan")).to_contain_text("ends Mon 5 Mar 09:00")
    expect(planner.figure("Late jobs")).to_contain_text("0 of 1")

    planner.change("Report a breakdown")
    planner.dialog.get_by_label("Machine", exact=True).select_option("mill-1")
    planner.dialog.get_by_label("Breaks down at").fill("2040-03-05T06:30")
    planner.show_effect()
    planner.settle("Keep")
    expect(page.get_by_text("mill-1 is down until further notice")).to_be_visible()
    expect(planner.card("What moved")).to_contain_text("mill-1 → mill-2")
    expect(planner.figure("Late jobs")).to_contain_text("worst by 2 h")
    assert planner.painted("moved") > 0

    name, content = planner.download("CSV")
    rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    assert name == "orders schedule.csv"
    assert {row["operation"]: row["machine"] for row in rows} == {"cut": "saw", "mill": "mill-2"}
    workbook = openpyxl.load_workbook(io.BytesIO(planner.download("Excel workbook")[1]))
    assert "mill-2" in workbook.sheetnames
    assert b"<svg" in planner.download("Gantt chart")[1]

    page.get_by_role("link", name="Previous revision").click()
    expect(page.get_by_text("An earlier revision")).to_be_visible()
    expect(page.get_by_role("button", name="Promise an order")).to_be_hidden()
    expect(planner.figure("Late jobs")).to_contain_text("0 of 1")


def test_stranded_work_is_listed_and_returns_with_the_repair(planner, page):
    planner.open_solved(two_day_shop())
    planner.change("Report a breakdown")
    planner.dialog.get_by_label("Breaks down at").fill("2040-03-05T12:00")
    planner.dialog.get_by_label("Expected back at").fill("2040-03-05T11:00")
    planner.press("Show the effect")
    expect(planner.fault_of("Expected back at")).to_contain_text("press")

    planner.dialog.get_by_label("Expected back at").clear()
    planner.show_effect()
    stranded = page.get_by_role("alert").filter(has_text="1 operation cannot be scheduled")
    expect(stranded).to_contain_text("BULK")
    expect(page.get_by_role("list", name="Legend")).to_contain_text("Lost work")

    planner.change("Report a repair")
    planner.dialog.get_by_label("Working again at").fill("2040-03-06T08:00")
    planner.show_effect()
    expect(planner.figure("Makespan")).to_contain_text("ends Tue 6 Mar 15:00")
    expect(stranded).to_be_hidden()


def test_a_running_solve_shows_progress_and_stops(planner, page, service):
    planner.visit()
    planner.upload("shop.json", random_shop(15, 10))
    planner.start(seconds=120)
    try:
        planner.expect_status("Running")
        expect(planner.card("Search")).to_contain_text("of 120 s")
        expect(page.get_by_role("img", name="Convergence curve").locator(".curve")).to_be_attached()
        expect(planner.chart).to_be_visible()
        expect(planner.plans.locator("[aria-current]")).to_contain_text("Running")
        planner.press("Stop")
        planner.expect_completed()
        expect(planner.card("Search")).to_contain_text("Stopped early")
        expect(planner.plans.locator("[aria-current]")).not_to_contain_text("Running")
    finally:
        service.client.post(f"/v1/solves/{planner.solve_id}/stop")


def test_a_click_on_the_front_opens_that_schedule(planner, page):
    planner.visit()
    planner.upload("shop.json", fast_or_cheap_shop())
    planner.unfold_goal()
    page.get_by_label("Compare trade-offs").check()
    page.get_by_label("Mean flow time", exact=True).uncheck()
    page.get_by_label("Cost", exact=True).check()
    planner.start(seconds=0.5)
    planner.expect_completed()
    points = page.get_by_role("group", name="Trade-off plot").get_by_role("button")
    expect(points).to_have_count(3)
    expect(planner.figure("Makespan")).to_contain_text("20 min")

    points.last.click()
    expect(planner.figure("Makespan")).to_contain_text("60 min")
    assert json.loads(planner.download("Schedule as JSON")[1])["metrics"]["total_cost"] == 10
    points.last.press("ArrowLeft")
    expect(points.nth(1)).to_have_attribute("aria-pressed", "true")

    points.first.click()
    expect(planner.figure("Makespan")).to_contain_text("10 min")
    planner.change("Report a breakdown")
    planner.dialog.get_by_label("Machine", exact=True).select_option("fast")
    planner.show_effect()
    expect(planner.card("What moved")).to_contain_text("fast →")


def test_deleting_a_plan_with_its_revisions(planner, page):
    planner.open_solved(two_day_shop())
    solve_id = planner.root
    planner.mes_reports()
    planner.press("Delete this plan")
    planner.press("Delete")
    expect(page.get_by_role("heading", name="New schedule")).to_be_visible()
    expect(planner.plans.locator(f"[href$='{solve_id}']")).to_have_count(0)
    assert planner.revisions() == []
    planner.visit(solve_id)
    expect(page.get_by_role("alert")).to_contain_text("This plan cannot be shown")
