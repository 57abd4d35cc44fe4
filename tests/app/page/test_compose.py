"""Choosing a shop and a goal, and being told what is wrong where it is wrong."""

import pytest
from playwright.sync_api import expect

from tests.app.page.shops import step, two_day_shop

pytestmark = pytest.mark.browser


def test_a_newcomer_sees_a_file_drop_and_one_button(planner, page):
    planner.visit()
    expect(page.get_by_text("Drop a file here")).to_be_visible()
    expect(page.get_by_role("main").get_by_role("button")).to_have_text(["", "Schedule"])
    expect(page.locator("main select:visible")).to_have_count(0)


def test_an_example_is_solved_for_the_chosen_objective(planner, page, service):
    planner.visit()
    title = service.client.get("/v1/examples").json()["items"][0]["title"]
    page.get_by_text("Try an example").click()
    page.get_by_role("button", name=title).click()
    planner.unfold_goal()
    page.get_by_label("Objective", exact=True).select_option("total_setup")
    planner.start(seconds=0.3)
    planner.expect_completed()
    outline = service.client.solve(planner.solve_id)["outline"]
    assert (outline["weights"], outline["time_limit"]) == ({"total_setup": 1}, 0.3)


def test_a_file_can_be_dropped_anywhere(planner, page):
    planner.visit()
    planner.drop({"tiny.jsp": "2 2\n0 3 1 4\n1 2 0 5\n"})
    expect(page.get_by_text("2 jobs · 4 operations · 2 machines")).to_be_visible()


def test_orders_and_routings_in_two_files_are_planned_just_in_time(planner, page):
    planner.visit()
    planner.drop(
        {
            "orders.csv": "job,product,due\nA,shaft,600\n",
            "routings.csv": "product,operation,machine,duration\nshaft,cut,saw,30\n",
        }
    )
    planner.unfold_goal()
    page.get_by_label("Start work").select_option("just_in_time")
    page.get_by_label("Hours to spare").fill("1")
    planner.start()
    expect(planner.figure("Makespan")).to_contain_text("540 min")


def test_unknown_headers_are_mapped_and_ignored_columns_reported(planner, page):
    planner.visit()
    planner.upload("plan.csv", "job;machine;Zeitbedarf;Farbe\nA;saw;1,5;rot\nB;saw;2;blau\n")
    expect(planner.fault_of("Duration")).to_contain_text("Choose its column")
    expect(page.get_by_role("button", name="Schedule", exact=True)).to_be_disabled()

    page.get_by_label("Duration", exact=True).select_option("Zeitbedarf")
    expect(page.get_by_role("status").filter(has_text="warning")).to_contain_text("Farbe")
    planner.start()
    expect(planner.figure("Makespan")).to_contain_text("3.5 min")


def test_an_ambiguous_date_marks_the_option_that_settles_it(planner, page):
    planner.visit()
    planner.upload("plan.csv", "job,machine,duration,due\nA,saw,5,03/04/2040\n")
    expect(page.get_by_text("03/04/2040")).to_contain_text("Row 2")
    expect(planner.fault_of("Date order")).to_be_visible()
    page.get_by_label("Date order").select_option("dmy")
    expect(page.get_by_label("Time zone")).to_have_value("America/New_York")
    planner.start()
    planner.expect_completed()
    planner.chart.press("ArrowRight")
    expect(planner.tooltip).to_contain_text("Tue 3 Apr 24:00")


def test_faults_are_shown_where_they_occur(planner, page):
    planner.visit()
    job = {"id": "WO-7", "operations": [step("lathe", 5)]}
    planner.upload("shop.json", {"machines": [{"id": "saw"}], "jobs": [job]})
    fault = planner.card("Your shop").get_by_role("alert")
    expect(fault).to_contain_text("WO-7")
    expect(fault).to_contain_text("/jobs/0/operations/0/options/0/machine")

    planner.upload("shop.json", two_day_shop())
    planner.start(seconds=0)
    expect(planner.fault_of("Search time in seconds")).to_be_visible()
    expect(page.get_by_label("Search time in seconds")).to_be_focused()


def test_a_whole_request_keeps_its_settings(planner, page, service):
    weights = {"makespan": 1, "total_setup": 2}
    request = {"objective": weights, "solver": {"time_limit": 0.25}, "labels": {"line": "3"}}
    planner.visit()
    planner.upload("request.json", {"problem": two_day_shop(), **request})
    expect(page.get_by_text("2 jobs · 2 operations")).to_be_visible()
    expect(page.get_by_text("whole request")).to_be_hidden()
    planner.press("Schedule")
    planner.expect_completed()
    solve = service.client.solve(planner.solve_id)
    assert solve["labels"] == {"line": "3"}
    assert (solve["outline"]["weights"], solve["outline"]["time_limit"]) == (weights, 0.25)
